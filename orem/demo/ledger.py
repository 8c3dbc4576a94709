"""A year of energy purchases and bank payments. Most buyers pay on time; two do not."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.db.models import Sum

from core import jobs
from core.dates import Month
from core.files import Upload
from core.imports.importer import importer_of
from core.imports.services import import_file
from core.models import Job
from core.numbers import round2
from core.roles import StaffRole
from core.tables import Tab, write_workbook
from core.workdays import Calendar
from orem.demo.world import World
from settlements.calculators.contract_kinds import ContractKind
from settlements.calculators.debt import Operation
from settlements.calculators.quarter import Quarter
from settlements.ledger.models import Contract, Entry
from settlements.ledger.schedule import ReportKind
from settlements.ledger.services import entries, reports

CLEARING_CENTRE = "АО «Центр расчётов»"
CEDED, OVERPAID = "РД-0204/1", "БР-0204"

# buyer, contract, kind, creditor, a month's usual cost in roubles
CONTRACTS = (
    ("YUGSBYT1", "РСВ-0204", ContractKind.DAY_AHEAD, CLEARING_CENTRE, 412_000_000),
    ("YUGSBYT1", CEDED, ContractKind.REGULATED, "UDACHAEN", 96_000_000),
    ("YUGSBYT1", OVERPAID, ContractKind.BALANCING, CLEARING_CENTRE, 8_400_000),
    ("METALLUR", "РСВ-0217", ContractKind.DAY_AHEAD, CLEARING_CENTRE, 655_000_000),
    ("SIBSBYT1", "РСВ-0228", ContractKind.DAY_AHEAD, CLEARING_CENTRE, 238_000_000),
    ("SIBSBYT1", "РД-0228/1", ContractKind.REGULATED, "SIBGIDRO", 43_000_000),
    ("UDACHAEN", "РСВ-0070", ContractKind.DAY_AHEAD, CLEARING_CENTRE, 12_500_000),
    ("UDACHAEN", "БР-0070", ContractKind.BALANCING, CLEARING_CENTRE, 2_100_000),
)
# The share of each obligation that a buyer has paid, and for how many days it has been so.
LATE_PAYERS = {"YUGSBYT1": (Decimal("0.85"), 150), "SIBSBYT1": (Decimal("0.6"), 25)}


def load(world: World) -> None:
    purchases = list(_purchases(world))
    _import(world, "monthly-purchases", "Покупки электроэнергии", (row[2:] for row in purchases))
    _import(world, "ledger-operations", "Обязательства РСВ, РД и БР", _obligations(purchases))
    _import(world, "bank-payments", "Выписка банка", _payments(world))
    _cede_and_correct(world)
    _issue_reports(world)


def _purchases(world: World) -> Iterator[tuple[Any, ...]]:
    for back in range(13, 0, -1):
        month = world.month - back
        season = 1 + Decimal(abs(month.number - 7)) / 23
        vat_rate = Decimal("0.22" if month.year > 2025 else "0.2")
        for buyer, number, kind, creditor, usual in CONTRACTS:
            actual = round2(usual * season)
            advance = round2(actual * Decimal("0.8")) if kind.has_advances else None
            yield number, creditor, buyer, kind, month, advance, actual, vat_rate


def _obligations(purchases: list[tuple[Any, ...]]) -> Iterator[Sequence[Any]]:
    calendar = Calendar()
    for number, creditor, buyer, kind, month, advance, actual, vat_rate in purchases:
        parts = {month.day(28): advance or 0, (month + 1).day(21): actual - (advance or 0)}
        for day, amount in parts.items():
            if amount:
                due_on, gross = calendar.on_or_after(day), round2(amount * (1 + vat_rate))
                yield buyer, number, kind, creditor, Operation.OBLIGATION, due_on, gross


def _payments(world: World) -> Iterator[Sequence[Any]]:
    due = (
        Entry.objects.filter(date__lte=world.today)
        .values_list("contract__participant__code", "contract__number", "date")
        .annotate(Sum("change"))
        .order_by("date", "contract")
    )
    for order, (buyer, number, day, amount) in enumerate(due, 1001):
        share, days = LATE_PAYERS.get(buyer, (1, 0))
        if number == OVERPAID:
            amount = round2(amount * Decimal("1.02"))
        elif amount > 0 and (world.today - day).days < days:
            amount = 0 if number == CEDED else round2(amount * share)
        if amount:
            operation = Operation.PAYMENT if amount > 0 else Operation.RECEIPT
            yield buyer, number, day, abs(amount), f"ПП-{order}", operation


def _cede_and_correct(world: World) -> None:
    contract = Contract.objects.get(number=CEDED)
    who: dict[str, Any] = {"user": world.staff[StaffRole.ACCOUNTANT], "now": world.now}
    day = (world.month - 2).day(25)
    common: dict[str, Any] = {
        "contract": contract,
        "day": day,
        "amount": Decimal(25_000_000),
        **who,
    }
    entries.add_entry(
        key="demo-slip", operation=Operation.TERMINATION, reference="Акт № 14", **common
    )
    slip = Entry.objects.get(posting__key="demo-slip")
    entries.reverse_entry(entry=slip, reason="это уступка, а не прекращение", **who)
    entries.cede(
        key="demo-cession",
        assignor=contract.creditor,
        assignee=CLEARING_CENTRE,
        reference="Договор цессии № 7",
        **common,
    )


def _issue_reports(world: World) -> None:
    """Only the latest of each kind. The schedule then goes on from the first of them."""
    yesterday = world.today - timedelta(days=1)
    latest: dict[ReportKind, date] = {
        ReportKind.STATEMENT: yesterday,
        ReportKind.COUNCIL: (Month.of(yesterday) - 1).last_day,
        ReportKind.QUARTER: Quarter.of(yesterday).previous.last_day,
    }
    for kind, period in latest.items():
        now = world.at(min(kind.due(period, Calendar()), world.today), 16)
        reports.start_report(kind=kind, period=period, user=None, now=now)
        waiting = Job.objects.filter(name__startswith="ledger.", attempts=0)
        while job := waiting.first():
            jobs.perform(job.pk, now)


def _import(world: World, kind: str, name: str, rows: Iterable[Sequence[Any]]) -> None:
    content = write_workbook(Tab(name, importer_of(kind).columns, rows))
    user = world.staff[StaffRole.ACCOUNTANT]
    import_file(kind=kind, upload=Upload(f"{name}.xlsx", content), user=user, now=world.now)
