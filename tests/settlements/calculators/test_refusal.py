from decimal import Decimal

import pytest

from core.errors import InputError
from settlements.calculators.refusal import CALCULATOR
from tests.support import EXAMPLES, assert_matches, example, run_json


def refusal(**changes):
    return CALCULATOR.run(example("refusal") | changes)


def test_example(capsys):
    status, [result] = run_json(capsys, "calc", "refusal", EXAMPLES / "refusal.json")

    assert status == 0
    assert_matches(result, example("refusal.expected"))
    assert "PPRIMER2" in "".join(CALCULATOR.report(refusal()))


@pytest.mark.parametrize(
    ("month", "price"),
    [
        ("2023-11", "200000"),  # the year of the auction: nothing to index
        ("2024-03", "214840"),  # × 1.0742
        ("2025-05", "235300"),  # × 1.1765, and the decree does not apply yet
        ("2025-06", "270595"),  # × 1.1765 × 1.15
    ],
)
def test_the_price_is_indexed_only_up_to_the_settlement_year(month, price):
    assert refusal(month=month)["price"] == Decimal(price)


def test_each_sum_is_rounded_by_itself():
    consumers = [{"gtp": gtp, "participant": "P", "volume_mw": "1"} for gtp in "ABC"]

    result = refusal(consumers=consumers)

    assert [row["amount"] for row in result["consumers"]] == [Decimal("2254958.33")] * 3
    assert result["total"] == Decimal("6764874.99")


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"month": "2026-02"}, "parameters.cpi.2025"),
        ({"zone": "2"}, "parameters.auctions.2026.prices.2"),
        ({"multiplier": None}, "multiplier"),
        ({"consumers": []}, "consumers"),
        ({"month": "2027-01"}, "supply_year"),
    ],
)
def test_what_is_wrong_is_named(changes, named):
    with pytest.raises(InputError, match=named):
        refusal(**changes)
