"""The operator's keys: made or brought, kept encrypted, replaced and revoked."""

import base64
from contextlib import suppress
from datetime import datetime, timedelta

from cryptography.fernet import Fernet, InvalidToken
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from django.conf import settings
from django.db import transaction

from core import audit
from core.errors import Refusal
from core.files import Upload
from core.models import User
from core.roles import StaffRole
from documents import selectors
from documents.kinds import AUTHORITIES
from documents.models import SigningKey, TrustedCertificate, TrustedList
from documents.services.trust import trust_certificate, trust_list
from documents.signatures.certificates import RevocationList
from documents.signatures.cms import Demands, check_signature
from documents.signatures.envelope import read_envelopes
from documents.signatures.keys import Key, new_key, new_revocation_list, new_root
from documents.signatures.report import Status
from documents.signatures.trust import as_pem

Purpose = SigningKey.Purpose

KEY_LIFE = timedelta(days=3 * 365)
ROOT_LIFE = timedelta(days=30 * 365)
CLOCK_DRIFT = timedelta(days=1)


def ensure_signing_key(*, now: datetime) -> SigningKey:
    """The key in use. The first is made here, and so is the heir of our own that has expired."""
    if row := _usable_key(now):
        return row
    with transaction.atomic():
        audit.lock()  # or two workers would each make a first key, and retire the other's
        return _usable_key(now) or generate_key(actor=None, now=now)


def _usable_key(now: datetime) -> SigningKey | None:
    row = selectors.key_in_use(Purpose.DOCUMENTS)
    return None if row and row.issued_by_id and row.certificate.not_after < now else row


@transaction.atomic
def generate_key(*, actor: User | None, now: datetime, life: timedelta = KEY_LIFE) -> SigningKey:
    """A new key under the installation's own root. It takes the place of the one in use."""
    if actor:
        actor.require_role(StaffRole.ADMINISTRATOR)
    row, root = own_root(Purpose.ROOT, settings.OPERATOR_NAME, now=now, needed_for=life)
    key = new_key(
        root,
        organisation=settings.OPERATOR_NAME,
        authorities=AUTHORITIES,
        start=now - CLOCK_DRIFT,
        end=now + life,
    )
    return _put_in_use(key, Purpose.DOCUMENTS, actor, now, issued_by=row)


def own_root(
    purpose: Purpose, name: str, *, now: datetime, needed_for: timedelta
) -> tuple[SigningKey, Key]:
    """A root that has been withdrawn, is near its end or cannot be decrypted gets an heir."""
    row = selectors.key_in_use(purpose)
    trusted = TrustedCertificate.objects.filter(withdrawn_at=None)
    if row and trusted.filter(fingerprint=row.certificate.fingerprint).exists():
        with suppress(Refusal):
            return row, unlock(row, now + needed_for)
    end = now + needed_for + ROOT_LIFE
    root = new_root(name, start=now - CLOCK_DRIFT, end=end, demo=settings.DEMO)
    row = _put_in_use(root, purpose, None, now)
    trust_certificate(root.certificate, None, now)
    trust_list(new_revocation_list(root, {}, now=now), None, now)
    return row, root


def import_key(
    *, upload: Upload, certificates: Upload | None, password: str, actor: User, now: datetime
) -> SigningKey:
    """A key from an outside authority. It is taken only if what it signs would verify here."""
    from documents.signatures.containers import read_key
    from documents.signatures.signing import sign_detached  # pyHanko is slow to import

    actor.require_role(StaffRole.ADMINISTRATOR)
    trust = selectors.installation_trust()
    key = read_key(upload, certificates, password, trust.certificates)
    trial = read_envelopes(sign_detached(b"trial", key, now=now))
    report = check_signature(b"trial", trial, Demands(trust, now, received_at=now))
    if report.status is not Status.VALID:
        raise Refusal(f"Пробная подпись этим ключом не прошла проверку. {report.problems}")
    purpose = Purpose.GOST if key.certificate.is_gost else Purpose.DOCUMENTS
    with transaction.atomic():
        return _put_in_use(key, purpose, actor, now)


@transaction.atomic
def retire_key(*, key: SigningKey, reason: str, actor: User, now: datetime) -> None:
    """Stops signing with it. What it has signed stays valid."""
    actor.require_role(StaffRole.ADMINISTRATOR)
    audit.lock()
    in_use = SigningKey.objects.filter(pk=key.pk, purpose__in=selectors.SIGNING_PURPOSES)
    if not in_use.filter(retired_at=None).update(retired_at=now, encrypted_key=""):
        raise Refusal("Этим ключом документы уже не подписываются.")
    summary = f"Ключ выведен из работы: {key}. Причина: {reason}"
    audit.record(actor=actor, action="key.retire", subject=key, summary=summary, now=now)


@transaction.atomic
def revoke_key(*, key: SigningKey, reason: str, actor: User, now: datetime) -> None:
    """For a key that may have leaked: nothing that it signed verifies on its own any more."""
    actor.require_role(StaffRole.ADMINISTRATOR)
    if key.issued_by_id is None:
        raise Refusal("Этот ключ отзывает выдавший его центр. Загрузите его новый список отзыва.")
    audit.lock()
    root = SigningKey.objects.get(pk=key.issued_by_id)
    rows = SigningKey.objects.filter(pk=key.pk)
    if not rows.filter(revoked_at=None).update(revoked_at=now, encrypted_key=""):
        raise Refusal("Этот ключ уже отозван.")
    rows.filter(retired_at=None).update(retired_at=now)
    revoked = {row.certificate: row.revoked_at for row in root.issued.all() if row.revoked_at}
    trust_list(new_revocation_list(unlock(root, now), revoked, now=now), actor, now)
    summary = f"Ключ отозван: {key}. Причина: {reason}"
    audit.record(actor=actor, action="key.revoke", subject=key, summary=summary, now=now)


def unlock(row: SigningKey, now: datetime) -> Key:
    if not row.certificate.is_valid_at(now):
        raise Refusal(
            f"Сертификат ключа «{row}» действует {row.certificate.validity}. "
            "Замените ключ в разделе «Ключи оператора».",
            "key_expired",
        )
    try:
        return Key(_cipher().decrypt(row.encrypted_key), row.certificate, row.chain[1:])
    except InvalidToken:
        raise Refusal(
            f"Ключ «{row}» не расшифровывается. Верните прежний секрет OREM_KEY_SECRET "
            "или выпустите новый ключ в разделе «Ключи оператора».",
            "key_locked",
        ) from None


def own_revocation_lists(row: SigningKey) -> list[RevocationList]:
    """Those of our own root are small enough to travel in each signature."""
    if row.issued_by is None:
        return []
    rows = TrustedList.objects.filter(issuer=row.certificate.issuer)
    lists = (RevocationList(bytes(found.der)) for found in rows)
    root_id = row.issued_by.certificate.asn1.key_identifier
    return [found for found in lists if found.asn1.authority_key_identifier == root_id]


def _put_in_use(
    key: Key,
    purpose: Purpose,
    actor: User | None,
    now: datetime,
    issued_by: SigningKey | None = None,
) -> SigningKey:
    audit.lock()
    # A former root keeps its key: it may yet have to revoke.
    erased = {"encrypted_key": ""} if purpose in selectors.SIGNING_PURPOSES else {}
    SigningKey.objects.filter(purpose=purpose, retired_at=None).update(retired_at=now, **erased)
    row = SigningKey.objects.create(
        purpose=purpose.value,
        certificates_pem=as_pem((key.certificate, *key.issuers)).decode(),
        encrypted_key=_cipher().encrypt(key.private_pem).decode(),
        issued_by=issued_by,
        created_at=now,
    )
    audit.record(
        actor=actor,
        action="key.add",
        subject=row,
        summary=f"Введён ключ: {row}",
        now=now,
        data={"sha256": key.certificate.fingerprint},
        seal=True,
    )
    return row


def _cipher() -> Fernet:
    derived = HKDF(SHA256(), 32, None, b"orem signing keys").derive(settings.KEY_SECRET.encode())
    return Fernet(base64.urlsafe_b64encode(derived))
