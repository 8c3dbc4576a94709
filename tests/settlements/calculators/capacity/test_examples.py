import json

import pytest

from benchmarks import plain_capacity
from core import jsonio
from orem.cli import main
from settlements.calculators.capacity import CALCULATOR
from tests.support import EXAMPLES, ROOT, assert_matches, example, run_json

NAMES = ["capacity-january", "capacity-october"]


@pytest.mark.parametrize("name", NAMES)
def test_the_command_gives_the_expected_result(capsys, name):
    status, [result] = run_json(capsys, "calc", "capacity", EXAMPLES / f"{name}.json")

    assert status == 0
    assert_matches(result, example(f"{name}.expected"))


@pytest.mark.parametrize("name", NAMES)
def test_the_oracle_gives_it_too(name):
    assert_matches(plain_capacity.settle(example(name)), example(f"{name}.expected"))


@pytest.mark.parametrize("name", NAMES)
def test_the_fast_json_is_the_ordinary_json(name):
    snapshot = example(name)
    snapshot["consumers"][2]["participant"] = 'ООО "Ромашка" \\ {0}'
    snapshot["generators"][0]["participant"] = '"}'
    snapshot["consumers"][2]["advance_mw"] = "99999"
    result = CALCULATOR.run(snapshot)

    text = "".join(jsonio.stream(result))

    assert text == jsonio.dumps(result)
    assert any(line["final"].startswith("-") for line in json.loads(text)["lines"])


def test_the_report_is_russian_and_admits_the_reconstruction(capsys):
    assert main(["calc", "capacity", str(EXAMPLES / "capacity-january.json")]) == 0

    report = capsys.readouterr().out.replace("\u00a0", " ")
    assert "восстановлена" in report
    assert "G0000005: Нет права" in report
    assert "стоимость 107 768 248,96 ₽, авансы 85 314 892,98 ₽, итог 22 453 355,98 ₽" in report


def test_the_month_that_the_manual_works_through():
    expected = example("capacity-by-hand.expected")
    manual = (ROOT / "docs/calculations.md").read_text(encoding="utf-8").replace(",", "")

    assert_matches(CALCULATOR.run(example("capacity-by-hand")), expected)
    for line in expected["lines"]:
        figures = [line["supplier"], line["buyer"], line["amount"], line["advances"][0]]
        assert " | ".join([*figures, line["final"]]) in manual
