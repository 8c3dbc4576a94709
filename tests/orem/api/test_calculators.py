import json

import pytest

from forms_app.excel import write_package
from orem.api import limits
from settlements.calculators import catalogue
from tests.orem.api.programs import answer, refusal
from tests.support import EXAMPLES, assert_matches, example, run_json

METERED = {"series": [{"day": "2025-07-01", "hourly_kwh": ["20,00", "20.00", "1 234,56", 0.1] * 6}]}


def inputs_of(kind):
    return [path for path in sorted(EXAMPLES.glob(f"{kind}*")) if ".expected" not in path.name]


@pytest.mark.parametrize("path", inputs_of("application"), ids=lambda path: path.stem)
def test_validation_answers_as_orem_check_does(api, capsys, tmp_path, path):
    workbook = tmp_path / "заявление.xlsx"
    workbook.write_bytes(write_package(example(path.stem)))
    _, [of_json, of_workbook] = run_json(capsys, "check", path, workbook)

    assert answer(api.post("validate/", path.read_bytes())) == of_json
    assert answer(api.upload("validate/", path.name, path.read_bytes())) == of_json
    assert answer(api.upload("validate/", workbook.name, workbook.read_bytes())) == of_workbook


@pytest.mark.parametrize("kind", sorted(set(catalogue.MODULES) - {"debt", "metering"}))
def test_a_calculator_answers_as_orem_calc_does(api, capsys, kind):
    path = inputs_of(kind)[0]
    status, [expected] = run_json(capsys, "calc", kind, path)

    assert status == 0
    assert answer(api.post(f"calculators/{kind}/", path.read_bytes())) == expected


def test_a_calculator_takes_a_table_and_its_options(api):
    table = (EXAMPLES / "debt.csv").read_bytes()

    result = answer(api.upload("calculators/debt/?on=30.06.2025", "долги.csv", table))

    assert_matches(result, example("debt.expected"))
    assert api.upload("calculators/debt/", "долги.csv", table).json()["findings"][0]["path"] == "on"


def test_numbers_are_exact_on_their_way_to_a_calculator(api):
    [day] = answer(api.post("calculators/metering/", METERED))["series"]
    assert day["total_kwh"] == "7647.96"  # 6 × (20 + 20 + 1234.56 + 0.1)


def test_a_calculators_complaint_is_the_commands_own(api, capsys, tmp_path):
    path = tmp_path / "a.json"
    path.write_text(json.dumps({"series": [{"day": "вчера", "hourly_kwh": [1] * 24}]}))
    _, [expected] = run_json(capsys, "calc", "metering", path)

    response = api.post("calculators/metering/", path.read_bytes())

    assert refusal(response) == (400, "bad_input")
    assert expected["error"].endswith(response.json()["error"])
    assert response.json()["findings"][0]["path"] == "series[0].day"


def test_input_is_bounded(api):
    heavy = b" " * (4 * 1024 * 1024) + b"{}"
    assert refusal(api.post("calculators/capacity/", heavy)) == (413, "too_large")
    assert refusal(api.upload("calculators/capacity/", "a.json", heavy)) == (413, "too_large")
    assert refusal(api.post("validate/", heavy)) == (413, "too_large")


def test_calculations_leave_threads_for_everybody_else(api, monkeypatch):
    monkeypatch.setattr(limits, "SLOT_WAIT_SECONDS", 0)
    with limits.heavy_slot(), limits.heavy_slot():
        assert refusal(api.post("calculators/metering/", METERED)) == (429, "throttled")
        assert api.get("me/").status_code == 200
    for _ in range(3):
        api.post("calculators/metering/", {})
    assert api.post("calculators/metering/", METERED).status_code == 200
