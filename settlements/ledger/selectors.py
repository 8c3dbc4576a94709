"""Balances, debts and costs as the ledger has them. A participant sees its own contracts only."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby
from operator import itemgetter

from django.db import connection
from django.db.models import Exists, F, OuterRef, Q, QuerySet, Sum, Window

from core.numbers import from_units
from registry.models import Participant
from settlements.calculators.contract_kinds import ContractKind
from settlements.calculators.debt import Operation
from settlements.calculators.quarter import Cost, Purchase, Quarter, quarter_costs
from settlements.ledger.models import CESSION, Contract, Creditor, Entry, MonthlyPurchase
from settlements.ledger.models.entries import OPERATIONS
from settlements.ledger.rules import ZERO, Ages, share_among_creditors, unpaid
from settlements.models import Run

COUNTED = [kind.value for kind in ContractKind if kind.counts]
LEFT_OUT = [kind.value for kind in ContractKind if not kind.counts]
IS_REVERSED = Exists(Entry.objects.filter(reverses=OuterRef("pk")))


@dataclass(frozen=True)
class Balance:
    """A contract on each of some dates: its balance, and the debt in it by creditor's id."""

    contract: Contract
    balances: list[Decimal]
    debts: list[dict[int, Decimal]]


def payable_by(participant: Participant) -> QuerySet[Contract]:
    return Contract.objects.filter(participant=participant)


def payable_to(participant: Participant) -> QuerySet[Contract]:
    """Its own contracts as the seller, and those whose debt was ceded to it."""
    own = Creditor.objects.filter(participant=participant)
    ceded = Entry.objects.filter(operation=CESSION, creditor__in=own).values("contract")
    return Contract.objects.filter(Q(creditor__in=own) | Q(pk__in=ceded))


def contracts_of(participant: Participant) -> QuerySet[Contract]:
    return payable_by(participant) | payable_to(participant)


def creditors_of(contract: Contract) -> QuerySet[Creditor]:
    ceded = contract.entries.filter(operation=CESSION).values("creditor")
    parties = Creditor.objects.filter(Q(pk=contract.creditor_id) | Q(pk__in=ceded))
    return parties.select_related("participant").order_by("pk")


def entries_of(contract: Contract, on: date | None, seen_by: Participant | None) -> QuerySet[Entry]:
    """Up to a date, or all. An assignee sees only what is owed to it; None is the staff."""
    entries = contract.entries.filter(date__lte=on) if on else contract.entries.all()
    if seen_by and seen_by.pk not in (contract.participant_id, contract.creditor.participant_id):
        return entries.filter(creditor__participant=seen_by)
    return entries


def with_balances(entries: QuerySet[Entry]) -> QuerySet[Entry]:
    """Newest first, each with the balance after it."""
    return (
        entries.select_related("posting", "creditor__participant")
        .annotate(is_reversed=IS_REVERSED, balance=Window(Sum("change"), order_by=("date", "pk")))
        .order_by("-date", "-pk")
    )


def sums_by_operation(entries: QuerySet[Entry]) -> list[tuple[str, Decimal]]:
    """What each kind of operation has done to the debt, in the order of the formula."""
    sums = dict(entries.values_list("operation").annotate(Sum("change")).order_by())
    return [(label, sums[value]) for value, label in OPERATIONS if sums.get(value)]


def balances(contracts: QuerySet[Contract], dates: Sequence[date]) -> list[Balance]:
    """Those of the contracts that have an entry by the last date, by number."""
    sums = {f"on_{i}": Sum("change", filter=Q(date__lte=day)) for i, day in enumerate(dates)}
    entries = Entry.objects.filter(date__lte=max(dates)).order_by()
    # Until a cession, all is owed to the contract's own creditor, and the index alone has the sums.
    whole = entries.filter(contract__in=contracts).values_list("contract").annotate(**sums)
    totals = {pk: [amount or ZERO for amount in amounts] for pk, *amounts in whole}
    ceded = contracts.filter(pk__in=Entry.objects.filter(operation=CESSION).values("contract"))
    parts = entries.filter(contract__in=ceded).values_list("contract", "creditor").annotate(**sums)
    split: dict[int, dict[int, list[Decimal]]] = defaultdict(dict)
    for pk, creditor, *amounts in parts:
        split[pk][creditor] = [amount or ZERO for amount in amounts]
    found = []
    for contract in contracts:
        if contract.pk in totals:
            owed = split.get(contract.pk) or {contract.creditor_id: totals[contract.pk]}
            days = [dict(zip(owed, day, strict=True)) for day in zip(*owed.values(), strict=True)]
            balance = [sum(day.values(), ZERO) for day in days]
            found.append(Balance(contract, balance, list(map(share_among_creditors, days))))
    return sorted(found, key=lambda balance: balance.contract.number)


def debt_by_creditor(contract: Contract, on: date) -> dict[int, Decimal]:
    found = balances(Contract.objects.filter(pk=contract.pk), [on])
    return found[0].debts[0] if found else {}


def creditors() -> dict[int, Creditor]:
    return Creditor.objects.select_related("participant").in_bulk()


def debts(
    dates: Sequence[date], participant: Participant | None = None
) -> dict[int, list[Decimal]]:
    """Each participant's debt on each date, by its id, for all that have a counted contract.

    This is `total_debt` in SQL, since the whole market has half a million contracts.
    """
    numbered = range(len(dates))
    inner = ", ".join(f"SUM(change) FILTER (WHERE date <= %s) AS b{i}" for i in numbered)
    outer = ", ".join(f"COALESCE(SUM(b{i}) FILTER (WHERE b{i} > 0), 0)" for i in numbered)
    own = "WHERE contract_id IN (SELECT id FROM ledger_contract WHERE participant_id = %s)"
    query = f"""
        SELECT participant_id, {outer} FROM (
            SELECT contract_id, {inner} FROM ledger_entry {own if participant else ""}
            GROUP BY contract_id
        ) AS balances JOIN ledger_contract ON id = contract_id
        WHERE kind NOT IN ({", ".join(["%s"] * len(LEFT_OUT))}) GROUP BY participant_id
    """
    with connection.cursor() as cursor:
        cursor.execute(query, [*dates, *([participant.pk] if participant else []), *LEFT_OUT])
        return {pk: [from_units(int(each), 2) for each in sums] for pk, *sums in cursor.fetchall()}


def ages(contracts: QuerySet[Contract], on: date, *, by: str = "contract") -> dict[int, Ages]:
    """The debts' ages by the contract's id, or by what `by` names: "contract__participant"."""
    entries = Entry.objects.filter(contract__in=contracts, date__lte=on)
    owing = entries.values("contract").annotate(debt=Sum("change")).filter(debt__gt=0)
    owed = dict(owing.values_list("contract", "debt"))
    # On a payment date nearly all contracts owe, and their latest charges explain all of it.
    is_recent = Q(date__gte=on - timedelta(days=30))
    recent = Sum("change", filter=is_recent & Q(operation=Operation.OBLIGATION), default=ZERO)
    behind = owing.annotate(recent=recent).filter(debt__gt=F("recent")).values("contract")
    # A receipt makes a debt only where it went beyond the claim, so it is taken last.
    charges = (
        entries.filter(is_recent | Q(contract__in=behind))
        .filter(operation__in=(Operation.OBLIGATION, Operation.RECEIPT))
        .values_list("contract", "operation", "date")
        .annotate(charged=Sum("change"), owner=F(by))
        .order_by("contract", "operation", "-date")
    )
    found: dict[int, Ages] = defaultdict(lambda: Ages(on))
    for (contract, owner), rows in groupby(charges, itemgetter(0, 4)):
        for due_on, amount in unpaid(owed.get(contract, ZERO), map(itemgetter(2, 3), rows)):
            found[owner].add(due_on, amount)
    return found


def counted_purchases(quarter: Quarter) -> QuerySet[MonthlyPurchase]:
    """Where a published run has a month's figures for a kind, those from files give way."""
    from_a_run = MonthlyPurchase.objects.filter(month=OuterRef("month"), kind=OuterRef("kind"))
    return MonthlyPurchase.objects.filter(month__in=quarter.source_months, kind__in=COUNTED).filter(
        ~Q(series="") | ~Exists(from_a_run.exclude(series=""))
    )


def cost_of(participant: Participant, quarter: Quarter) -> Cost | None:
    """None where the quarter does not cover the participant."""
    rows = counted_purchases(quarter).filter(participant=participant)
    purchases = (
        Purchase(participant.code, ContractKind(x.kind), x.month, x.advance, x.actual, x.vat_rate)
        for x in rows
    )
    return next(iter(quarter_costs(quarter, purchases)), None)


def quarters_of(participant: Participant) -> set[Quarter]:
    months = MonthlyPurchase.objects.filter(participant=participant).values_list("month", flat=True)
    return {Quarter.of(month.first_day) for month in months.order_by().distinct()}


def payers() -> QuerySet[Participant]:
    """Those whose obligations the ledger counts."""
    counted = Contract.objects.filter(participant=OuterRef("pk"), kind__in=COUNTED)
    return Participant.objects.filter(Exists(counted))


def creditor_id_of(participant: Participant) -> int | None:
    return Creditor.objects.filter(participant=participant).values_list("pk", flat=True).first()


def caveats() -> list[str]:
    """What must be said of the prices in the runs that the ledger rests on."""
    found = {run.caveat for run in Run.objects.current().only("standing")} - {""}
    return [f"В учёте есть суммы из расчёта мощности. {caveat}" for caveat in sorted(found)]
