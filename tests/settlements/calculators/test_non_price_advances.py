from decimal import ROUND_HALF_UP, Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import InputError
from settlements.calculators.non_price_advances import CALCULATOR, first_parts
from tests.support import EXAMPLES, assert_matches, example, run_json


def test_example(capsys):
    path = EXAMPLES / "non-price-advances.json"
    status, [result] = run_json(capsys, "calc", "non-price-advances", path)
    assert status == 0
    assert_matches(result, example("non-price-advances.expected"))


def test_report():
    lines = list(CALCULATOR.report(CALCULATOR.run(example("non-price-advances"))))
    assert lines[-1].startswith("GEN00001: требование 1\xa0300\xa0000,02")


def test_a_tie_gives_the_difference_to_the_smaller_code():
    assert first_parts({"B": 101, "A": 101}, Decimal("0.5")) == {"A": 50, "B": 51}


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 5) | st.integers(0, 10**14)), st.decimals(0, 1, places=4))
def test_parts_add_up_and_stay_within_their_amounts(amounts, share):
    parts = first_parts({str(code): amount for code, amount in enumerate(amounts)}, share)
    assert sum(parts.values()) == (sum(amounts) * share).quantize(1, ROUND_HALF_UP)
    assert all(0 <= parts[str(code)] <= amount for code, amount in enumerate(amounts))


@pytest.mark.parametrize(
    ("dates", "cause"),
    [
        ([("2026-04-14", "1")], "две разные даты"),
        ([("2026-04-14", "0.5"), ("2026-04-14", "0.5")], "две разные даты"),
        ([("2026-04-14", "0.5"), ("2026-04-28", "0.6")], "в сумме давать 1"),
    ],
)
def test_a_bad_schedule_is_refused(dates, cause):
    schedule = [{"date": day, "share": share} for day, share in dates]
    with pytest.raises(InputError, match=cause):
        CALCULATOR.run({"dates": schedule, "participants": []})
