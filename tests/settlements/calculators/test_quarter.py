from datetime import date
from decimal import Decimal

import pytest

from core.errors import InputError
from settlements.calculators.quarter import CALCULATOR
from tests.support import EXAMPLES, assert_matches, example, run_json


def row(month, advance="0", actual="0", kind="kom", vat_rate="0.2", participant="BUY00001"):
    return dict(locals())


def calculate(*rows, year=2025, quarter=2):
    return CALCULATOR.run({"year": year, "quarter": quarter, "rows": list(rows)})


def totals(*rows):
    return {each["code"]: each["total"] for each in calculate(*rows)["participants"]}


def test_example(capsys):
    status, [result] = run_json(capsys, "calc", "quarter", EXAMPLES / "quarter.json")
    assert status == 0
    assert_matches(result, example("quarter.expected"))


def test_a_month_pays_its_advance_and_the_rest_of_the_month_before():
    assert totals(row("2025-03", "100", "150"), row("2025-06", "200", "999")) == {
        "BUY00001": 60 + 240
    }


def test_a_refund_under_one_kind_does_not_lower_another():
    rows = row("2025-03", "100", "40"), row("2025-03", "0", "10", kind="dpm")
    assert totals(*rows) == {"BUY00001": 12}


def test_rows_add_up_before_they_are_rounded():
    assert totals(*[row("2025-04", "0.02")] * 5) == {"BUY00001": Decimal("0.12")}


def test_coverage_needs_a_counted_row_in_the_quarter_or_the_month_before():
    assert totals(
        row("2025-03", participant="BUY00001"),
        row("2025-02", "1", "2", participant="BUY00002"),
        row("2025-07", "1", "2", participant="BUY00003"),
        row("2025-04", "1", "2", participant="BUY00004", kind="losses"),
    ) == {"BUY00001": 0}


def test_a_missing_amount_is_zero_but_a_missing_rate_is_an_error():
    assert totals(row("2025-04", None, "10")) == {"BUY00001": 12}
    with pytest.raises(InputError, match=r"rows\[0\].vat_rate"):
        calculate(row("2025-04", "10", vat_rate=None))


@pytest.mark.parametrize("kind", ["regulated", "kom_flow", "balancing", "bilateral_non_price"])
def test_an_advance_under_a_kind_that_has_none_is_an_error(kind):
    with pytest.raises(InputError, match=r"rows\[0\].advance: .* авансов нет"):
        calculate(row("2025-04", "0.01", kind=kind))


def test_the_notice_is_due_on_the_second_working_day():
    assert calculate(year=2025, quarter=4)["due"] == date(2026, 1, 13)


def test_there_is_no_fifth_quarter():
    with pytest.raises(InputError, match="от 1 до 4"):
        calculate(quarter=5)


def test_the_report_says_that_the_formula_is_reconstructed():
    text = "\n".join(CALCULATOR.report(calculate(row("2025-04", "100"))))
    assert "восстановлена" in text
    assert "апрель 2025, КОМ: аванс 120,00" in text
