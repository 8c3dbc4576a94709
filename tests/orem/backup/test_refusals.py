import hashlib
import json
from zipfile import ZipFile

import pytest

from core.errors import Refusal
from orem.backup.archive import reading
from tests.releases import FIRST

ENTRIES = "tables/ledger_entry.jsonl"


def rewritten(path, members=(), manifest=lambda _: None, vouched=True):
    """The first release's backup with members replaced, or with None left out."""
    with ZipFile(FIRST) as packed:
        content = {name: packed.read(name) for name in packed.namelist()} | dict(members)
    listed = json.loads(content["manifest.json"])
    for name in members if vouched else ():
        listed["sha256"][name] = hashlib.sha256(content[name]).hexdigest()
    manifest(listed)
    with ZipFile(path, "w") as packed:
        for name, data in (content | {"manifest.json": json.dumps(listed)}).items():
            if data is not None:
                packed.writestr(name, data)
    return path


def flipped(content, at):
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]


DAMAGE = {
    "empty": lambda path: path.write_bytes(b""),
    "text": lambda path: path.write_text("это не архив", "utf-8"),
    "cut": lambda path: path.write_bytes(FIRST.read_bytes()[:-1000]),
    "flipped": lambda path: path.write_bytes(flipped(FIRST.read_bytes(), 100)),
    "another archive": lambda path: ZipFile(path, "w").close(),
    "edited": lambda path: rewritten(path, {ENTRIES: b""}, vouched=False),
    "incomplete": lambda path: rewritten(path, {ENTRIES: None}, vouched=False),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_archive_is_refused_before_anything_is_read_from_it(tmp_path, damage):
    DAMAGE[damage](tmp_path / "backup.zip")
    with pytest.raises(Refusal, match="повреждён"), reading(tmp_path / "backup.zip"):
        pass


def test_a_backup_from_a_later_release_is_refused(site, tmp_path):
    later = rewritten(tmp_path / "a.zip", manifest=lambda m: m["migrations"].append(["core", "9"]))
    assert "более новой версией программы (миграция core.9)" in site.refusal("restore", later)
    later = rewritten(tmp_path / "b.zip", manifest=lambda m: m.update(format=1000))
    assert "более новой версией" in site.refusal("restore", later)


def test_a_restore_that_fails_late_leaves_nothing(site_on_either, tmp_path):
    site = site_on_either
    orphans = rewritten(tmp_path / "orphans.zip", {"tables/registry_station.jsonl": b""})
    assert "База не приняла данные копии" in site.refusal("restore", orphans)
    kept = [*(site.data / "files").rglob("*"), *site.data.glob("secrets/*")]
    assert [path for path in kept if path.is_file()] == []

    site.succeed("restore", FIRST)
    assert "База данных не пуста" in site.refusal("restore", FIRST)


def test_other_files_and_other_secrets_are_not_overwritten(site):
    assert "OREM_KEY_SECRET не тот" in site.refusal("restore", FIRST, OREM_KEY_SECRET="x" * 50)
    (site.data / "files").mkdir(parents=True)
    (site.data / "files" / "чужой.pdf").write_bytes(b"%PDF")
    assert "например чужой.pdf" in site.refusal("restore", FIRST)


def test_a_backup_overwrites_nothing_and_tells_of_a_lost_file(site, tmp_path):
    assert "нет базы данных" in site.refusal("backup", tmp_path / "backup.zip")
    site.succeed("restore", FIRST)
    lost = next((site.data / "files" / "archive").glob("*/*"))
    lost.unlink()
    done = site.run("backup", tmp_path / "backup.zip")
    assert (done.returncode, lost.name in done.stderr) == (1, True)

    written = (tmp_path / "backup.zip").read_bytes()
    assert "уже существует" in site.refusal("backup", tmp_path / "backup.zip")
    assert (tmp_path / "backup.zip").read_bytes() == written
