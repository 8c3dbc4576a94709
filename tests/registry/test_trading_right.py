import pytest

from core.errors import InputError
from orem.cli import main
from registry.rules.trading_right import CALCULATOR
from tests.support import EXAMPLES, assert_matches, example, run_json

CASE = {
    "equipment_type": "sngo",
    "registered_on": "2025-07-01",
    "listed": True,
    "board_decision_on": "2025-12-26",
    "act_approved_on": "2025-11-10",
    "act_in_force_on": "2025-12-20",
}


def test_the_example(capsys):
    status, [result] = run_json(capsys, "calc", "trading-right", EXAMPLES / "trading-right.json")
    assert status == 0
    assert_matches(result, example("trading-right.expected"))


def test_the_report_gives_the_date_and_its_reason(capsys):
    main(["calc", "trading-right", str(EXAMPLES / "trading-right.json")])
    assert (
        "Право возникает с 01.02.2026, так как акт Правительства вступил в силу 29.12.2025, "
        "то есть после 20-го числа."
    ) in capsys.readouterr().out


@pytest.mark.parametrize(
    ("in_force_on", "starts_on"),
    [
        ("2025-12-01", "2026-01-01"),
        ("2025-12-20", "2026-01-01"),
        ("2025-12-21", "2026-02-01"),
        ("2025-11-30", "2026-01-01"),
        ("2028-02-29", "2028-04-01"),
    ],
)
def test_the_twentieth(in_force_on, starts_on):
    assert str(CALCULATOR.run(CASE | {"act_in_force_on": in_force_on})["starts_on"]) == starts_on


@pytest.mark.parametrize(
    ("change", "reasons"),
    [
        ({"act_in_force_on": None}, ["act_not_in_force"]),
        ({"act_in_force_on": None, "act_approved_on": None}, ["act_not_in_force"]),
        ({"board_decision_on": None}, ["no_board_decision"]),
        ({"listed": False}, ["not_listed"]),
        ({"registered_on": "2025-11-09"}, []),
        ({"registered_on": None}, ["registered_too_late"]),
        (
            {"registered_on": None, "act_in_force_on": None, "act_approved_on": None},
            ["act_not_in_force"],
        ),
        ({"registered_on": "2025-11-10"}, ["registered_too_late"]),
        ({"equipment_type": "kommod", "selection_on": "2025-07-02"}, []),
        ({"equipment_type": "kommod", "selection_on": "2025-07-01"}, ["registered_too_late"]),
        (
            {
                "act_in_force_on": None,
                "board_decision_on": None,
                "listed": False,
                "registered_on": "2026-01-01",
            },
            ["act_not_in_force", "no_board_decision", "not_listed", "registered_too_late"],
        ),
    ],
)
def test_reasons(change, reasons):
    result = CALCULATOR.run(CASE | change)
    assert result["reasons"] == reasons
    assert result["granted"] is (not reasons)
    assert (result["starts_on"] is None) is bool(reasons)


def test_a_late_decision_warns_and_does_not_move_the_start():
    result = CALCULATOR.run(CASE | {"board_decision_on": "2026-03-05"})
    assert (str(result["starts_on"]), len(result["warnings"])) == ("2026-01-01", 1)
    assert CALCULATOR.run(CASE | {"board_decision_on": "2026-01-01"})["warnings"] == []


def test_other_types_get_only_a_proposal_from_the_decision_date():
    result = CALCULATOR.run({"equipment_type": "kom", "board_decision_on": "2026-03-21"})
    assert (str(result["starts_on"]), result["proposed"]) == ("2026-05-01", True)
    assert CALCULATOR.run(CASE)["proposed"] is False
    assert CALCULATOR.run({"equipment_type": "kom"})["reasons"] == ["no_board_decision"]


@pytest.mark.parametrize("key", ["equipment_type", "listed", "act_approved_on"])
def test_a_missing_input_is_named(key):
    with pytest.raises(InputError, match=key):
        CALCULATOR.run(CASE | {key: None})
