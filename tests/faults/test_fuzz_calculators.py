"""Every calculator, on its examples with a few values damaged: a result or a clear error."""

import csv
from datetime import date
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import jsonio
from core.files import Upload
from settlements.calculators import catalogue, debt, metering
from settlements.calculators.subsidy import sample
from tests.faults.mutations import answered_or_refused, damaged_json
from tests.settlements.calculators.metering_files import layout, periods, point
from tests.support import EXAMPLES, example


@cache
def sound(kind):
    match kind:
        case "capacity":
            return [example(f"capacity-{name}") for name in ("by-hand", "january", "october")]
        case "debt":
            keys = [column.key for column in debt.COLUMNS]
            rows = csv.DictReader(
                (EXAMPLES / "debt.csv").read_text("utf-8").splitlines()[1:9], keys
            )
            return [{"on": "2025-06-30", "rows": list(rows)}]
        case "metering":
            day = Upload("day.xml", layout(point("1", periods(range(24), [3]))))
            return [jsonio.plain(metering.read(day, {}))]
        case "subsidy":
            return [jsonio.plain(sample.snapshot(date(2017, 2, 7), date(2017, 2, 8)))]
    return [example(kind)]


@cache
def damaged(kind):
    return st.one_of(map(damaged_json, sound(kind)))


def answer(kind, snapshot):
    calculator = catalogue.calculator(kind)
    result = calculator.run(snapshot)
    return "".join(jsonio.stream(result)).encode(), list(calculator.report(result))


@pytest.mark.parametrize("kind", catalogue.MODULES)
def test_the_undamaged_snapshots_are_calculated(kind):
    for snapshot in sound(kind):
        assert all(answer(kind, snapshot))


@pytest.mark.parametrize("kind", catalogue.MODULES)
@settings(max_examples=30)
@given(data=st.data())
def test_a_damaged_snapshot_never_crashes(kind, data):
    with answered_or_refused():
        answer(kind, data.draw(damaged(kind)))
