import pytest

from core.dates import Month
from core.errors import InputError
from settlements.calculators.delay_loss import CALCULATOR
from tests.support import EXAMPLES, assert_matches, example, run_json


def delay(count, **changes):
    """Each month loses 200 + 800 + 200 = 1200 roubles, and saves 70 on fuel."""
    figures = {
        "balance_mwh": "100",
        "regulated_mwh": "20",
        "regulated_price": "10",
        "available_mw": "11",
        "own_use_mw": "1",
        "capacity_price": "40",
        "seasonal": "0.5",
    }
    months = [{"month": str(Month(2025, 1) + index), **figures} for index in range(count)]
    snapshot = {"delay_months": count, "average_price": "10", "regulated_tariff": "1"}
    return snapshot | {"months": months} | changes


def test_the_example(capsys):
    status, [result] = run_json(capsys, "calc", "delay-loss", EXAMPLES / "delay-loss.json")
    assert status == 0
    assert_matches(result, example("delay-loss.expected"))


@pytest.mark.parametrize(
    ("months", "saving", "total"),
    [
        (1, "70", "1130"),
        (2, "200", "2200"),
        (12, "13200", "1200"),
        (13, "15600", "0"),
        (14, "16800", "0"),
    ],
)
def test_the_saving_grows_from_fuel_alone_to_the_whole_loss(months, saving, total):
    assert_matches(CALCULATOR.run(delay(months)), {"saving": saving, "total": total})


def test_the_explanation_names_the_year_of_the_data_and_marks_the_reconstruction():
    steps = {step["key"]: step for step in CALCULATOR.run(delay(1))["steps"]}
    assert steps["lost_regulated"]["subject"] == "январь 2025 по данным за январь 2026"
    assert [key for key, step in steps.items() if step["mark"] != "stated"] == ["fuel_saving"]


def test_a_second_year_of_delay_may_have_its_own_price():
    snapshot = delay(13)
    assert "несколько лет" in CALCULATOR.run(snapshot)["warnings"][0]
    snapshot["months"][12]["average_price"] = "20"
    assert_matches(CALCULATOR.run(snapshot), {"lost_day_ahead": "11200", "warnings": []})


def test_fewer_months_than_the_delay_are_pointed_out():
    [warning] = CALCULATOR.run(delay(2, delay_months=5))["warnings"]
    assert "на 5 мес." in warning


def test_without_notice_the_loss_is_the_penalty_and_the_outage_loss():
    snapshot = {"notified": False, "penalty": "1000000.01", "outage": example("outage-loss")}
    result = CALCULATOR.run(snapshot)
    assert_matches(result, {"total": "24095444.20", "outage": example("outage-loss.expected")})
    assert "Неустойка: 1\xa0000\xa0000,01\xa0₽" in CALCULATOR.report(result)


@pytest.mark.parametrize(
    ("snapshot", "message"),
    [
        (delay(1, delay_months=0), "не меньше одного месяца"),
        (delay(1, delay_months="1.5"), "целым"),
        (delay(1, months=[]), "ни одного месяца"),
        (delay(1, months=delay(1)["months"] * 2), "повторяется"),
        (delay(1, penalty="5"), "неизвестный ключ «penalty»"),
        ({"notified": False, "outage": example("outage-loss")}, "penalty: значение не указано"),
        ({"notified": False, "penalty": "1"}, "outage.installed_mw: значение не указано"),
    ],
)
def test_what_cannot_be_used_is_named(snapshot, message):
    with pytest.raises(InputError, match=message):
        CALCULATOR.run(snapshot)
