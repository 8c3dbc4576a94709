"""Claims to test with, and ways to read their results."""

from datetime import date
from decimal import Decimal

import pytest

from core.errors import InputError
from settlements.calculators.subsidy import CALCULATOR, sample

run = CALCULATOR.run


def february():
    """The Rules' own part of a month: 14 of its 18 working days."""
    return sample.snapshot(date(2017, 2, 7), date(2017, 2, 28))


def march():
    return sample.snapshot(date(2017, 3, 1), date(2017, 3, 31))


def row(claim, table, moment):
    return next(each for each in claim[table] if moment in each.values())


def value(result, symbol, subject=""):
    (found,) = (p for p in result["parameters"] if (p["symbol"], p["subject"]) == (symbol, subject))
    return found["text"] or Decimal(found["value"])


def step(result, key):
    return next(each for each in result["steps"] if each["key"] == key)


def problems(claim, calculator=CALCULATOR):
    with pytest.raises(InputError) as caught:
        calculator.run(claim)
    return [str(problem) for problem in caught.value.problems]
