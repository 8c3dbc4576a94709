from decimal import Decimal

import pytest

from core.errors import InputError
from settlements.calculators.restriction import CALCULATOR
from tests.support import EXAMPLES, assert_matches, example, run_json

UNCONFIRMED = {"confirmed": False, "registered_mw": "35", "actual_mw": None}


def july(output=(), **changes):
    """300 MW with 20 declared, so the threshold is 280. Other hours give 250."""
    hourly = ["250"] * 744
    for hours, value in output:
        for hour in hours:
            hourly[hour] = value
    snapshot = {"month": "2025-07", "installed_mw": "300", "declared_mw": "20", "base_mw": "35"}
    return snapshot | {"tests": [], "hourly_mw": hourly} | changes


def confirmed(actual):
    return {"confirmed": True, "registered_mw": "20", "actual_mw": actual}


def test_the_example(capsys):
    status, [result] = run_json(capsys, "calc", "restriction", EXAMPLES / "restriction.json")
    assert status == 0
    assert_matches(result, example("restriction.expected"))


@pytest.mark.parametrize(
    ("count", "output", "expected"),
    [(23, "290", UNCONFIRMED), (24, "280", confirmed("20")), (24, "279.999", UNCONFIRMED)],
)
def test_24_hours_anywhere_in_the_month(count, output, expected):
    assert_matches(CALCULATOR.run(july([(range(0, count * 30, 30), output)])), expected)


@pytest.mark.parametrize(
    ("hours", "tests", "expected"),
    [
        pytest.param(range(100, 107), [[100, 111]], UNCONFIRMED, id="7 in a row"),
        pytest.param(range(100, 108), [[100, 107]], confirmed("10"), id="8 in a row"),
        pytest.param(range(100, 108), [], UNCONFIRMED, id="outside a test"),
        pytest.param(range(100, 108), [[101, 111]], UNCONFIRMED, id="one hour before the test"),
        pytest.param(range(100, 108), [[100, 103], [104, 107]], UNCONFIRMED, id="two tests"),
        pytest.param({*range(100, 112)} - {105}, [[100, 111]], UNCONFIRMED, id="broken run"),
        pytest.param(range(736, 744), [[736, 743]], confirmed("10"), id="the last hours"),
    ],
)
def test_8_hours_in_a_row_within_one_test(hours, tests, expected):
    assert_matches(CALCULATOR.run(july([(hours, "290")], tests=tests)), expected)


@pytest.mark.parametrize(
    ("elsewhere", "actual", "proving"),
    [("281", "11", 9), ("299", "4.6", 25)],  # (9 × 289 + 16 × 299) / 25 = 295.4
)
def test_the_highest_mean_of_a_whole_run_or_of_all_hours_counts(elsewhere, actual, proving):
    output = [(range(8), "290"), ([8], "281"), (range(200, 216), elsewhere)]
    result = CALCULATOR.run(july(output, tests=[[0, 20]]))
    assert_matches(result, confirmed(actual))
    assert len(result["proving_hours"]) == proving


def test_a_declared_excess_over_installed_capacity_raises_the_threshold():
    result = CALCULATOR.run(july([(range(24), "306"), ([30], "304")], declared_mw="-5"))
    assert_matches(result, {"registered_mw": "-5", "actual_mw": "-6", "qualifying_hours": 24})


@pytest.mark.parametrize("declared", ["35", "40"])
def test_a_restriction_not_below_the_base_needs_no_hours(declared):
    result = CALCULATOR.run(july(declared_mw=declared, hourly_mw=[]))
    assert_matches(result, {"confirmed": True, "registered_mw": declared, "actual_mw": None})
    assert [step["mark"] for step in result["steps"]] == ["reconstructed"]


def block_test(output, tests, **changes):
    hourly = [None] * 10 + output
    block = {"installed_mw": "100", "declared_mw": "5", "base_mw": "20", "hourly_mw": hourly}
    return july(hourly_mw=[], tests=tests, block=block | changes, block_only=False)


@pytest.mark.parametrize(
    ("output", "last", "expected"),
    [
        pytest.param(["90", "100"] * 4, 17, confirmed("5"), id="the mean counts, not each hour"),
        pytest.param(["95"] * 7 + ["94.999"], 17, UNCONFIRMED, id="compared before rounding"),
        pytest.param(["100"] * 8, 16, UNCONFIRMED, id="7 hours"),
        pytest.param(["96"] * 8 + ["50"], 18, UNCONFIRMED, id="the whole test counts"),
    ],
)
def test_one_block_tested_alone(output, last, expected):
    assert_matches(CALCULATOR.run(block_test(output, [[10, last]])), expected)


def test_a_block_that_explains_only_part_of_the_drop_is_pointed_out():
    assert not CALCULATOR.run(block_test(["96"] * 8, [[10, 17]]))["warnings"]
    [warning] = CALCULATOR.run(block_test(["96"] * 8, [[10, 17]], base_mw="6"))["warnings"]
    assert "только на 1" in warning


@pytest.mark.parametrize(
    ("snapshot", "message"),
    [
        (july([([25], None)]), "hourly_mw: нет выработки за часы: 02.07.2025 01:00"),
        (july(hourly_mw=["290"] * 743), "за часы: 31.07.2025 23:00"),
        (july(hourly_mw=["290"] * 745), "значений 745, а часов в месяце 744"),
        (july(tests=[[740, 744]]), r"tests\[0\]: час 744 вне месяца"),
        (july(tests=[[9, 1]]), "заканчивается раньше"),
        (july(tests=[[0, 9]] * 201), "больше 200"),
        (july(tests=[[9]]), "двумя числами"),
        (july(declared_mw="301"), "declared_mw: ограничение больше установленной"),
        (july(base_mw=None), "base_mw: значение не указано"),
        (july(group_restriction=True), "общегрупповых"),
        (july(block_only=False), "неблочные ГЕМ"),
        (block_test(["96"] * 7, [[10, 17]]), "block.hourly_mw: .* 01.07.2025 17:00"),
        (block_test(["96"] * 8, [[10, 17]], base_mw="5"), "ниже прошлогоднего по этому блоку"),
    ],
)
def test_what_cannot_be_used_is_named(snapshot, message):
    with pytest.raises(InputError, match=message):
        CALCULATOR.run(snapshot)


def test_a_declared_mean_is_registered_unrounded():
    result = CALCULATOR.run(july([(range(24), "290")], declared_mw="20.0005"))
    assert result["registered_mw"] == Decimal("20.0005")
