"""What an accountant enters by hand: one operation, a cession, or a reversal.

`key` comes with the form, so that sending the form twice posts once.
"""

from datetime import date, datetime
from decimal import Decimal

from django.db import connection, transaction
from django.db.models import Min, QuerySet

from core.dates import format_date, moscow_date
from core.errors import Refusal
from core.models import User
from core.numbers import rub
from core.roles import StaffRole
from settlements.calculators.debt import Operation
from settlements.ledger import selectors
from settlements.ledger.models import CESSION, Contract, Creditor, Entry, Posting
from settlements.ledger.services import postings

BOOKKEEPERS = (StaffRole.ACCOUNTANT,)

_REVERSE = """
    INSERT INTO ledger_entry
        (posting_id, contract_id, creditor_id, operation, date, change, reference, reverses_id)
    SELECT %s, contract_id, creditor_id, operation, date, -change, reference, id
    FROM ledger_entry WHERE id IN ({}) ORDER BY id
"""


@transaction.atomic
def add_entry(
    *,
    key: str,
    contract: Contract,
    operation: Operation,
    day: date,
    amount: Decimal,
    reference: str,
    creditor: Creditor | None = None,
    user: User,
    now: datetime,
) -> None:
    if _is_posted(key, user):
        return
    _check(amount)
    if operation not in (Operation.OBLIGATION, Operation.CLAIM):
        _require_past(day, now)
    creditor = creditor or contract.creditor
    if creditor not in selectors.creditors_of(contract):
        raise Refusal(f"{creditor} — не кредитор по этому договору.")
    title = f"{operation.label} по договору {contract.number}: {reference}"
    with postings.posting(
        key=key, source=Posting.Source.MANUAL, title=title, user=user, now=now
    ) as posting:
        posting.entries.create(
            contract=contract,
            creditor=creditor,
            operation=operation,
            date=day,
            change=operation.sign * amount,
            reference=reference,
        )


@transaction.atomic
def cede(
    *,
    key: str,
    contract: Contract,
    assignor: Creditor,
    assignee: str,
    day: date,
    amount: Decimal,
    reference: str,
    user: User,
    now: datetime,
) -> None:
    """Passes a part of the debt to another creditor, named by a participant's code or by name."""
    if _is_posted(key, user):
        return
    _check(amount)
    _require_past(day, now)
    later = contract.entries.filter(operation=CESSION, date__gt=day, reverses=None)
    if (next_day := _standing(later).aggregate(day=Min("date"))["day"]) is not None:
        raise Refusal(f"По договору есть более поздняя уступка, от {format_date(next_day)}.")
    held = selectors.debt_by_creditor(contract, day).get(assignor.pk, Decimal(0))
    if amount > held:
        raise Refusal(
            f"На {format_date(day)} долг перед {assignor} — {rub(held)}, уступить больше нельзя."
        )
    creditor = postings.Creditors().find(assignee)
    if creditor.pk == assignor.pk or creditor.participant_id == contract.participant_id:
        raise Refusal("Новым кредитором не может быть прежний кредитор или сам должник.")
    creditor.save()
    title = f"Уступка требования по договору {contract.number}: {reference}"
    common = {"contract": contract, "operation": CESSION, "date": day, "reference": reference}
    with postings.posting(
        key=key, source=Posting.Source.MANUAL, title=title, user=user, now=now
    ) as posting:
        posting.entries.create(creditor=assignor, change=-amount, **common)
        posting.entries.create(creditor=creditor, change=amount, **common)


@transaction.atomic
def reverse_entry(*, entry: Entry, reason: str, user: User, now: datetime) -> None:
    """Posts the opposite under the same date, as if the mistake had never been made."""
    user.require_role(*BOOKKEEPERS)
    postings.lock()
    if entry.posting.source == Posting.Source.RUN:
        raise Refusal("Запись из расчёта исправляет корректирующий расчёт.")
    if entry.reverses_id:
        raise Refusal("Сторно не сторнируют. Внесите операцию заново.")
    own = entry.posting.entries.all()
    entries = _standing(own if entry.operation == CESSION else own.filter(pk=entry.pk))
    if not entries.exists():
        raise Refusal("Эта запись уже сторнирована.")
    _reverse(entries, f"reversal:entry:{entry.pk}", reason, user, now)


def reverse_posting(*, posting: Posting, reason: str, user: User, now: datetime) -> None:
    """Reverses what still stands of it, in the caller's transaction."""
    postings.lock()
    _reverse(_standing(posting.entries.all()), f"reversal:{posting.pk}", reason, user, now)


def _standing(entries: QuerySet[Entry]) -> QuerySet[Entry]:
    return entries.filter(~selectors.IS_REVERSED)


def _reverse(entries: QuerySet[Entry], key: str, reason: str, user: User, now: datetime) -> None:
    ids, arguments = entries.values("pk").query.sql_with_params()
    details = {"key": key, "source": Posting.Source.REVERSAL, "title": f"Сторно: {reason}"}
    with postings.posting(user=user, now=now, **details) as posting, connection.cursor() as cursor:
        cursor.execute(_REVERSE.format(ids), [posting.pk, *arguments])


def _is_posted(key: str, user: User) -> bool:
    user.require_role(*BOOKKEEPERS)
    postings.lock()
    return Posting.objects.filter(key=key).exists()


def _check(amount: Decimal) -> None:
    if amount <= 0:
        raise Refusal("Сумма должна быть больше нуля. Ошибочную запись сторнируйте.")
    postings.check_amount(amount)


def _require_past(day: date, now: datetime) -> None:
    if day > moscow_date(now):
        raise Refusal("Дата учёта не может быть в будущем.")
