"""Twelve settled months and this month's advances, at invented prices.

One month has been corrected. Left for a visitor: next month's advances, whose data is loaded, and
the correction of last month, whose volumes were amended after publication.
"""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from random import Random
from typing import Any

from core import jobs
from core.dates import Month
from core.files import Upload
from core.imports.importer import importer_of
from core.imports.services import import_file
from core.models import Job
from core.numbers import round2, round3
from core.roles import StaffRole
from orem.demo.market import SINCE
from orem.demo.world import World
from registry.models import Notification, Unit
from settlements import selectors
from settlements.calculators.capacity.vocabulary import Stage
from settlements.models import Auction, NuclearComponent, PriceIndex, Run, Seasonal, Standing
from settlements.outputs import issuing
from settlements.services import runs
from settlements.services.staleness import recheck_run
from settlements.snapshots.roster import Roster

SETTLED_MONTHS = 12
FAVOURITE = "UDACHAEN"
INVENTED: dict[str, Any] = {
    "source": "Придумано для демонстрации",
    "standing": Standing.ILLUSTRATIVE,
}
# ГТП, kind of contract, MW, price
CONTRACTS = (
    ("GUDACHA1", "kom", 570, None),
    ("GUDACHA2", "dpm", 220, 890_000),
    ("GATOMGE1", "kom", 950, None),
    ("GATOMGE2", "dpm", 1130, 1_450_000),
    ("GSIBGID1", "kom", 720, None),
    ("GSTEPVE1", "renewable", 90, 1_620_000),
)
DOCUMENT_PAUSE = timedelta(seconds=5)
PEAKS = {"PYUGSBY1": 1240, "PYUGSBY2": 860, "PMETALL1": 910, "PMETALL2": 280, "PSIBSBY1": 390}


def load(world: World) -> None:
    earlier_jobs = list(Job.objects.values_list("pk", flat=True))
    _parameters(world)
    _contracts(world)
    _unit_states(world)
    for back in range(SETTLED_MONTHS, -1, -1):
        month = world.month - back
        _load_advances(world, month, world.at(month.day(3)))
        _publish(world, month, Stage.ADVANCE, month.day(6))
        if back:
            _load_volumes(world, month, world.at((month + 1).day(4)))
            _publish(world, month, Stage.FINAL, (month + 1).day(7))
        if back == 3:
            _amend(world, month, world.at((month + 1).day(15)))
            reason = "Системный оператор уточнил недопоставку одной из ГТП."
            _publish(world, month, Stage.FINAL, (month + 1).day(16), reason)
    _load_advances(world, world.month + 1, world.now)
    _amend(world, world.month - 1, world.now)
    for job in Job.objects.filter(name=recheck_run.name):
        jobs.perform(job.pk, world.now)
    _order_documents(world)
    # A year's announcements and mail would be no news to anybody.
    unsent = Job.objects.filter(state=Job.State.QUEUED).exclude(pk__in=earlier_jobs)
    unsent.exclude(name=issuing.issue_documents.name).delete()


def _parameters(world: World) -> None:
    years = range(world.month.year - 2, world.month.year + 2)
    for step, year in enumerate(years):
        Auction.objects.create(
            supply_year=year,
            held_in=year - 3,
            cpi_deduction=Decimal("0.1"),
            first_zone=Decimal(182_000 + 4_500 * step),
            second_zone=Decimal(278_000 + 6_000 * step),
            **INVENTED,
        )
        NuclearComponent.objects.create(
            first_month=Month(year, 1),
            last_month=Month(year, 12),
            price=Decimal(41_000 + 2_000 * step),
            in_force_on=date(year - 1, 12, 20),
            **INVENTED,
        )
    for year in range(years[0] - 3, years[-1]):
        PriceIndex.objects.create(year=year, percent=Decimal("104.5") + year % 3, **INVENTED)
    for ahead in range(-SETTLED_MONTHS, 3):
        month = world.month + ahead
        first, second = (round3(1 + swing * (_winter(month) - 1)) for swing in (1, Decimal("1.3")))
        Seasonal.objects.create(month=month, first_zone=first, second_zone=second, **INVENTED)


def _contracts(world: World) -> None:
    rows = [(code, kind, SINCE, mw, price) for code, kind, mw, price in CONTRACTS]
    if (new := world.gtps.get("udacha")) and (right := new.rights.first()):
        capacity = new.versions.all()[0].installed_mw
        rows.append((new.code, "new_build", right.starts_on, capacity, 2_150_000))
    numbered = [
        (code, kind, f"Д-{number:04}", start, "", mw, price, Standing.ILLUSTRATIVE)
        for number, (code, kind, start, mw, price) in enumerate(rows, 101)
    ]
    _import(world, "contracts", None, numbered, world.at((world.month - SETTLED_MONTHS).day(2)))


def _unit_states(world: World) -> None:
    """Each thermal unit has a spring repair and a summer spell in reserve."""
    rows = []
    units = Unit.objects.filter(version__gtp__code__in=("GUDACHA1", "GUDACHA2")).order_by("pk")
    for index, (gtp, name) in enumerate(units.values_list("version__gtp__code", "name"), 1):
        for year in range(world.month.year - 6, world.month.year + 1):
            repair, reserve = date(year, 4, 1), date(year, 7, 1)
            changes = [
                (date(year, 1, 1), "running"),
                (repair, "agreed_repair"),
                (repair + timedelta(days=12 + 5 * index), "running"),
                (reserve, "reserve"),
                (reserve + timedelta(days=14 * index), "running"),
            ]
            ends = [day - timedelta(days=1) for day, _ in changes[1:]] + [date(year, 12, 31)]
            for (first, state), last in zip(changes, ends, strict=True):
                if first <= world.month.last_day:
                    rows.append((gtp, name, first, min(last, world.month.last_day), state))
    _import(world, "unit-states", None, rows, world.now)


def _load_advances(world: World, month: Month, now: datetime) -> None:
    share, generators = Decimal("0.7"), []
    for entry in Roster(month).sellers:
        assert entry.contract
        volume, price = entry.contract.contract_mw * share, entry.contract.price
        advance = ("", round2(volume * price)) if price else (round3(volume), "")
        generators.append((entry.code, entry.name, *advance))
    _import(world, "generator-advances", month, generators, now)
    consumers = [(code, "", round3(Decimal(peak) * share / 2)) for code, peak in PEAKS.items()]
    _import(world, "consumer-advances", month, consumers, now)


def _load_volumes(world: World, month: Month, now: datetime) -> None:
    draw = Random(str(month))
    generators = [
        _actuals(entry.code, entry.installed_mw or Decimal(0), draw.randint(0, 60))
        for entry in Roster(month).sellers
    ]
    _import(world, "generator-volumes", month, generators, now)
    consumers = [
        (code, "", round3(peak * _winter(month) * draw.randint(960, 1040) / 1000))
        for code, peak in PEAKS.items()
    ]
    _import(world, "consumer-volumes", month, consumers, now)
    _import(world, "surcharges", month, [("SIBGIDRO", 2, "far_east", 31_500_000)], now)


def _amend(world: World, month: Month, now: datetime) -> None:
    _import(world, "generator-volumes", month, [_actuals("GUDACHA1", Decimal(600), 85)], now)


def _actuals(code: str, installed: Decimal, out_per_mille: int) -> Sequence[Any]:
    def part(per_mille: int) -> Decimal:
        return round3(installed * per_mille / 1000)

    regulated = 90 if code in ("GUDACHA1", "GSIBGID1") else ""
    shortfalls = part(out_per_mille % 3), part(out_per_mille % 2), "", "", part(out_per_mille), ""
    return code, "", installed, *shortfalls, part(45), regulated


def _winter(month: Month) -> Decimal:
    """From 0.91 in July to 1.09 in January."""
    return Decimal("0.91") + Decimal("0.03") * abs(month.number - 7)


def _publish(world: World, month: Month, stage: Stage, day: date, reason: str = "") -> None:
    author, checker = world.staff[StaffRole.ACCOUNTANT], world.staff[StaffRole.CONTROLLER]
    run = runs.start_run(month=month, stage=stage, reason=reason, author=author, now=world.at(day))
    jobs.perform(runs.job_of(run).pk, world.at(day))
    runs.publish_run(run=run, checker=checker, now=world.at(day, 15))
    Notification.objects.filter(user=checker).update(read_at=world.at(day, 15))


def _order_documents(world: World) -> None:
    """The newest of ПАО «Удача» at once, and the rest spread out, to leave the server some time."""
    published = list(Run.objects.published().order_by("-month", "-number"))
    newest = published[:2]
    orders = [
        (run, party) for run in published for party in (*selectors.participants_of(run), None)
    ]

    def rank(order: tuple[Run, Any]) -> tuple[bool, ...]:
        is_old, is_other = order[0] not in newest, getattr(order[1], "code", "") != FAVOURITE
        return is_old and is_other, is_old, is_other

    for turn, order in enumerate(sorted(orders, key=rank)):
        issuing.order_documents(*order, world.now + DOCUMENT_PAUSE * turn)
    for run in newest:
        announcement = Job.objects.get(name=issuing.announce_run.name, key=run.pk)
        jobs.perform(announcement.pk, run.published_at or world.now)


def _import(
    world: World, kind: str, month: Month | None, rows: Iterable[Sequence[Any]], now: datetime
) -> None:
    importer, text = importer_of(kind), io.StringIO()
    titles = [column.title for column in importer.columns]
    padded = ([*row, *[""] * (len(titles) - len(row))] for row in rows)
    csv.writer(text, delimiter=";").writerows([titles, *padded])
    import_file(
        kind=kind,
        upload=Upload(f"{importer.title} {month or ''}".strip() + ".csv", text.getvalue().encode()),
        parameters={"month": month} if month else {},
        user=world.staff[StaffRole.ACCOUNTANT],
        now=now,
    )
