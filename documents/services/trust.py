"""The roots and revocation lists that staff manage. Nothing is ever fetched from a network."""

from datetime import datetime

from django.db import transaction

from core import audit
from core.errors import InputError, Refusal
from core.files import Upload
from core.models import User
from core.roles import StaffRole
from documents import selectors, storage
from documents.models import TrustedCertificate, TrustedList
from documents.signatures.certificates import Certificate, RevocationList, moscow_day
from documents.signatures.chain import is_genuine
from documents.signatures.trust import Trust


@transaction.atomic
def add_trust(*, upload: Upload, actor: User, now: datetime) -> tuple[int, int]:
    """Takes all of a file or none of it. Returns how many certificates and lists were new."""
    actor.require_role(StaffRole.ADMINISTRATOR)
    try:
        brought = Trust.read(upload.content)
    except InputError as error:
        raise error.at(upload.name) from None
    for certificate in brought.certificates:
        if not certificate.is_authority:
            raise Refusal(
                f"Сертификат ({certificate.owner}) не принадлежит удостоверяющему центру: "
                "он не даёт права выдавать сертификаты (basicConstraints)."
            )
    known = (*selectors.installation_trust().certificates, *brought.certificates)
    for found in brought.revocations:
        if found.is_delta:
            raise Refusal(f"Список отзыва ({found.issuer}) — разностный. Нужен полный список.")
        if not is_genuine(found, known):
            raise Refusal(
                f"Список отзыва ({found.issuer}) не подписан ни одним из доверенных центров. "
                "Сначала добавьте сертификат центра, который его выпустил."
            )
    return (
        sum(trust_certificate(certificate, actor, now) for certificate in brought.certificates),
        sum(trust_list(found, actor, now) for found in brought.revocations),
    )


@transaction.atomic
def withdraw_trust(*, trusted: TrustedCertificate, reason: str, actor: User, now: datetime) -> None:
    actor.require_role(StaffRole.ADMINISTRATOR)
    audit.lock()
    in_use = TrustedCertificate.objects.filter(pk=trusted.pk, withdrawn_at=None)
    if not in_use.update(withdrawn_at=now):
        raise Refusal("Этот центр уже исключён из доверенных.")
    summary = f"Центр исключён из доверенных: {trusted}. Причина: {reason}"
    audit.record(actor=actor, action="trust.withdraw", subject=trusted, summary=summary, now=now)


def trust_certificate(certificate: Certificate, actor: User | None, now: datetime) -> bool:
    audit.lock()
    row, created = TrustedCertificate.objects.get_or_create(
        fingerprint=certificate.fingerprint,
        defaults={"der": certificate.der, "owner": certificate.owner, "added_at": now},
    )
    if not created and row.withdrawn_at is None:
        return False
    TrustedCertificate.objects.filter(pk=row.pk).update(withdrawn_at=None)
    audit.record(
        actor=actor,
        action="trust.add",
        subject=row,
        summary=f"Центр добавлен в доверенные: {row}",
        now=now,
        data={"sha256": row.fingerprint},
        seal=True,
    )
    return True


def trust_list(found: RevocationList, actor: User | None, now: datetime) -> bool:
    """An older list never replaces a newer one, or a revoked key would come back to life."""
    audit.lock()
    row = TrustedList.objects.filter(series=found.series).first()
    if row and RevocationList(bytes(row.der)).recency >= found.recency:
        return False
    row = row or TrustedList(series=found.series)
    row.der, row.issuer = found.der, found.issuer
    row.issued_at, row.next_update = found.issued_at, found.next_update
    row.save()
    audit.record(
        actor=actor,
        action="trust.list",
        subject=row,
        summary=f"Принят список отзыва от {moscow_day(found.issued_at)}: {row}",
        now=now,
        data={"sha256": storage.sha256(found.der)},
    )
    return True
