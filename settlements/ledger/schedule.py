"""Which reports there are, the periods they cover, and when each is due."""

from collections.abc import Iterator
from datetime import date, timedelta

from core.choices import Choice
from core.dates import Month, format_date
from core.workdays import Calendar
from settlements.calculators.quarter import Quarter

DAY = timedelta(days=1)


class ReportKind(Choice):
    """A period is named by its last day."""

    STATEMENT = "statement", "Приложение 6.1: задолженность участника"
    COUNCIL = "council", "Приложение 6.2: отчёт Совету рынка"
    QUARTER = "quarter", "Приложение 8: стоимость за квартал"

    def period_of(self, day: date) -> date:
        if self is ReportKind.COUNCIL:
            return Month.of(day).last_day
        return Quarter.of(day).last_day if self is ReportKind.QUARTER else day

    def periods_from(self, day: date) -> Iterator[date]:
        while True:
            day = self.period_of(day)
            yield day
            day += DAY

    def due(self, period: date, calendar: Calendar) -> date:
        """Clauses 2.7.4 (daily), 2.7.5 (one working day) and 29.1.2 (two working days)."""
        if self is ReportKind.COUNCIL:
            return calendar.add(period, 1)
        return Quarter.of(period).notice_due(calendar) if self is ReportKind.QUARTER else period

    def opens(self, period: date) -> date:
        """The first day on which the report can be made."""
        return period if self is ReportKind.STATEMENT else period + DAY

    def period_label(self, period: date) -> str:
        if self is ReportKind.COUNCIL:
            return Month.of(period).label
        return Quarter.of(period).label if self is ReportKind.QUARTER else format_date(period)
