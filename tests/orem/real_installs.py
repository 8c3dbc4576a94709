"""`make test-installs`. These download the dependencies, so the suite does not collect them."""

import subprocess
import sys

import pytest

from tests.orem.demo_walk import walk_the_demo
from tests.support import ROOT


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_installed_product_runs_the_demo_away_from_the_checkout(site, tmp_path, source):
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "venv"], check=True)
    pip = [tmp_path / "venv" / "bin" / "pip", "--quiet"]
    if source == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT], check=True)
        (target,) = tmp_path.glob("orem-*.whl")
    else:
        target = f"git+{ROOT.as_uri()}"
    subprocess.run([*pip, "install", "-c", ROOT / "requirements.txt", target], check=True)

    site.program = [tmp_path / "venv" / "bin" / "orem"]
    site.variables["PYTHONPATH"] = ""
    assert site.python("import orem; print(orem.__file__)").startswith(str(tmp_path / "venv"))
    walk_the_demo(site, site.serve("demo").start())
