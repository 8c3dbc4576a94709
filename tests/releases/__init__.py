"""An installation saved by each release, which every later release must open whole.

They hold the demo's invented data, with keys and secrets that were made for them alone.
"""

import tomllib
from pathlib import Path

from tests.support import ROOT

FOLDER = Path(__file__).parent
VERSION = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
SAVED = sorted(FOLDER.glob("orem-*.zip"))
FIRST = FOLDER / "orem-0.1.0.zip"
