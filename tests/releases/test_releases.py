import json
from zipfile import ZipFile

import pytest

from tests.releases import FOLDER, SAVED, VERSION

# Django adds rows to these for each new model, and a migration may rewrite the third.
GROWING = {"auth_permission", "django_content_type", "operations_fingerprint"}


def test_this_release_has_saved_its_installation():
    assert FOLDER / f"orem-{VERSION}.zip" in SAVED, "run `make release-fixture`"


@pytest.mark.parametrize("backup", SAVED, ids=lambda path: path.stem)
def test_an_installation_saved_by_a_release_opens_whole(site_on_either, backup):
    site = site_on_either
    site.variables["OREM_DEMO"] = "1"
    site.succeed("restore", backup)
    assert "Журнал и архив целы" in site.succeed("audit")
    found = json.loads(site.python("from tests.releases.inspection import inspect; inspect()"))

    with ZipFile(backup) as packed:
        tables = json.loads(packed.read("manifest.json"))["tables"].keys() - GROWING
        saved = {table: packed.read(f"tables/{table}.jsonl").count(b"\n") for table in tables}
    assert all(saved.values())
    assert {table: found["rows"][table] for table in saved} == saved
    assert set(found["runs_recomputed"]) == {True}
    assert set(found["signatures"]) == {"valid"}
    assert "ПАО «Удача»" in found["home"]
    assert found["statement"] == "%PDF-"
