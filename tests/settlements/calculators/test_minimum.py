import pytest

from core.errors import InputError
from settlements.calculators.minimum import CALCULATOR
from tests.support import EXAMPLES, assert_matches, example, run_json

NOON = "2025-07-01T12:00"


def unit(code, **changes):
    return {"code": code, "block": True, "optimised": True, "passport_min_mw": "80"} | changes


def run(code, started, **changes):
    hours = {"first": NOON, "last": NOON}
    return {"unit": code, **hours, "started": started, "planned_min_mw": "100"} | changes


def noon(*runs, units=None, thermal=True, actual="100", notified="100"):
    row = {"hour": NOON, "actual_min_mw": actual, "notified_min_mw": notified, "delta9_mw": "7"}
    units = units or [unit("A"), unit("B"), unit("C")]
    snapshot = {"thermal": thermal, "units": units, "runs": list(runs), "hours": [row]}
    return CALCULATOR.run(snapshot)["hours"][0]


def test_the_example(capsys):
    status, [result] = run_json(capsys, "calc", "minimum", EXAMPLES / "minimum.json")
    assert status == 0
    assert_matches(result, example("minimum.expected"))


@pytest.mark.parametrize(("actual", "increase"), [("90", 0), ("100", 0), ("130", 30)])
def test_the_increase_is_never_negative(actual, increase):
    assert noon(run("A", "vsvgo"), actual=actual)["increase_mw"] == increase


@pytest.mark.parametrize(
    ("late", "actual", "increase"),
    [(None, "100", 80), ("60", "100", 80), ("95", "100", 95), ("95", "220", 120)],
)
def test_an_extra_unit_counts_at_the_greater_of_its_notice_and_passport(late, actual, increase):
    assert noon(run("A", "extra", late_min_mw=late), actual=actual)["increase_mw"] == increase


def test_extra_units_add_up():
    assert noon(run("A", "extra"), run("B", "extra", late_min_mw="90"))["increase_mw"] == 170


@pytest.mark.parametrize(
    ("thermal", "third", "planned"),
    [
        pytest.param(True, {}, 100, id="only what the system operator started"),
        pytest.param(False, {}, 200, id="not thermal"),
        pytest.param(True, {"optimised": False}, 200, id="a block outside ВСВГО"),
        pytest.param(True, {"block": False}, 200, id="not only blocks"),
    ],
)
@pytest.mark.parametrize("started", ["vsvgo", "schedule", "dispatcher"])
def test_the_planned_minimum(thermal, third, planned, started):
    units = [unit("A"), unit("B"), unit("C", **third)]
    hour = noon(run("A", started), run("B", "participant"), units=units, thermal=thermal)
    assert hour["planned_min_mw"] == planned


def test_equipment_that_is_not_a_block_has_no_planned_minimum():
    assert noon(run("A", "vsvgo"), units=[unit("A", block=False)])["planned_min_mw"] == 0


@pytest.mark.parametrize(
    ("runs", "delta9"), [([], 0), ([run("A", "vsvgo")], 7), ([run("A", "vsvgo", forced=True)], 7)]
)
def test_delta9_counts_only_while_equipment_runs_forced_or_not(runs, delta9):
    assert noon(*runs)["delta9_mw"] == delta9


@pytest.mark.parametrize(
    ("runs", "message"),
    [
        ([run("X", "vsvgo")], r"runs\[0\].unit: ЕГО «X» нет в составе ГТП"),
        ([run("A", "vsvgo"), run("A", "extra")], "указан в двух строках"),
        ([run("A", "vsvgo", last="2025-07-01T11:00")], "последний час раньше первого"),
        ([run("A", "vsvgo", planned_min_mw=None)], "его минимум не указан"),
        ([run("A", "extra")], r"units\[0\].passport_min_mw"),
    ],
)
def test_what_cannot_be_used_is_named(runs, message):
    with pytest.raises(InputError, match=message):
        noon(*runs, units=[unit("A", passport_min_mw=None)])
