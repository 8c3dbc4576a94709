from datetime import date

import pytest

from settlements.calculators.subsidy import sample
from tests.settlements.calculators.subsidy.claims import february, run
from tests.settlements.calculators.subsidy.spreadsheet import EITHER, PART, WHOLE, recalculated
from tests.support import EXAMPLES, assert_matches, example, run_json

MONTH_SUMS = {
    "market": ("14", "15"),
    "grid": ("37", "38"),
    "infrastructure": ("44", "45"),
    "other": ("56", "56"),
    "costs": ("12", "13"),
    "revenue": ("11", "11"),
    "subsidy": ("rounded", "rounded"),
}
# Clauses that give more than one figure: the spreadsheet's cell holds the one not listed here.
BY_SYMBOL = {"K1", "K2", "K3"}
INTERMEDIATE = {"C(m) округл.", "доля экспорта"}


def capped():
    claim = february()
    claim["months"][0]["peak_mw"] = "90"
    return claim


def floored():
    """A part, a whole month that makes a profit, and a part that ends early."""
    claim = sample.snapshot(date(2017, 2, 22), date(2017, 4, 11))
    claim["months"][1]["revenue_usd"] = "9000000"
    return claim


CLAIMS = {"example": lambda: example("subsidy"), "capped": capped, "floored": floored}


@pytest.fixture(scope="module")
def spreadsheets(tmp_path_factory):
    claims = {name: make() for name, make in CLAIMS.items()}
    return recalculated(claims, tmp_path_factory.mktemp("subsidy"))


def kopecks(number):
    return f"{number:.2f}"


def expected_from(cells, claim):
    return {
        "total": kopecks(cells["total"]),
        "months": [
            {"month": month["month"]}
            | {
                key: kopecks(cells[month["month"]][clauses["first_day" in month]])
                for key, clauses in MONTH_SUMS.items()
            }
            for month in claim["months"]
        ],
    }


@pytest.mark.parametrize("name", CLAIMS)
def test_sums_agree_with_the_spreadsheet_to_the_kopeck(spreadsheets, name):
    claim = CLAIMS[name]()
    assert_matches(run(claim), expected_from(spreadsheets[name], claim))


@pytest.mark.parametrize("name", CLAIMS)
def test_every_clause_agrees_with_the_spreadsheet(spreadsheets, name):
    result = run(CLAIMS[name]())
    for month in result["months"]:
        computed = {
            p["symbol"] if p["symbol"] in BY_SYMBOL else p["clause"]: float(p["value"])
            for p in result["parameters"]
            if p["month"] == month["month"]
            and not (p["issuer"] or p["subject"] or p["symbol"] in INTERMEDIATE)
        }
        cells = spreadsheets[name][str(month["month"])]
        clauses = (EITHER | (PART if month["part"] else WHOLE)).keys() - {"Dm"}
        assert computed == pytest.approx({key: cells[key] for key in clauses}, rel=1e-11)


def test_the_spreadsheets_reach_the_cap_and_the_floor(spreadsheets):
    assert spreadsheets["example"]["2017-02"]["K3"] < spreadsheets["capped"]["2017-02"]["K3"] == 1
    assert spreadsheets["floored"]["2017-03"]["rounded"] == 0 < spreadsheets["floored"]["total"]


def test_the_examples_expected_result_is_the_spreadsheets(spreadsheets):
    assert example("subsidy.expected") == expected_from(spreadsheets["example"], example("subsidy"))


def test_the_command_gives_the_expected_result(capsys):
    status, (result,) = run_json(capsys, "calc", "subsidy", EXAMPLES / "subsidy.json")
    assert status == 0
    assert_matches(result, example("subsidy.expected"))
    assert result["warnings"] == []
