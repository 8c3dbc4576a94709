"""Where a month stands: what is loaded, what is missing, what is due, and how it has moved."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from urllib.parse import urlencode

from django.db.models import Count, Sum
from django.urls import reverse

from core.dates import Month
from core.models import working_calendar
from core.numbers import round2, round_half_up
from settlements import selectors
from settlements.calculators.capacity.vocabulary import Contract, Stage
from settlements.calculators.payment_dates import PaymentDates, payment_dates
from settlements.models import Run
from settlements.snapshots.feeds import FEEDS, Feed
from settlements.snapshots.parameters import decree_date
from settlements.snapshots.roster import Roster
from settlements.snapshots.trial import Trial


@dataclass(frozen=True)
class Movement:
    label: str
    before: Decimal | None
    after: Decimal | None

    @property
    def change(self) -> Decimal:
        return (self.after or Decimal(0)) - (self.before or 0)

    @property
    def percent(self) -> Decimal | None:
        if not self.before or self.after is None:
            return None
        return round_half_up(100 * Fraction(self.change) / Fraction(self.before), 1)


@dataclass(frozen=True)
class Loaded:
    feed: Feed
    count: int
    absent: int
    volume: Movement | None
    month: Month

    @property
    def upload_url(self) -> str:
        return self.feed.upload_url(self.month)

    @property
    def list_url(self) -> str:
        url = reverse(f"admin:settlements_{self.feed.model._meta.model_name}_changelist")
        return f"{url}?{urlencode({'month': self.month} | self.feed.fixed)}"


@dataclass(frozen=True)
class Deadline:
    """`is_met` is None for a date that asks nothing of the operator."""

    day: date
    label: str
    is_met: bool | None = None


class StageState:
    def __init__(self, roster: Roster, stage: Stage) -> None:
        self.roster, self.month, self.stage = roster, roster.month, stage
        self.published = selectors.current_run(self.month, stage)
        self.pending = Run.objects.open().filter(month=self.month, stage=stage).first()

    @property
    def is_ready(self) -> bool:
        return bool(self.pending and self.pending.status == Run.Status.READY)

    @cached_property
    def trial(self) -> Trial | None:
        """Only while there is nothing to look at but the inputs."""
        under_way = self.pending and self.pending.status != Run.Status.STOPPED
        return None if self.published or under_way else Trial(self.roster, self.stage)

    def loaded(self) -> Iterator[Loaded]:
        for feed in FEEDS:
            if feed.stage is self.stage:
                now, before = (
                    feed.rows(month).aggregate(count=Count("pk"), mw=Sum(feed.fields[0]))
                    for month in (self.month, self.month - 1)
                )
                volume = Movement("", before["mw"], now["mw"]) if feed.expected else None
                yield Loaded(feed, now["count"], len(feed.absent(self.roster)), volume, self.month)

    def movements(self) -> list[Movement]:
        run = self.pending if self.is_ready else self.published
        return movements(run, selectors.current_run(self.month - 1, self.stage)) if run else []


def movements(run: Run, earlier: Run | None) -> list[Movement]:
    """The zones' prices and each contract's money, beside those of an earlier run."""
    before, after = _figures(earlier) if earlier else {}, _figures(run)
    labels = sorted(after | before, key=lambda label: (label == "Всего", "₽/МВт" not in label))
    return [Movement(label, before.get(label), after.get(label)) for label in labels]


def _figures(run: Run) -> dict[str, Decimal]:
    prices = run.summary["zone_prices" if run.is_final else "advance_prices"]
    figures = {f"Цена в зоне {zone}, ₽/МВт": round2(Decimal(p)) for zone, p in prices.items()}
    for total in run.summary["totals"]:
        label = f"{Contract(total['contract']).label}, зона {total['zone']}"
        figures[label] = Decimal(total["amount" if run.is_final else "advances"])
    return figures | {"Всего": run.amount if run.is_final else run.advances}


def dates_of(month: Month) -> PaymentDates:
    return payment_dates(month, decree_date(), working_calendar())


def due_on(dates: PaymentDates, stage: Stage) -> date:
    """When the stage must be published. The final run gives форма 3, so that date binds it."""
    return dates.registers_due if stage is Stage.ADVANCE else dates.delivery_report_due


def deadlines(dates: PaymentDates, advance: StageState, final: StageState) -> list[Deadline]:
    found = [
        Deadline(dates.registers_due, "Реестры авансов", bool(advance.published)),
        *(Deadline(day, "Авансовый платёж") for day in dates.advances),
        Deadline(dates.indicators_due, "Показатели востребованности"),
        Deadline(dates.delivery_report_due, "Отчёт о поставке, форма 3", bool(final.published)),
        Deadline(dates.final, "Итоговый платёж"),
    ]
    return sorted(found, key=lambda deadline: deadline.day)
