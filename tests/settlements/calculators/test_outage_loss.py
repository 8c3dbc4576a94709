from decimal import Decimal

import pytest

from core.errors import InputError
from settlements.calculators.outage_loss import CALCULATOR
from tests.support import EXAMPLES, assert_matches, example, run_json


def month(name="2024-01", **values):
    keys = example("outage-loss")["months"][0]
    return dict.fromkeys(keys, "0") | {"month": name} | values


def hour(name="2024-01-10T05:00", **values):
    keys = example("outage-loss")["hours"][0]
    return dict.fromkeys(keys, "0") | {"hour": name, "planned_mwh": "1"} | values


def loss(*hours, months=None, **values):
    snapshot = {"installed_mw": "1000", "regulated_tariff": "0", "months": months or [month()]}
    return CALCULATOR.run(snapshot | {"hours": list(hours)} | values)


def test_the_example(capsys):
    status, [result] = run_json(capsys, "calc", "outage-loss", EXAMPLES / "outage-loss.json")
    assert status == 0
    assert_matches(result, example("outage-loss.expected"))
    steps = {step["key"]: step for step in result["steps"]}
    assert steps["lost_capacity/2024-01"]["numbers"].split() == (
        ["19,841", "×", "291", "214,11", "×", "1,1971406679"]
    )
    assert steps["total"]["result"] == "23\xa0095\xa0444,19 ₽"


def test_the_order_of_rows_changes_nothing():
    snapshot = example("outage-loss")
    snapshot["hours"].reverse()
    snapshot["months"].reverse()
    assert_matches(CALCULATOR.run(snapshot), example("outage-loss.expected"))


def test_corrections_are_shared_by_month_and_rounded_once():
    shares = {
        "day_ahead_correction": "1",
        "day_ahead_bought_mwh": "3",
        "balancing_correction": "-1",
        "own_down_mwh": "-2",
        "own_up_mwh": "1",
    }
    bought = {"day_ahead_bought_mwh": "1", "balancing_bought_mwh": "1"}
    result = loss(
        hour("2024-01-31T23:00", **bought),
        hour("2024-02-01T00:00", **bought),
        months=[month("2024-01", **shares), month("2024-02", **shares)],
    )
    assert_matches(result, {"day_ahead_correction": "0.67", "balancing_correction": "-0.67"})


def test_a_share_of_nothing_is_zero_and_is_pointed_out():
    result = loss(hour(day_ahead_bought_mwh="1"), months=[month(day_ahead_correction="100")])
    assert result["day_ahead_correction"] == 0
    assert "принята равной нулю" in result["warnings"][0]


@pytest.mark.parametrize(("revenue", "lost"), [("150", "50"), ("250", "0")])
def test_the_floor_applies_to_the_period_and_not_to_each_hour(revenue, lost):
    result = loss(hour(price="100", sale_revenue=revenue), hour("2024-01-10T06:00", price="100"))
    assert result["lost_day_ahead"] == Decimal(lost)


def test_fuel_is_saved_at_each_months_own_tariff():
    result = loss(
        hour("2024-06-30T23:00", planned_mwh="10"),
        hour("2024-07-01T00:00", planned_mwh="10", actual_mwh="4"),
        months=[month("2024-06"), month("2024-07", regulated_tariff="200")],
        regulated_tariff="100",
    )
    assert_matches(result, {"fuel_saving": "1540", "total": "-1540"})


def test_planned_output_may_reach_the_installed_capacity_but_not_pass_it():
    assert loss(hour(planned_mwh="1000", price="1"))["total"] == 1000
    with pytest.raises(InputError, match=r"hours\[0\].planned_mwh: .*10.01.2024 05:00"):
        loss(hour(planned_mwh="1000.001"))


SUPPLY = [
    {"hour": "2024-01-08T05:00", "price": "31"},
    {"hour": "2024-01-09T05:00", "price": "30"},
    {"hour": "2024-01-09T06:00", "price": "32"},
    {"hour": "2024-01-11T05:00", "price": "33"},
]


@pytest.mark.parametrize(
    ("own", "other", "supply", "price", "source"),
    [
        ("10", "20", SUPPLY, 10, "own"),
        ("0", "20", SUPPLY, 0, "own"),
        (None, "20", SUPPLY, 20, "other_gtp"),
        (None, None, SUPPLY, 30, "last_supply"),
        (None, None, [], 40, "zone"),
    ],
)
def test_a_missing_price_falls_back_in_order(own, other, supply, price, source):
    row = hour(price=own, other_gtp_price=other, zone_price="40")
    result = loss(row, last_supply=supply, use_zone_price=True)
    assert (result["lost_day_ahead"], result["hours"][0]["price_source"]) == (price, source)
    assert bool(result["warnings"]) == (source != "own")


def test_the_last_day_with_supply_may_lie_within_the_period():
    result = loss(
        hour("2024-01-10T05:00", price="50", actual_mwh="1"),
        hour("2024-01-11T05:00", price="60"),
        hour("2024-01-12T05:00", price=None),
        last_supply=SUPPLY[:2],
    )
    assert result["hours"][2]["price"] == 50


@pytest.mark.parametrize(
    ("hours", "message"),
    [
        ([hour(price=None, zone_price="40")], "нет цены РСВ .* 10.01.2024 05:00"),
        ([hour(actual_mwh=None)], r"actual_mwh: значение не указано \(10.01.2024 05:00\)"),
        ([hour(), hour()], r"hours\[1\]: строка повторяется"),
        ([hour("2024-02-01T00:00")], "months: нет данных за февраль 2024"),
        ([hour(balancing_bought_mwh="1", balancing_price=None)], "но не её цена"),
        ([hour(balancing_bought_mwh="-1")], "отрицательным"),
        ([hour(prise="1")], "Возможно, нужен price"),
        ([], "ни одного часа"),
    ],
)
def test_what_cannot_be_used_is_named(hours, message):
    with pytest.raises(InputError, match=message):
        loss(*hours)


def test_a_price_is_not_needed_where_nothing_was_bought():
    assert loss(hour(balancing_price=None, day_ahead_buy_price=None))["damage"] == 0


def test_long_products_stay_exact():
    big = month(undelivered_mw="999999.999", capacity_price="999999.99", seasonal="1.00000000001")
    # 999 999 989 000.00001 × 1.00000000001 = 999 999 989 009.9999998…
    assert loss(hour(), months=[big])["total"] == Decimal("999999989010.00")
