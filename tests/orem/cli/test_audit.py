import shutil
from datetime import timedelta

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import connection, transaction
from django.utils import timezone

from core import audit, jobs, triggers
from core.models import AuditEntry
from documents.jobs import sign_head_daily
from documents.models import Document, TrustedCertificate
from documents.services.heads import WITNESSES, sign_head
from documents.services.trust import withdraw_trust
from orem.cli import main
from tests import factories
from tests.documents.pki import Holder, require
from tests.documents.support import administrator, issue, trust
from tests.support import run_json


@pytest.fixture
def document(db):
    """An archive whose triggers an intruder has dropped."""
    require("openssl")
    issued = issue(factories.participant())
    connection.check_constraints()  # PostgreSQL drops no trigger while checks are pending
    triggers.remove(connection)
    yield issued
    transaction.set_rollback(True)  # Django would otherwise check the keys that were broken


def sql(*statements):
    with connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)


def first_fault(capsys, *words):
    status, (result,) = run_json(capsys, "audit", *words)
    assert status == 1, result
    return result["faults"][0]


def forget_heads_after(number):
    sql(
        "DELETE FROM documents_signature WHERE file_id IN "
        "(SELECT file_id FROM documents_document WHERE code = 'AUDIT_HEAD')",
        "DELETE FROM documents_document WHERE code = 'AUDIT_HEAD'",
        f"DELETE FROM core_auditentry WHERE number > {number}",
    )


def test_an_untouched_archive_passes(document, capsys):
    sign_head(now=timezone.now())
    assert main(["audit"]) == 0
    assert "подписанных отметок — 1, файлов — 4" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("statement", "fault"),
    [
        ("UPDATE core_auditentry SET summary = '' WHERE number = 2", "Запись журнала № 2 изменена"),
        ("DELETE FROM core_auditentry WHERE number = 2", "В журнале нет записи № 2"),
        ("UPDATE documents_document SET title = 'Другой'", "Объект изменён: документ №"),
        ("UPDATE documents_document SET recipient_id = NULL", "Объект изменён: документ №"),
        ("DELETE FROM documents_document", "Объект удалён: документ №"),
        ("UPDATE documents_signature SET report = '{}'", "Объект изменён: подпись №"),
        ("UPDATE documents_signingkey SET certificates_pem = ''", "Объект изменён: ключ"),
        ("UPDATE documents_trustedcertificate SET der = 'x'", "Объект изменён: доверенный центр"),
        (
            "UPDATE documents_trustedlist SET der = (SELECT der FROM documents_trustedcertificate)",
            "Список отзыва заменён",
        ),
        ("UPDATE documents_storedfile SET size = 1", "в хранилище изменён"),
        ("DELETE FROM documents_storedfile", "нет в архиве: документ №"),
    ],
)
def test_a_row_changed_by_raw_sql_is_named(document, capsys, statement, fault):
    sql(statement)
    assert fault in first_fault(capsys)


def test_without_openssl_nothing_passes_and_faults_are_still_named(document, capsys, monkeypatch):
    sign_head(now=timezone.now())
    monkeypatch.setenv("PATH", "")
    assert run_json(capsys, "audit")[0] == 2
    default_storage.delete(document.file.location)
    assert "нет в хранилище" in first_fault(capsys)


def test_a_row_slipped_in_is_named(document, capsys):
    document.pk, document.key = None, "forged"
    document.save()
    assert first_fault(capsys) == f"Объект добавлен в обход журнала: документ № {document.pk}."


def test_a_root_brought_back_by_raw_sql_is_named(document, capsys, tmp_path):
    trust(Holder.root(tmp_path, name="Центр").trust())
    trusted = TrustedCertificate.objects.get(owner="Центр")
    withdraw_trust(trusted=trusted, reason="Закрыт", actor=administrator(), now=timezone.now())
    sql("UPDATE documents_trustedcertificate SET withdrawn_at = NULL")
    assert first_fault(capsys) == "Центр возвращён в доверенные в обход журнала: Центр."


def test_a_missing_or_altered_file_is_named_with_its_document(document, capsys):
    default_storage.delete(document.file.location)
    assert "нет в хранилище. Это документ" in first_fault(capsys)
    default_storage.save(document.file.location, ContentFile(b"workbooK"))
    assert f"изменён. Это документ № {document.pk}, «Справка за январь»" in first_fault(capsys)


def test_a_log_rewritten_with_fresh_hashes_disagrees_with_its_signed_head(document, capsys):
    signed_number = sign_head(now=timezone.now()).subject_id
    previous = audit.GENESIS
    for entry in AuditEntry.objects.order_by("number"):
        entry.summary, entry.previous_hash = "Ничего не было", previous
        entry.hash = previous = audit.entry_hash(entry)
        entry.save()
    assert list(audit.faults()) == []
    assert f"переписан: запись № {signed_number} " in first_fault(capsys)


def test_a_log_cut_together_with_its_heads_is_found(document, capsys, tmp_path):
    last, kept = audit.head()[0], tmp_path / "heads.zip"
    factories.participant()
    assert run_json(capsys, "audit", "--export", kept)[0] == 0
    assert run_json(capsys, "verify", kept)[0] == 0
    assert run_json(capsys, "audit", "--heads", kept)[0] == 0
    forget_heads_after(last)
    assert f"обрезан: нет записи № {last + 1} " in first_fault(capsys)

    shutil.rmtree(default_storage.path(WITNESSES))  # then only the copy kept outside is left
    assert run_json(capsys, "audit")[0] == 0
    assert f"обрезан: нет записи № {last + 1} " in first_fault(capsys, "--heads", kept)
    kept.write_bytes(kept.read_bytes() + b"x")
    assert run_json(capsys, "audit", "--heads", kept)[0] == 2


def test_the_head_is_signed_once_each_moscow_day(operator_key):
    evening = factories.at(2026, 1, 20, 23, 30)
    for minutes in (0, 10, 60, 70):
        now = evening + timedelta(minutes=minutes)
        sign_head_daily(now)
        jobs.perform_due(now)
    signed = Document.objects.filter(code="AUDIT_HEAD").order_by("pk")
    assert [head.created_at for head in signed] == [evening, factories.at(2026, 1, 21, 0, 30)]
