"""A declared column: how it is titled, read, and written."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any, Self, TypedDict, Unpack

from core.choices import Choice
from core.dates import Month, parse_date
from core.errors import InputError
from core.numbers import parse_decimal, parse_share
from core.snapshot import parse_flag
from core.tables.grid import as_text
from core.text import is_code, normalise_code, quoted

_SERIAL = re.compile(r"[3-7][0-9]{4}(?:[.,][0-9]+)?")
_SERIAL_ZERO = date(1899, 12, 30)


class Options(TypedDict, total=False):
    required: bool
    aliases: Sequence[str]
    hint: str
    width: int


def parse_text(value: object) -> str:
    if isinstance(value, date | time | timedelta):
        raise InputError(
            f"вместо текста стоит дата или время {quoted(as_text(value))}. "
            "Задайте ячейке текстовый формат и введите значение заново"
        )
    if text := as_text(value):
        return text
    raise InputError("значение не указано")


def parse_code(value: object) -> str:
    code = normalise_code(parse_text(value))
    if not is_code(code):
        raise InputError(f"{quoted(as_text(value))} — не код: нужны 8 латинских букв или цифр")
    return code


def _dated(value: object) -> object:
    """A date that has lost its cell format shows as a count of days, such as 45838."""
    if isinstance(value, str | int | float) and _SERIAL.fullmatch(text := as_text(value)):
        return _SERIAL_ZERO + timedelta(days=int(text[:5]))
    return value


@dataclass(frozen=True)
class Column:
    """`Column.money("amount", "Сумма")`, or `Column(key, title, parse)` with any parser.

    A column that is not `required` may be absent or have empty cells; they read as None.
    A title may end in a unit, as in «Объём, МВт». A file may leave it out but not change it.
    """

    key: str
    title: str
    parse: Callable[[Any], Any] = parse_text
    required: bool = True
    aliases: Sequence[str] = ()
    hint: str = ""
    width: int = 0
    expects: str = "текст"
    number_format: str = "@"
    options: Sequence[str] = ()
    numeric: bool = False
    unit: str = ""

    @classmethod
    def text(cls, key: str, title: str, *, max_length: int = 500, **more: Unpack[Options]) -> Self:
        def parse(value: object) -> str:
            if len(text := parse_text(value)) > max_length:
                raise InputError(f"текст {quoted(text)} длиннее {max_length} знаков")
            return text

        return cls(key, title, parse, **more)

    @classmethod
    def code(cls, key: str, title: str, **more: Unpack[Options]) -> Self:
        """A participant's or a ГТП's code."""
        return cls(key, title, parse_code, expects="код из 8 латинских букв или цифр", **more)

    @classmethod
    def decimal(
        cls,
        key: str,
        title: str,
        *,
        places: int | None = None,
        signed: bool = False,
        unit: str = "",
        **more: Unpack[Options],
    ) -> Self:
        def parse(value: object) -> Decimal:
            return parse_decimal(value, places=places, signed=signed)

        expects = "число" if signed else "неотрицательное число"
        shown = "General"
        if places is not None:
            expects += f", знаков после запятой — не больше {places}"
            shown = f"#,##0.{'0' * places}".rstrip(".")
        return cls(
            key, title, parse, expects=expects, number_format=shown, numeric=True, unit=unit, **more
        )

    @classmethod
    def money(cls, key: str, title: str, *, signed: bool = False, **more: Unpack[Options]) -> Self:
        return cls.decimal(key, title, places=2, signed=signed, unit="руб.", **more)

    @classmethod
    def integer(cls, key: str, title: str, **more: Unpack[Options]) -> Self:
        def parse(value: object) -> int:
            return int(parse_decimal(value, places=0, signed=False))

        return cls(
            key, title, parse, expects="целое число", number_format="0", numeric=True, **more
        )

    @classmethod
    def share(cls, key: str, title: str, **more: Unpack[Options]) -> Self:
        """From 0 to 1, also written as a percentage."""
        expects = "доля или проценты: 0,22 или 22%"
        return cls(key, title, parse_share, expects=expects, number_format="General", **more)

    @classmethod
    def date(cls, key: str, title: str, **more: Unpack[Options]) -> Self:
        def parse(value: object) -> date:
            return parse_date(_dated(value))

        return cls(
            key, title, parse, expects="дата: 30.06.2025", number_format="DD.MM.YYYY", **more
        )

    @classmethod
    def month(cls, key: str, title: str, **more: Unpack[Options]) -> Self:
        def parse(value: object) -> Month:
            return Month.parse(_dated(value))

        return cls(key, title, parse, expects="месяц: 06.2025", **more)

    @classmethod
    def flag(cls, key: str, title: str, **more: Unpack[Options]) -> Self:
        def parse(value: object) -> bool:
            return parse_flag(as_text(value))

        return cls(key, title, parse, expects="да или нет", options=("да", "нет"), **more)

    @classmethod
    def choice(cls, key: str, title: str, choices: type[Choice], **more: Unpack[Options]) -> Self:
        def parse(value: object) -> Choice:
            return choices.parse(as_text(value))

        labels = tuple(member.label for member in choices)
        return cls(key, title, parse, expects="значение из списка", options=labels, **more)
