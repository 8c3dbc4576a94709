from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import InputError
from core.numbers import (
    format_number,
    from_units,
    parse_decimal,
    parse_share,
    round2,
    rub,
    to_units,
)


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("20,00", "20"),
        ("20.00", "20"),
        *((f"1{space}234,56", "1234.56") for space in " \u00a0\u202f\u2009'"),
        ("1,234.56", "1234.56"),
        ("1.234,56", "1234.56"),
        ("1,234,567", "1234567"),
        ("−5,5 руб.", "-5.5"),
        ("5₽", "5"),
        ("-0", "0"),
        ("1,5E+3", "1500"),
        (0.1 + 0.2, "0.3"),
        ("0.30000000000000004", "0.3"),
        (0.1 + 0.2 - 0.3, "0"),
        (1000000.1 - 1000000, "0.1"),
        (12345678901234.56, "12345678901234.56"),
        ("999999999999999.99", "999999999999999.99"),
    ],
)
def test_money_as_people_write_it(written, value):
    assert parse_decimal(written, places=2) == Decimal(value)


@pytest.mark.parametrize(
    "written",
    [
        "1,234", 1.005, "0.0000000001", "1234567890123.451", 123456789012.451, "1 23", "1,2,3",
        "", "NaN", float("inf"), True, None, "1e999", "10" * 8, "٣", "5 тыс. руб.",
    ],
)  # fmt: skip
def test_what_is_not_money_is_refused(written):
    with pytest.raises(InputError):
        parse_decimal(written, places=2)


def test_a_sign_may_be_forbidden():
    with pytest.raises(InputError, match="не может быть отрицательным"):
        parse_decimal("-1", signed=False)


def test_shares():
    assert parse_share("22 %") == parse_share(0.22) == Decimal("0.22")
    with pytest.raises(InputError, match="не доля"):
        parse_share("22")


@pytest.mark.parametrize(
    ("value", "rounded"),
    [(Decimal("2.675"), "2.68"), (Decimal("-2.675"), "-2.68"), (Fraction(1, 3), "0.33")],
)
def test_halves_go_away_from_zero(value, rounded):
    assert str(round2(value)) == rounded


def test_units_never_round():
    with pytest.raises(ValueError, match="decimal places"):
        to_units(Decimal("0.001"), 2)


def test_formatting_drops_no_digit():
    assert format_number(Decimal("-1234.5678"), 2) == "−1\u00a0234,5678"


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.integers(-(10**15) + 1, 10**15 - 1))
def test_an_amount_survives_print_and_a_spreadsheet(kopecks):
    amount = from_units(kopecks, 2)
    assert parse_decimal(rub(amount), places=2) == amount
    assert parse_decimal(float(amount), places=2) == amount
