"""The head of the audit log, signed: after that, the log cannot be cut or rewritten unnoticed."""

from datetime import datetime

from django.conf import settings
from django.core.files.storage import default_storage

from core import jsonio
from core.errors import Refusal
from core.models import AuditEntry, User
from documents import selectors, storage
from documents.kinds import DocumentKind
from documents.models import Document
from documents.services.archive import issue_document
from documents.services.export import export_bundle

AUDIT_HEAD = DocumentKind("AUDIT_HEAD", "Отметка о состоянии журнала действий")
# Copies lie outside the database, where whoever cuts the log with its heads does not reach.
WITNESSES = "audit-heads"


def sign_head(*, now: datetime) -> Document | None:
    entry = AuditEntry.objects.order_by("number").last()
    if entry is None:
        return None
    head = {"operator": settings.OPERATOR_NAME, "number": entry.number, "hash": entry.hash}
    document = issue_document(
        kind=AUDIT_HEAD,
        key=str(entry.number),
        recipient=None,
        title=f"Журнал действий по запись № {entry.number}",
        filename=f"audit-head-{entry.number:09}.json",
        render=lambda: jsonio.dumps(head | {"signed_at": now}, indent=2).encode(),
        subject=entry,
        now=now,
    )
    witness = f"{WITNESSES}/{entry.number}-{entry.hash}"
    if not default_storage.exists(witness):
        storage.write(witness, document.file.read())
    return document


def export_heads(*, actor: User | None, now: datetime) -> bytes:
    """Every signed head, the present one included, to be kept out of the operator's reach."""
    latest = sign_head(now=now)
    if latest is None:
        raise Refusal("Журнал действий пуст.")
    return export_bundle(
        title="Подписанные отметки журнала действий",
        documents=selectors.all_documents().filter(code=AUDIT_HEAD.code).order_by("pk"),
        subject=latest,
        actor=actor,
        now=now,
    )
