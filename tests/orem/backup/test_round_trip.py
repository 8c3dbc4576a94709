import json
import sqlite3
import subprocess
import sys
from contextlib import closing
from zipfile import ZipFile

from tests.installation_fixtures import INIT, PASSWORD
from tests.installations import Installation
from tests.releases import FIRST
from tests.servers import wait_for

AWKWARD = """
from core.models import CalendarDay, Counter
from datetime import date
Counter.objects.create(name="big", value=2**63 - 1)
text = "'\\"\\\\N \\t\\r\\n\\u2028\\x85 😀 %s"
CalendarDay.objects.create(day=date(999, 1, 1), is_working=True, reason=text)
CalendarDay.objects.create(pk=700, day=date(2041, 1, 1), is_working=True, reason="").delete()
"""
NEXT_ID_AND_FREEZE = """
from datetime import date
from django.db import IntegrityError, transaction
from core.models import AuditEntry, CalendarDay
print(CalendarDay.objects.create(day=date(2042, 1, 1), is_working=True).pk)
try:
    AuditEntry.objects.update(summary="")
except IntegrityError:
    print("frozen")
"""
BUSY = """
from orem.cli.installation import opened
with opened():
    from itertools import count
    from django.utils import timezone
    from documents.services.heads import sign_head
    from tests import factories
    for _ in range(5000):
        factories.participant()
        sign_head(now=timezone.now())
"""


def rows_in(site):
    """Read past the product. PostgreSQL respells JSON, so that is compared by value."""

    def value(cell):
        try:
            return json.loads(cell) if isinstance(cell, str) and cell[0] in '[{"' else cell
        except (ValueError, IndexError):
            return cell

    with closing(sqlite3.connect(site.data / "orem.sqlite3")) as database:
        tables = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        return {
            name: [
                list(map(value, row))
                for row in database.execute(f"SELECT * FROM {name} ORDER BY 1")
            ]
            for (name,) in tables
            if name not in ("django_migrations", "sqlite_sequence")
        }


def files_in(site):
    paths = [*(site.data / "files").rglob("*"), *(site.data / "secrets").iterdir()]
    return {path.relative_to(site.data): path.read_bytes() for path in paths if path.is_file()}


def test_an_installation_moves_to_postgresql_and_back_unchanged(site, postgresql, tmp_path):
    site.succeed("restore", FIRST)
    site.python(AWKWARD)
    site.succeed("backup", tmp_path / "there.zip")
    assert (tmp_path / "there.zip").stat().st_mode & 0o777 == 0o600

    moved = Installation(tmp_path / "moved", OREM_DATABASE_URL=postgresql.new_database())
    moved.succeed("restore", tmp_path / "there.zip")
    assert moved.succeed("audit") == site.succeed("audit")
    moved.succeed("backup", tmp_path / "back.zip")
    back = Installation(tmp_path / "back")
    back.succeed("restore", tmp_path / "back.zip")

    assert rows_in(back) == rows_in(site)
    assert files_in(back) == files_in(site)
    for restored in (moved, back):
        assert restored.python(NEXT_ID_AND_FREEZE).split() == ["701", "frozen"]


def test_a_backup_of_a_busy_installation_is_of_one_moment(site_on_either, tmp_path):
    site, witnesses = site_on_either, site_on_either.data / "files" / "audit-heads"
    site.succeed(*INIT, stdin=PASSWORD)
    with subprocess.Popen([sys.executable, "-c", BUSY], **site.options()) as writer:
        try:
            wait_for(witnesses.exists, "the first signed head")
            site.succeed("backup", tmp_path / "busy.zip")
            assert writer.poll() is None
        finally:
            writer.kill()
    copy = Installation(tmp_path / "copy")
    copy.succeed("restore", tmp_path / "busy.zip")
    copied = json.loads(copy.succeed("audit", "--json"))
    assert 0 < copied["heads"] < len(list(witnesses.iterdir()))


def test_a_backup_of_an_earlier_schema_is_loaded_and_migrated_on(founded, tmp_path):
    founded.python("""
        from allauth.account.models import EmailAddress
        from core.models import User
        EmailAddress.objects.create(user=User.objects.get(), email="Admin@Example.org")
    """)
    founded.succeed("manage", "migrate", "account", "0001")
    founded.succeed("backup", tmp_path / "earlier.zip")
    with ZipFile(tmp_path / "earlier.zip") as packed:
        assert b"Admin@Example.org" in packed.read("tables/account_emailaddress.jsonl")

    later = Installation(tmp_path / "later")
    later.succeed("restore", tmp_path / "earlier.zip")
    # A later migration of allauth's puts addresses in lower case.
    assert "admin@example.org" in rows_in(later)["account_emailaddress"][0]
