import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest
from django.core.files.storage import default_storage
from django.db import DatabaseError, connection, transaction
from django.utils import timezone

from core import audit
from core.errors import Refusal
from core.files import Upload
from documents import selectors, services
from documents.filenames import safe_filename
from documents.models import Document, Signature, SigningKey, StoredFile
from documents.storage import DurableStorage
from tests import factories
from tests.documents.pki import require
from tests.documents.support import blank_pdf, file_form, issue

pytestmark = pytest.mark.django_db

ABC = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"


def test_the_same_bytes_are_stored_once_under_their_hash():
    first, second = (services.store_file(Upload(name, b"abc")) for name in ("a.pdf", "b.doc"))
    assert first == second
    assert (first.sha256, first.size, second.read()) == (ABC, 3, b"abc")


def test_a_storage_without_local_paths_will_do(settings):
    in_memory = {"BACKEND": "django.core.files.storage.InMemoryStorage"}
    settings.STORAGES = settings.STORAGES | {"default": in_memory}
    assert issue(factories.participant(), b"abc").file.read() == b"abc"


@pytest.mark.parametrize("ending", [None, OSError("disk full"), KeyboardInterrupt()])
def test_a_torn_write_never_becomes_the_file(monkeypatch, ending):
    save = DurableStorage.save

    def tear(self, name, content, max_length=None):
        content.truncate(1)
        saved = save(self, name, content)
        if ending:
            raise ending
        return saved

    with monkeypatch.context() as patch:
        patch.setattr(DurableStorage, "save", tear)
        with pytest.raises((OSError, KeyboardInterrupt)):
            services.store_file(Upload("a", b"abc"))
    assert not StoredFile.objects.exists()
    assert services.store_file(Upload("a", b"abc")).read() == b"abc"


def test_a_lost_file_is_refused_until_the_same_bytes_come_again():
    stored = services.store_file(Upload("a", b"abc"))
    default_storage.delete(stored.location)
    with pytest.raises(Refusal, match="нет в хранилище"):
        stored.read()
    services.store_file(Upload("a", b"abc"))
    assert stored.read() == b"abc"


def test_a_document_is_rendered_and_signed_once(operator_key):
    participant = factories.participant()
    first = issue(participant, now=factories.at(2026, 1, 1, 0, 30))
    assert issue(participant, render=lambda: pytest.fail("rendered again")) == first
    assert (first.code, first.keep_until) == ("CFR_DEBT_LICENCE", date(2031, 12, 31))
    assert Signature.objects.count() == 1
    assert list(audit.faults()) == []


@pytest.mark.django_db(transaction=True)
def test_workers_racing_for_the_first_key_and_one_document_make_one_of_each():
    participant, together = factories.participant(), threading.Barrier(4)

    def render():
        assert not connection.in_atomic_block
        together.wait(30)
        return b"workbook"

    def work(_):
        try:
            return issue(participant, render=render).pk
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(work, range(4)))) == 1
    assert Signature.objects.count() == SigningKey.objects.filter(purpose="documents").count() == 1


@pytest.mark.parametrize("is_pdf", [True, False])
def test_what_is_issued_verifies(is_pdf):
    require("openssl")
    document = issue(factories.participant(), blank_pdf() if is_pdf else b"workbook")
    ((signature, report),) = selectors.checked_signatures(document, timezone.now())
    assert (report["status"], report["signers"][0]["operator"]) == ("valid", True)
    assert (signature.value is None) == is_pdf


@pytest.mark.parametrize(
    ("model", "column"), [(Document, "title"), (Signature, "inn"), (StoredFile, "location")]
)
def test_the_database_refuses_changes(model, column):
    issue(factories.participant())
    table = model._meta.db_table
    for statement in (f"UPDATE {table} SET {column} = 'x'", f"DELETE FROM {table}"):
        with pytest.raises(DatabaseError, match="frozen"), transaction.atomic():
            connection.cursor().execute(statement)


def test_the_same_bytes_from_another_sender_do_not_borrow_a_signature():
    ours, theirs = factories.participant(), factories.participant()
    issued, filed = issue(ours, b"same"), file_form(theirs, b"same")
    assert (len(issued.signatures), filed.signatures) == (1, [])
    assert list(selectors.documents_for(ours)) == [issued]
    assert list(selectors.documents_for(ours, theirs)) == []


@pytest.mark.parametrize(
    ("given", "safe"),
    [
        ("../../etc/passwd", "_.._etc_passwd"),
        ('a"\r\nSet-Cookie: x.pdf', "a_ Set-Cookie_ x.pdf"),
        ("счёт\u202efdp.exe", "счётfdp.exe"),
        ("NUL.txt", "_NUL.txt"),
        ("..", "файл"),
        ("я" * 300 + ".pdf", "я" * 98 + ".pdf"),
    ],
)
def test_file_names_are_made_safe(given, safe):
    assert safe_filename(given) == safe
