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

_STEPS = [Decimal(1).scaleb(-places) for places in range(MAX_PLACES + 1)]
_FLOAT_NOISE = Decimal("5e-15")
_UNIT = re.compile(r"\s*(?:руб(?:\.|лей|ля|ль)?|р\.|₽)$", re.IGNORECASE)
_MINUS = str.maketrans(dict.fromkeys("−–—‒‐‑", "-"))
_PLAIN = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+]?[0-9]{1,3})?")
_GROUPED = re.compile(
    r"[-+]?[0-9]{1,3}(?P<gap>[ '’,.])[0-9]{3}(?:(?P=gap)[0-9]{3})*(?:(?!(?P=gap))[.,][0-9]+)?"
)


def parse_decimal(value: object, *, places: int | None = None, signed: bool = True) -> Decimal:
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
    if places is None and isinstance(value, float):
        number = Decimal(f"{value:.15g}")  # all that a spreadsheet shows; the rest is noise
    limit = MAX_PLACES if places is None else places
    rounded = _ROUNDING.quantize(number, _STEPS[limit])
    if number != rounded:
        if places is None or not _is_binary_noise(number, rounded, places):
            raise InputError(
                f"в числе {quoted(value)} слишком много знаков после запятой, допустимо {limit}"
                if limit
                else f"число {quoted(value)} должно быть целым"
            )
        number = rounded or Decimal(0)
    if not signed and number < 0:
        raise InputError(f"число {quoted(value)} не может быть отрицательным")
    return number


def parse_share(value: object) -> Decimal:
    """A share from 0 to 1, written as `0,22` or as `22%`."""
    if isinstance(value, str) and value.rstrip().endswith("%"):
        share = parse_decimal(value.rstrip()[:-1]).scaleb(-2, EXACT)
    else:
        share = parse_decimal(value)
    if not 0 <= share <= 1:
        raise InputError(f"{quoted(value)} — не доля от 0 до 1. Пример записи: 0,22 или 22%")
    return share


def _is_binary_noise(number: Decimal, rounded: Decimal, places: int) -> bool:
    """0.30000000000000004 uses all of a float's digits to miss 0.30 by next to nothing."""
    if not 15 <= len(number.as_tuple().digits) <= 17:
        return False
    miss = _ROUNDING.subtract(number, rounded).copy_abs()
    # A difference of large amounts is small, but keeps their noise.
    tolerance = max(number.copy_abs() * _FLOAT_NOISE, Decimal(1).scaleb(-places - 6))
    return miss <= tolerance and miss < Decimal(1).scaleb(-places - 1)


def _decimal(value: object) -> Decimal:
    if isinstance(value, Decimal):
        return value
    if isinstance(value, float):
        return Decimal(repr(value).removesuffix(".0"))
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
