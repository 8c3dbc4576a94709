"""The market's hours. They are Moscow hours, 24 to a day, named by their start."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import groupby
from typing import Self

from core.choices import Choice
from core.dates import Month, format_date, parse_date
from core.errors import InputError
from core.text import printable, quoted

HOURS_IN_DAY = 24
_HOUR = re.compile(r"(?P<day>.+?)[ ,Tt]+(?P<number>[0-9]{1,2})[:.]00(?::00(?:\.0+)?)?(?:\+03:00)?")


@dataclass(frozen=True, order=True, slots=True)
class Hour:
    """`Hour(day, 23) + 1` is the first hour of the next day."""

    day: date
    number: int

    @classmethod
    def parse(cls, value: object) -> Self:
        """`2024-01-31T22:00`, `31.01.2024 22:00`, or a spreadsheet's date and time."""
        if isinstance(value, datetime):
            # A column filled by adding 1/24 drifts by fractions of a second.
            value = (value + timedelta(milliseconds=500)).replace(microsecond=0)
        elif isinstance(value, date):
            return cls(parse_date(value), 0)  # midnight, as spreadsheets hand it over
        match = _HOUR.fullmatch(" ".join(printable(str(value)).split()))
        if not match or int(match["number"]) >= HOURS_IN_DAY:
            raise InputError(
                f"{quoted(value)} — не начало часа по московскому времени. "
                "Запишите его как 31.01.2024 22:00 или 2024-01-31T22:00"
            )
        return cls(parse_date(match["day"]), int(match["number"]))

    def __str__(self) -> str:
        return f"{self.day.isoformat()}T{self.number:02}:00"

    def __add__(self, hours: int) -> "Hour":
        days, number = divmod(self.number + hours, HOURS_IN_DAY)
        return Hour(self.day + timedelta(days=days), number)

    def __sub__(self, earlier: "Hour") -> int:
        return (self.day - earlier.day).days * HOURS_IN_DAY + self.number - earlier.number

    @property
    def month(self) -> Month:
        return Month.of(self.day)

    @property
    def label(self) -> str:
        return f"{format_date(self.day)} {self.number:02}:00"


@dataclass(frozen=True)
class Period:
    """The hours from `first` to `last`, both included."""

    first: Hour
    last: Hour

    @classmethod
    def of_days(cls, first: date, last: date) -> Self:
        return cls(Hour(first, 0), Hour(last, HOURS_IN_DAY - 1))

    @classmethod
    def of_months(cls, first: Month, last: Month | None = None) -> Self:
        return cls.of_days(first.first_day, (last or first).last_day)

    def __contains__(self, hour: Hour) -> bool:
        return self.first <= hour <= self.last

    def __len__(self) -> int:
        return max(0, self.last - self.first + 1)

    @property
    def hours(self) -> list[Hour]:
        return [self.first + offset for offset in range(len(self))]

    @property
    def days(self) -> list[date]:
        count = (self.last.day - self.first.day).days + 1
        return [self.first.day + timedelta(days=offset) for offset in range(count)]

    @property
    def months(self) -> list[Month]:
        return sorted({Month.of(day) for day in self.days})

    @property
    def label(self) -> str:
        first, last = self.first, self.last
        if self == Period.of_months(first.month, last.month):
            ends = first.month.label, last.month.label
        elif self == Period.of_days(first.day, last.day):
            ends = format_date(first.day), format_date(last.day)
        else:
            ends = first.label, last.label
        return " — ".join(dict.fromkeys(ends))


def unbroken(hours: Iterable[Hour]) -> list[Period]:
    """The hours as runs without a gap, in order."""
    numbered = enumerate(sorted(set(hours)))
    runs = ([hour for _, hour in run] for _, run in groupby(numbered, lambda p: p[1] + -p[0]))
    return [Period(run[0], run[-1]) for run in runs]


def name_hours(hours: Iterable[Hour], limit: int = 10) -> str:
    """Hours in a message: a run is named by its ends."""
    runs = unbroken(hours)
    rest = sum(map(len, runs[limit:]))
    return "; ".join(run.label for run in runs[:limit]) + (f" и ещё {rest} ч" if rest else "")


class Quantity(Choice):
    """What an hourly series holds. Volumes are in MWh, and prices in roubles per MWh."""

    METERED = "metered", "Фактический объём по данным коммерческого учёта"
    PLANNED = "planned", "Плановый почасовой объём"
    REGULATED = "regulated", "Объём поставки по регулируемым договорам"
    PRICE = "price", "Цена РСВ"

    @property
    def unit(self) -> str:
        return "₽/МВт·ч" if self is Quantity.PRICE else "МВт·ч"
