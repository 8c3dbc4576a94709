"""What is due, done and late."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from django.db.models import Min

from core.dates import moscow_date
from core.imports.models import Batch
from core.models import working_calendar
from settlements.ledger.models import MonthlyPurchase, Posting, Report
from settlements.ledger.schedule import ReportKind


@dataclass(frozen=True)
class Awaited:
    """A report that has not been started."""

    kind: ReportKind
    period: date
    due_on: date
    is_late: bool
    is_open: bool
    is_provisional: bool

    @property
    def period_label(self) -> str:
        return self.kind.period_label(self.period)


def awaited_periods(kind: ReportKind) -> Iterator[date]:
    """Every period without a report, from the start of reporting, for ever."""
    if (start := _first_day()) is not None:
        started = set(Report.objects.filter(kind=kind).values_list("period", flat=True))
        yield from (period for period in kind.periods_from(start) if period not in started)


def awaited(today: date) -> list[Awaited]:
    """Of each kind, all that are overdue and the next one."""
    calendar, found = working_calendar(), []
    for kind in ReportKind:
        for period in awaited_periods(kind):
            due_on = kind.due(period, calendar)
            is_late, is_open = due_on < today, kind.opens(period) <= today
            provisional = calendar.is_provisional(due_on) and kind is not ReportKind.STATEMENT
            found.append(Awaited(kind, period, due_on, is_late, is_open, provisional))
            if not is_late:
                break
    return sorted(found, key=lambda each: each.due_on)


def late_count(today: date) -> int:
    unfinished = Report.objects.filter(finished_at=None, edition=1, due_on__lt=today)
    return unfinished.count() + sum(each.is_late for each in awaited(today))


def _first_day() -> date | None:
    """When the ledger got its first figures, unless reports began with a later period."""
    first = (
        Posting.objects.aggregate(at=Min("posted_at"))["at"],
        Batch.objects.filter(kind=MonthlyPurchase.IMPORT).aggregate(at=Min("applied_at"))["at"],
    )
    day = min((moscow_date(moment) for moment in first if moment), default=None)
    opening = Report.objects.order_by("pk").first()
    return max(day, opening.period) if day and opening else day
