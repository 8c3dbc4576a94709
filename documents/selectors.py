"""Reading the archive, each reader within their own scope."""

from datetime import datetime

from django.contrib.auth.models import AnonymousUser
from django.db import models
from django.db.models import Q, QuerySet

from core import audit
from core.errors import Refusal
from core.jsonio import Json
from core.models import User
from core.roles import ALL_STAFF
from documents.models import (
    Document,
    Signature,
    SigningKey,
    StoredFile,
    TrustedCertificate,
    TrustedList,
)
from documents.signatures.certificates import RevocationList
from documents.signatures.cms import Demands, check_signature
from documents.signatures.envelope import read_envelopes
from documents.signatures.report import Report
from documents.signatures.trust import Trust
from registry.access import membership_of
from registry.models import Participant

SIGNING_PURPOSES = (SigningKey.Purpose.DOCUMENTS, SigningKey.Purpose.GOST)


def all_documents() -> QuerySet[Document]:
    documents = Document.objects.select_related("file", "sender", "recipient")
    return documents.prefetch_related("file__signatures")


def documents_of(participant: Participant) -> QuerySet[Document]:
    return all_documents().filter(Q(sender=participant) | Q(recipient=participant))


def visible_to(user: User | AnonymousUser) -> QuerySet[Document]:
    if isinstance(user, User) and user.has_role(*ALL_STAFF):
        return all_documents()
    member = membership_of(user)
    return documents_of(member.participant) if member else Document.objects.none()


def documents_for(
    subject: models.Model, participant: Participant | None = None
) -> QuerySet[Document]:
    """Oldest first. Without a participant they are everybody's, which only staff may see."""
    documents = documents_of(participant) if participant else all_documents()
    about = documents.filter(subject_type=audit.subject_type(subject), subject_id=subject.pk)
    return about.order_by("pk")


def signatures_on(file: StoredFile, participant: Participant) -> QuerySet[Signature]:
    """Every attempt, the refused ones too, newest first."""
    return file.signatures.filter(participant=participant).select_related("user").order_by("-pk")


def key_in_use(purpose: SigningKey.Purpose) -> SigningKey | None:
    return SigningKey.objects.filter(purpose=purpose, retired_at=None).first()


def installation_trust() -> Trust:
    keys = SigningKey.objects.filter(purpose__in=SIGNING_PURPOSES)
    return Trust(
        tuple(row.certificate for row in TrustedCertificate.objects.filter(withdrawn_at=None)),
        tuple(RevocationList(bytes(row.der)) for row in TrustedList.objects.all()),
        frozenset(key.certificate for key in keys),
    )


def check_again(signature: Signature, now: datetime) -> Report:
    """The stored bytes against today's roots and lists, as of the day the signature arrived."""
    from documents.signatures.pades import check_pdf  # pyHanko is slow to import

    demands = Demands(
        installation_trust(), now, signature.authority_oid, signature.inn, signature.received_at
    )
    content = signature.file.read()
    if signature.value is None:
        return check_pdf(content, demands)
    return check_signature(content, read_envelopes(signature.value.read()), demands)


def checked_signatures(document: Document, now: datetime) -> list[tuple[Signature, Json]]:
    """Each signature with today's report, or with why the archive cannot give its files."""

    def report(signature: Signature) -> Report:
        try:
            return check_again(signature, now)
        except Refusal as refusal:
            return Report.failure(refusal.code, refusal.message)

    return [(signature, report(signature).as_json()) for signature in document.signatures]
