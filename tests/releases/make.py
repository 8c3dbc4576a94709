"""`make release-fixture` saves the demo, with rows in every table, as this release's backup."""

import json
import shutil
import sys
import tempfile
from pathlib import Path
from zipfile import ZipFile

from tests.installations import Installation
from tests.releases import FOLDER, VERSION

FILL = """
from orem.cli.installation import starting
with starting():
    from tests.releases.filling import fill
    fill()
"""

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        site, backup = Installation(Path(folder), OREM_DEMO="1"), Path(folder) / "backup.zip"
        site.python(FILL)
        print(site.succeed("audit"))
        site.succeed("backup", backup)
        with ZipFile(backup) as packed:
            tables = json.loads(packed.read("manifest.json"))["tables"]
        if empty := [name for name, table in tables.items() if not table["rows"]]:
            sys.exit(f"Add rows in tests/releases/filling.py to: {', '.join(empty)}")
        saved = shutil.copyfile(backup, FOLDER / f"orem-{VERSION}.zip")
        print(f"{saved}: {len(tables)} tables, {saved.stat().st_size // 1024} KB")
