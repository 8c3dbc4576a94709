"""The Russian working-day calendar."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from holidays import HolidayBase

# For later years the library knows the fixed holidays but not the Government's transfers.
LAST_CONFIRMED_YEAR = 2027
_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Calendar:
    """The published calendar, under the operator's overrides (a day, and whether it works)."""

    overrides: Mapping[date, bool] = field(default_factory=dict)
    confirmed_until: int = LAST_CONFIRMED_YEAR

    def is_working(self, day: date) -> bool:
        if day in self.overrides:
            return self.overrides[day]
        return _published(day.year).is_working_day(day)

    def is_provisional(self, day: date) -> bool:
        return day.year > self.confirmed_until

    def on_or_after(self, day: date) -> date:
        while not self.is_working(day):
            day += _DAY
        return day

    def add(self, day: date, working_days: int) -> date:
        """The Nth working day after `day`, or before it where N is negative."""
        step = _DAY if working_days > 0 else -_DAY
        for _ in range(abs(working_days)):
            day += step
            while not self.is_working(day):
                day += step
        return day

    def working_days(self, first: date, last: date) -> list[date]:
        """Those from `first` to `last`, both included."""
        days = (first + _DAY * offset for offset in range((last - first).days + 1))
        return [day for day in days if self.is_working(day)]


@cache
def _published(year: int) -> "HolidayBase":
    import holidays  # slow to load, and most commands need no calendar

    return holidays.country_holidays("RU", years=year)
