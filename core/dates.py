"""Business dates. They are Moscow dates, whatever the server's zone."""

import calendar
import re
from dataclasses import dataclass
from datetime import date, datetime
from typing import Self
from zoneinfo import ZoneInfo

from core.errors import InputError
from core.text import fold, printable, quoted

MOSCOW = ZoneInfo("Europe/Moscow")
FIRST_YEAR, LAST_YEAR = 1990, 2100

MONTH_NAMES = (
    "январь", "февраль", "март", "апрель", "май", "июнь",
    "июль", "август", "сентябрь", "октябрь", "ноябрь", "декабрь",
)  # fmt: skip
MONTH_NAMES_GENITIVE = (
    "января", "февраля", "марта", "апреля", "мая", "июня",
    "июля", "августа", "сентября", "октября", "ноября", "декабря",
)  # fmt: skip
_ENGLISH_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip

_YEAR = r"(?P<year>[0-9]{4}|[0-9]{2})(?: ?(?:г\.?|года?))?"
_TIME = r"(?:[ t][0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:\.0+)?)?)?"
_DATE_FORMS = [
    re.compile(form + _TIME)
    for form in (
        r"(?P<year>[0-9]{4})[-./](?P<month>[0-9]{1,2})[-./](?P<day>[0-9]{1,2})",
        r"(?P<day>[0-9]{1,2})\.(?P<month>[0-9]{1,2})\." + _YEAR,
        r"(?P<day>1[3-9]|[23][0-9])[-/](?P<month>[0-9]{1,2})[-/](?P<year>[0-9]{4})",
        r'[«"]?(?P<day>[0-9]{1,2})[»"]?[ .-](?P<month>[а-яa-z]{3,9})[ .-]{1,2}' + _YEAR,
    )
]
_MONTH_FORMS = [
    re.compile(r"(?P<year>[0-9]{4})[-./](?P<month>[0-9]{1,2})"),
    re.compile(r"(?P<month>[0-9]{1,2})[-./](?P<year>[0-9]{4})"),
    re.compile(r"(?P<month>[а-яa-z]{3,9})[ .-]{1,2}" + _YEAR),
]


def moscow_date(moment: datetime) -> date:
    return moment.astimezone(MOSCOW).date()


def parse_date(value: object) -> date:
    """A date as a person or a spreadsheet wrote it. 01/02/2024 is ambiguous, and so refused."""
    if isinstance(value, datetime) and value.tzinfo:
        value = moscow_date(value)
    if isinstance(value, date):
        return _date(value, value.year, value.month, value.day)
    if match := _match(_DATE_FORMS, value):
        return _date(value, _year(match["year"]), _month(match["month"]), int(match["day"]))
    raise InputError(f"{quoted(value)} — не дата. Запишите её как 30.06.2025 или 2025-06-30")


def format_date(day: date) -> str:
    return f"{day:%d.%m.%Y}"


def format_moment(moment: datetime) -> str:
    return f"{moment.astimezone(MOSCOW):%d.%m.%Y %H:%M} МСК"


@dataclass(frozen=True, order=True, slots=True)
class Month:
    """A settlement month. `Month(2025, 12) + 1` is January 2026."""

    year: int
    number: int

    @classmethod
    def of(cls, day: date) -> Self:
        return cls(day.year, day.month)

    @classmethod
    def parse(cls, value: object) -> Self:
        """`2025-06`, `06.2025`, «июнь 2025», or a date, as spreadsheets store a month."""
        try:
            if match := _match(_MONTH_FORMS, value):
                return cls.of(_date(value, _year(match["year"]), _month(match["month"]), 1))
            return cls.of(parse_date(value))
        except InputError:
            raise InputError(
                f"{quoted(value)} — не месяц с {FIRST_YEAR} по {LAST_YEAR} год. "
                "Запишите его как 2025-06 или 06.2025"
            ) from None

    def __str__(self) -> str:
        return f"{self.year:04}-{self.number:02}"

    def __add__(self, months: int) -> "Month":
        year, index = divmod(self.year * 12 + self.number - 1 + months, 12)
        return Month(year, index + 1)

    def __sub__(self, months: int) -> "Month":
        return self + -months

    def day(self, number: int) -> date:
        return date(self.year, self.number, number)

    @property
    def days(self) -> int:
        return calendar.monthrange(self.year, self.number)[1]

    @property
    def first_day(self) -> date:
        return self.day(1)

    @property
    def last_day(self) -> date:
        return self.day(self.days)

    @property
    def label(self) -> str:
        return f"{MONTH_NAMES[self.number - 1]} {self.year}"


def _match(forms: list[re.Pattern[str]], value: object) -> re.Match[str] | None:
    text = " ".join(printable(str(value)).lower().split())
    return next(filter(None, (form.fullmatch(text) for form in forms)), None)


def _year(digits: str) -> int:
    year = int(digits)
    if len(digits) == 4:
        return year
    return year + (1900 if year >= FIRST_YEAR % 100 else 2000)


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    spellings = zip(MONTH_NAMES, MONTH_NAMES_GENITIVE, _ENGLISH_MONTHS, strict=True)
    for number, names in enumerate(spellings, 1):
        if any(fold(name).startswith(fold(text)) for name in names):
            return number
    return 0


def _date(source: object, year: int, month: int, day: int) -> date:
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise InputError(f"год в дате {quoted(source)} должен быть от {FIRST_YEAR} до {LAST_YEAR}")
    try:
        return date(year, month, day)
    except ValueError:
        raise InputError(f"даты {quoted(source)} нет в календаре") from None
