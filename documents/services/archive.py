"""Putting documents into the archive, each exactly once."""

from collections.abc import Callable, Iterator
from datetime import datetime
from functools import lru_cache

from django.db import IntegrityError, models, transaction

from core import audit
from core.text import printable
from documents import selectors
from documents.filenames import safe_filename
from documents.kinds import DocumentKind
from documents.models import Document, Signature, SigningKey
from documents.pdf import render_pdf
from documents.services import keys
from documents.services.files import store_bytes
from documents.signatures.certificates import Certificate
from documents.signatures.cms import demo_notes
from documents.signatures.report import Report, Signer
from registry.models import Participant


def issue_document(
    *,
    kind: DocumentKind,
    key: str,
    recipient: Participant | None,
    title: str,
    filename: str,
    render: Callable[[], bytes],
    subject: models.Model,
    now: datetime,
) -> Document:
    """Renders, signs and stores a document of the operator's, once for each kind and key.

    Call it from a job, outside any transaction: only the last step needs one. A PDF is signed
    inside and anything else beside it, and a GOST key, if there is one, adds its own signature.
    """
    document = _describe(kind, key, title, filename, subject, now)
    if done := _archived(document):
        return done
    document.recipient = recipient
    content, signatures = _signed(render(), kind, now)
    return _archive(document, content, signatures)


def file_document(
    *,
    kind: DocumentKind,
    key: str,
    sender: Participant,
    title: str,
    filename: str,
    render: Callable[[], bytes],
    subject: models.Model,
    now: datetime,
) -> Document:
    """Freezes a participant's document, once for each kind and key. It is theirs to sign."""
    document = _describe(kind, key, title, filename, subject, now)
    document.sender = sender
    return _archived(document) or _archive(document, render(), [])


def _describe(
    kind: DocumentKind, key: str, title: str, filename: str, subject: models.Model, now: datetime
) -> Document:
    return Document(
        key=f"{kind.code}:{key}",
        code=kind.code,
        kind=kind.title,
        authority_oid=kind.authority_oid,
        retention_years=kind.retention_years,
        title=printable(title),
        filename=safe_filename(filename),
        subject_type=audit.subject_type(subject),
        subject_id=str(subject.pk),
        created_at=now,
    )


def _archived(document: Document) -> Document | None:
    return Document.objects.filter(key=document.key).first()


def _signed(content: bytes, kind: DocumentKind, now: datetime) -> tuple[bytes, list[Signature]]:
    from documents.signatures import signing  # pyHanko is slow to import

    signatures = []
    for row in _keys_in_use(now):
        key, lists = keys.unlock(row, now), keys.own_revocation_lists(row)
        value = None
        if content.startswith(b"%PDF-") and not key.certificate.is_gost:
            stamp = _stamp(key.certificate)
            content = signing.sign_pdf(content, key, stamp=stamp, now=now, revocations=lists)
        else:
            value = store_bytes(signing.sign_detached(content, key, now=now, revocations=lists))
        signer = Signer(key.certificate, now, is_trusted=True, is_operator=True)
        has_authority = kind.authority_oid in key.certificate.authorities
        signatures.append(
            Signature(
                value=value,
                key=row,
                authority_oid=kind.authority_oid if has_authority else "",
                report=Report(demo_notes(key.certificate), (signer,), is_intact=True).as_json(),
                received_at=now,
            )
        )
    return content, signatures


def _keys_in_use(now: datetime) -> Iterator[SigningKey]:
    """The GOST key comes last, so that it signs a PDF's final bytes."""
    yield keys.ensure_signing_key(now=now)
    if gost := selectors.key_in_use(SigningKey.Purpose.GOST):
        yield gost


@lru_cache(maxsize=4)
def _stamp(certificate: Certificate) -> bytes:
    return render_pdf("documents/print/stamp.html", {"certificate": certificate})


def _archive(document: Document, content: bytes, signatures: list[Signature]) -> Document:
    document.file = store_bytes(content)
    action, verb = ("file", "Сформирован") if document.sender else ("issue", "Выпущен")
    try:
        with transaction.atomic():
            document.save()
            for signature in signatures:
                signature.file = document.file
                signature.save()
            entries: list[tuple[models.Model, str, str]] = [
                (document, f"document.{action}", f"{verb} документ: {document}"),
                *((row, "signature.make", f"Подписан документ: {document}") for row in signatures),
            ]
            for subject, code, summary in entries:
                audit.record(
                    actor=None,
                    action=code,
                    subject=subject,
                    summary=summary,
                    now=document.created_at,
                    data={"sha256": document.file_id},
                    seal=True,
                )
    except IntegrityError:
        if winner := _archived(document):  # another attempt at the same job came first
            return winner
        raise
    return document
