"""A certificate authority that signs for a visitor of the demo, who has nothing installed."""

from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction

from core.choices import Choice
from core.errors import Refusal
from core.files import Upload
from documents.models import SigningKey, StoredFile
from documents.services import keys
from documents.signatures.keys import Key, new_key
from registry.models import Membership

YEAR = timedelta(days=365)
HISTORY = 3 * YEAR


class Flaw(Choice):
    """Lets the visitor see a refusal too."""

    NONE = "none", "Действующий сертификат"
    EXPIRED = "expired", "Истёкший сертификат"
    NO_AUTHORITY = "no_authority", "Сертификат без нужного полномочия"
    WRONG_ORGANISATION = "wrong_organisation", "Сертификат другой организации"


def demo_signature(
    *,
    file: StoredFile,
    member: Membership,
    authority_oid: str,
    now: datetime,
    flaw: Flaw = Flaw.NONE,
) -> Upload:
    """What the member's own tool would give. It goes through `record_signature` like any other."""
    from documents.signatures.signing import sign_detached  # pyHanko is slow to import

    member.require_signatory()
    is_foreign = flaw is Flaw.WRONG_ORGANISATION
    start = now - (YEAR + timedelta(days=30) if flaw is Flaw.EXPIRED else timedelta(days=1))
    key = new_key(
        demo_authority(now=now),
        organisation="ООО «Посторонняя компания»" if is_foreign else member.participant.short_name,
        person=member.user.full_name,
        inn="7799999997" if is_foreign else member.participant.inn,
        authorities=[authority_oid] if authority_oid and flaw is not Flaw.NO_AUTHORITY else [],
        start=start,
        end=start + YEAR,
    )
    return Upload("demo.p7s", sign_detached(file.read(), key, now=now))


@transaction.atomic
def demo_authority(*, now: datetime) -> Key:
    if not settings.DEMO:
        raise Refusal("Демонстрационная подпись доступна только в демонстрации.", "not_demo")
    name = "Демонстрационный центр для участников"
    purpose = SigningKey.Purpose.DEMO_ROOT
    return keys.own_root(purpose, name, now=now - HISTORY, needed_for=HISTORY + YEAR)[1]
