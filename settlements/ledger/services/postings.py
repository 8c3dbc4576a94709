"""What every way into the ledger shares: the lock, the creditors, and the sealed record."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal
from typing import Any

from core import audit
from core.errors import InputError
from core.models import Counter, User
from core.numbers import rub
from core.text import fold, normalise_code, quoted
from registry.models import Participant
from settlements.ledger.models import Creditor, Posting

# Entries are for ever, so one absurd amount must not be able to overflow the database's sums.
MAX_AMOUNT = Decimal(10**13)


def lock() -> None:
    """Writers of the ledger take turns until their transactions end."""
    Counter.objects.select_for_update().get_or_create(name="ledger")


def check_amount(amount: Decimal) -> None:
    if abs(amount) > MAX_AMOUNT:
        raise InputError(f"сумма больше {rub(MAX_AMOUNT)}")


@contextmanager
def posting(*, user: User | None, now: datetime, **fields: Any) -> Iterator[Posting]:
    """The entries written inside are sealed in the audit log."""
    record = Posting.objects.create(posted_by=user, posted_at=now, **fields)
    yield record
    audit.record(
        actor=user,
        action=f"ledger.{record.source}",
        subject=record,
        summary=f"Проводка в учёте обязательств: {record.title}",
        now=now,
        seal=True,
    )


def creditors_of(participant_ids: Iterable[int]) -> dict[int, int]:
    """Creditors' ids by participants' ids. Those that are missing are made."""
    known = Creditor.objects.exclude(participant=None).values_list("participant_id", "pk")
    missing = set(participant_ids) - dict(known).keys()
    Creditor.objects.bulk_create(Creditor(participant_id=pk) for pk in sorted(missing))
    return dict(known.all())


class Creditors:
    """Finds a creditor by a participant's code or name, or by an outside organisation's name."""

    def __init__(self) -> None:
        known = list(Creditor.objects.select_related("participant").order_by("pk"))
        self.by_id = {creditor.pk: creditor for creditor in known}
        # An organisation that joins the register keeps the name under which its debts stand.
        self.outside = {fold(each.name): each for each in known if each.participant is None}
        self.by_code: dict[str, Creditor] = {}
        self.by_name: dict[str, list[Creditor]] = {}
        of_participant = {creditor.participant_id: creditor for creditor in known}
        for participant in Participant.objects.all():
            creditor = of_participant.get(participant.pk) or Creditor(participant=participant)
            self.by_code[participant.code] = creditor
            for name in {fold(participant.short_name), fold(participant.full_name)}:
                self.by_name.setdefault(name, []).append(creditor)

    def find(self, text: str) -> Creditor:
        """One that the ledger has not met comes back unsaved, and the same for the same name."""
        if found := self.by_code.get(normalise_code(text)) or self.outside.get(fold(text)):
            return found
        namesakes = self.by_name.get(fold(text), [])
        if len(namesakes) > 1:
            raise InputError(f"наименование {quoted(text)} есть у нескольких участников: нужен код")
        return (
            namesakes[0] if namesakes else self.outside.setdefault(fold(text), Creditor(name=text))
        )
