"""Exact numbers: reading, rounding and printing. No float ever holds money."""

import re
from decimal import (
    ROUND_HALF_UP,
    Context,
    Decimal,
    DivisionByZero,
    Inexact,
    InvalidOperation,
    Overflow,
)
from fractions import Fraction

from core.errors import InputError
from core.text import printable, quoted

Exact = Decimal | Fraction | int

# Under `localcontext(EXACT)` a sum or a product is exact or it raises. Divide with Fraction.
EXACT = Context(prec=400, traps=[Inexact, InvalidOperation, DivisionByZero, Overflow])
_ROUNDING = Context(prec=400, rounding=ROUND_HALF_UP)

MAX_WHOLE_DIGITS = 15
MAX_PLACES = 30
NO_BREAK_SPACE = "\u00a0"

_UNIT = re.compile(r"\s*(?:руб(?:\.|лей|ля|ль)?|р\.|₽)$", re.IGNORECASE)
_MINUS = str.maketrans(dict.fromkeys("−–—‒‐‑", "-"))
_PLAIN = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+]?[0-9]{1,3})?")
_GROUPED = re.compile(
    r"[-+]?[0-9]{1,3}(?P<gap>[ '’,.])[0-9]{3}(?:(?P=gap)[0-9]{3})*(?:(?!(?P=gap))[.,][0-9]+)?"
)


def parse_decimal(value: object, *, places: int | None = None) -> Decimal:
    """A number as a person or a spreadsheet wrote it. Extra places are refused, not rounded."""
    number = _decimal(value)
    if not number.is_finite():
        raise InputError(f"{quoted(value)} — не число")
    if not number:
        return Decimal(0)
    if number.adjusted() >= MAX_WHOLE_DIGITS:
        raise InputError(
            f"число {quoted(value)} слишком велико: больше {MAX_WHOLE_DIGITS} цифр до запятой"
        )
    limit = MAX_PLACES if places is None else places
    if number != number.quantize(Decimal(1).scaleb(-limit), context=_ROUNDING):
        if not limit:
            raise InputError(f"число {quoted(value)} должно быть целым")
        raise InputError(
            f"в числе {quoted(value)} слишком много знаков после запятой, допустимо {limit}"
        )
    return number


def _decimal(value: object) -> Decimal:
    if isinstance(value, Decimal):
        return value
    if isinstance(value, float):
        # A spreadsheet keeps 15 significant digits; the rest is binary noise.
        return Decimal(f"{value:.15g}")
    if isinstance(value, int) and not isinstance(value, bool):
        return Decimal(value)
    if isinstance(value, str):
        if _PLAIN.fullmatch(value):
            return Decimal(value.replace(",", "."))
        text = _UNIT.sub("", " ".join(printable(value).split())).translate(_MINUS)
        text = text.replace("- ", "-", 1) if text.startswith("- ") else text
        if _PLAIN.fullmatch(text):
            return Decimal(text.replace(",", "."))
        if grouped := _GROUPED.fullmatch(text):
            return Decimal(text.replace(grouped["gap"], "").replace(",", "."))
    raise InputError(f"{quoted(value)} — не число. Пример записи: 1 234,56")


def round_half_up(value: Exact, places: int) -> Decimal:
    """Rounds as the regulations do: halves go away from zero."""
    numerator, denominator = value.as_integer_ratio()
    return from_units(divide_half_up(numerator * 10**places, denominator), places)


def divide_half_up(numerator: int, denominator: int) -> int:
    """The nearest integer to a ratio whose denominator is positive."""
    magnitude = (2 * abs(numerator) + denominator) // (2 * denominator)
    return magnitude if numerator >= 0 else -magnitude


def round2(value: Exact) -> Decimal:
    return round_half_up(value, 2)


def round3(value: Exact) -> Decimal:
    return round_half_up(value, 3)


def to_units(value: Exact, places: int) -> int:
    """Roubles as kopecks (2 places), or MW as kW (3). A remainder is a fault, not a rounding."""
    numerator, denominator = value.as_integer_ratio()
    units, remainder = divmod(numerator * 10**places, denominator)
    if remainder:
        raise ValueError(f"{value} has more than {places} decimal places")
    return int(units)


def from_units(units: int, places: int) -> Decimal:
    return Decimal(units).scaleb(-places, EXACT)


def format_number(value: Decimal | int, places: int | None = None) -> str:
    """`1 234,5`, with at least `places` decimals. It never drops a significant digit."""
    whole, _, decimals = f"{Decimal(value).copy_abs():,f}".partition(".")
    decimals = decimals.rstrip("0").ljust(places or 0, "0")
    sign = "−" if value < 0 else ""
    return sign + whole.replace(",", NO_BREAK_SPACE) + ("," + decimals if decimals else "")


def rub(value: Decimal | int) -> str:
    return f"{format_number(value, 2)}{NO_BREAK_SPACE}₽"


def mw(value: Decimal | int) -> str:
    return f"{format_number(value)}{NO_BREAK_SPACE}МВт"
