import shutil
import subprocess
import sys
from zipfile import ZipFile

from tests.support import ROOT

PACKAGES = ("orem", "forms_app", "settlements", "documents", "registry", "core")


def sources(*folders):
    paths = (path for folder in folders for path in (ROOT / folder).rglob("*") if path.is_file())
    return {path.relative_to(ROOT).as_posix() for path in paths if "__pycache__" not in path.parts}


def test_a_wheel_built_from_what_docker_is_given_holds_the_whole_product(tmp_path):
    rules = (ROOT / "docker" / "Dockerfile.dockerignore").read_text().splitlines()
    for name in (rule[1:] for rule in rules if rule.startswith("!")):
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, tmp_path / name)
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel"]
    subprocess.run(build, cwd=tmp_path, check=True, capture_output=True)

    with ZipFile(next(tmp_path.glob("dist/*.whl"))) as wheel:
        packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
    assert packed == sources(*PACKAGES) | {
        f"orem/{name}" for name in sources("templates", "static")
    }
