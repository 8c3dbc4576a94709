import pytest

from core import jsonio
from core.errors import InputError
from settlements.calculators.payment_dates import CALCULATOR
from tests.support import EXAMPLES, assert_matches, example, run_json


def dates(**snapshot):
    result = jsonio.plain(CALCULATOR.run(snapshot))
    return result["advances"], result["final"], result["registers_due"]


def test_example(capsys):
    status, [result] = run_json(capsys, "calc", "payment-dates", EXAMPLES / "payment-dates.json")

    assert status == 0
    assert_matches(result, example("payment-dates.expected"))


@pytest.mark.parametrize(
    ("month", "decree", "expected"),
    [
        ("2025-10", None, (["2025-10-14", "2025-10-28"], "2025-11-21", "2025-10-10")),
        # 14 and 28 June 2025 are Saturdays.
        ("2025-06", None, (["2025-06-16", "2025-06-30"], "2025-07-21", "2025-06-10")),
        ("2025-06", "2025-06-01", (["2025-06-16", "2025-06-30"], "2025-07-21", "2025-06-10")),
        ("2025-06", "2025-05-31", (["2025-06-30"], "2025-07-21", "2025-06-24")),
        # 28 December 2024 was a working Saturday.
        ("2024-12", None, (["2024-12-16", "2024-12-28"], "2025-01-21", "2024-12-10")),
        # 28 January 2024 was a Sunday: the four days run back from Monday the 29th.
        ("2024-01", None, (["2024-01-29"], "2024-02-21", "2024-01-23")),
        # 21 February 2026 is a Saturday, and Monday the 23rd is a holiday.
        ("2026-01", None, (["2026-01-28"], "2026-02-24", "2026-01-22")),
        # The registers' date does not move off a Saturday.
        ("2025-05", None, (["2025-05-14", "2025-05-28"], "2025-06-23", "2025-05-10")),
    ],
)
def test_dates(month, decree, expected):
    assert dates(month=month, decree_in_force_on=decree) == expected


def test_the_operator_overrides_a_day():
    advances, _, _ = dates(month="2025-10", calendar={"overrides": {"2025-10-14": False}})

    assert advances == ["2025-10-15", "2025-10-28"]


def test_an_unconfirmed_year_is_provisional():
    assert not CALCULATOR.run({"month": "2027-11"})["provisional"]
    assert "предварительные" in list(CALCULATOR.report(CALCULATOR.run({"month": "2027-12"})))[-1]
    confirmed = {"month": "2027-12", "calendar": {"confirmed_until": 2028}}
    assert not CALCULATOR.run(confirmed)["provisional"]


def test_a_bad_override_is_named():
    with pytest.raises(InputError, match=r"calendar\.overrides\.2025-02-30"):
        dates(month="2025-02", calendar={"overrides": {"2025-02-30": True}})
