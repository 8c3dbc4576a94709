"""How near a review's deadline is, in working days."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

from core.text import plural
from core.workdays import Calendar

WARNING_WORKING_DAYS = 2


@dataclass(frozen=True)
class Deadline:
    due_on: date
    today: date
    calendar: Calendar

    @property
    def is_overdue(self) -> bool:
        return self.today > self.due_on

    @cached_property
    def working_days(self) -> int:
        """Those left after today, or those that have passed since the last day."""
        first, last = sorted((self.today, self.due_on))
        return len(self.calendar.working_days(first + timedelta(days=1), last))

    @property
    def tone(self) -> str:
        if self.is_overdue:
            return "danger"
        return "warning" if self.working_days <= WARNING_WORKING_DAYS else "neutral"

    @property
    def label(self) -> str:
        days = plural(self.working_days, "раб. день", "раб. дня", "раб. дней")
        if self.is_overdue:
            return f"просрочено на {days}" if self.working_days else "просрочено"
        label = f"ещё {days}" if self.working_days else "последний день"
        return f"{label}, предварительно" if self.calendar.is_provisional(self.due_on) else label
