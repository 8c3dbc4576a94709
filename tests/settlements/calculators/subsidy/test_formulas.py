import re
from datetime import date
from decimal import Decimal
from random import Random

import pytest

from core.dates import Month
from core.explain import Mark
from settlements.calculators.subsidy import sample
from settlements.calculators.subsidy.expression import Expr
from settlements.calculators.subsidy.inputs import Supply
from tests.settlements.calculators.subsidy.claims import february, march, row, run, step, value
from tests.support import example


def as_whole_and_as_part(month):
    return [
        sample.claim([Supply(month, month.first_day, month.last_day, is_part)])
        for is_part in (False, True)
    ]


def without_own_deviations(claim):
    claim["months"][0] |= dict.fromkeys(("own_up_kwh", "own_down_kwh"), "0")
    claim["months"][0] |= dict.fromkeys(("own_up_cost", "own_down_cost"), "0")
    for hour in claim["hours"]:
        hour |= {"own_up_kwh": "0", "own_down_kwh": "0"}
    return claim


@pytest.mark.parametrize("month", [Month(2016, 2), Month(2017, 2), Month(2017, 3), Month(2025, 1)])
def test_a_part_that_spans_the_month_equals_the_whole_month(month):
    whole, part = (run(claim)["months"][0] for claim in as_whole_and_as_part(month))
    assert whole["subsidy"] > 0
    assert (whole.pop("part"), part.pop("part")) == (False, True)
    assert part == whole


def test_a_profitable_month_does_not_reduce_another_months_subsidy():
    claim = example("subsidy")
    claim["months"][1]["revenue_usd"] = "90000000"
    result = run(claim)
    assert result["months"][1]["revenue"] > sum(month["costs"] for month in result["months"])
    assert result["months"][1]["subsidy"] == 0
    assert result["total"] == Decimal(example("subsidy.expected")["months"][0]["subsidy"])


@pytest.mark.parametrize(("month_mw", "k3"), [("140", "0.5"), ("70", "1"), ("69", "1"), ("0", "1")])
def test_k3_is_capped_and_its_peaks_are_divided_by_the_months_working_days(month_mw, k3):
    claim = without_own_deviations(february()) | {"deviations": []}
    claim["months"][0]["peak_mw"] = month_mw
    for day in claim["days"]:
        day |= {"peak_planned_mw": "90", "flow_mw": "45"}
    result = run(claim)
    assert value(result, "P факт(mf)") == 90 * 14 / 18
    assert value(result, "P GRKP(mf)") == 45 * 14 / 18
    assert value(result, "K3") == Decimal(k3)


def test_units_of_the_tariffs():
    claim = march()
    claim["hours"] = [hour | {"actual_kwh": "1000"} for hour in claim["hours"]]
    claim["days"] = [day | {"flow_mw": "3"} for day in claim["days"]]
    claim["months"][0] |= {
        **dict.fromkeys(("ats_tariff", "cfr_tariff", "so_tariff", "broker_tariff"), "2"),
        "upkeep_tariff": "100000",
        "export_kwh": "744000",
        "day_ahead_kwh": "700000",
        "balancing_kwh": "50000",
    }
    result = run(claim)
    assert value(result, "S АТС(m)") == value(result, "S ЦФР(m)") == 744 * 2
    assert value(result, "S СО-э(m)") == 750 * 2
    assert value(result, "S ТБ(m)") == 744_000 * 2
    assert value(result, "S ФСК-м(m)") == 3 * 100_000


@pytest.mark.parametrize(("own_down", "excess_mw"), [("2000", "3"), ("-2000", "3"), ("6000", "0")])
def test_deviations_are_netted_in_the_peak_hour_and_turned_into_mw(own_down, excess_mw):
    claim = february()
    row(claim, "days", "2017-02-07")["peak_hour"] = "1"
    row(claim, "hours", "2017-02-07T00:00").update(
        own_up_kwh="0", own_down_kwh=own_down, own_down_rate="1"
    )
    claim["deviations"] = [
        {"hour": "2017-02-07T00:00", "initiative": "ив1", "kwh": 5000, "rate": 1}
    ]
    assert value(run(claim), "W(ΔO+)", "07.02.2017") == Decimal(excess_mw)


@pytest.mark.parametrize(
    ("section", "flow_mw", "mark"),
    [
        ((5, 9, 7), 2, Mark.STATED),
        ((5, 7, 7), 2, Mark.RECONSTRUCTED),
        ((-5, 0, -7), 0, Mark.RECONSTRUCTED),
    ],
)
def test_hour_t_is_the_peak_hour_with_the_sections_greatest_flow(section, flow_mw, mark):
    claim = march()
    claim["months"][0]["peak_hours"] = "9–10; 20"
    del row(claim, "days", "2017-03-01")["flow_mw"]
    hours = zip(("08", "09", "19", "12"), (*section, 99), (1000, 2000, 3000, 4000), strict=True)
    for hour, in_section, in_gtp in hours:
        row(claim, "hours", f"2017-03-01T{hour}:00").update(section_kwh=in_section, flow_kwh=in_gtp)
    result = run(claim)
    assert value(result, "P GRKP(d, t)", "01.03.2017") == flow_mw
    assert step(result, "2017-03.flow.1")["mark"] == mark


def test_a_zero_denominator_shares_by_days_and_says_so():
    claim = without_own_deviations(sample.snapshot(date(2017, 2, 22), date(2017, 2, 28)))
    result = run(claim)
    assert value(result, "K2") == Decimal(7) / 28
    assert step(result, "2017-02.k2")["mark"] == Mark.RECONSTRUCTED
    assert any("знаменатель (K2) равен нулю" in warning for warning in result["warnings"])


def test_a_part_of_days_off_pays_for_no_capacity_and_no_upkeep():
    result = run(sample.snapshot(date(2017, 2, 23), date(2017, 2, 26)))
    assert value(result, "S buy-PW(mf)") == value(result, "S ФСК-м(mf)") == 0
    assert value(result, "S buy-RSV(mf)") > 0


def test_the_operators_calendar_changes_the_working_days():
    claim = february() | {"calendar": {"overrides": {"2017-02-01": False, "2017-02-28": False}}}
    result = run(claim)
    assert value(result, "D(m)") == 16
    assert value(result, "рабочие дни") == "7, 8, 9, 10, 13, 14, 15, 16, 17, 20, 21, 22, 27"


def test_half_a_kopeck_survives_beside_a_trillion_and_rounds_up():
    claim = march()
    month = claim["months"][0]
    month |= {key: "0" for key in month if key != "month"}
    month |= {"usd_rate": "1", "day_ahead_cost": "999999999999.99"}
    month |= {"export_kwh": "1", "broker_tariff": "0.005"}
    claim["objects"] = [each | {"amount": "0"} for each in claim["objects"]]
    assert run(claim)["total"] == 10**12


def test_a_period_outside_the_rules_is_marked():
    assert step(run(february()), "2017-02.costs")["mark"] == Mark.STATED
    result = run(sample.snapshot(date(2017, 2, 8), date(2017, 2, 28)))
    assert step(result, "2017-02.costs")["mark"] == Mark.RECONSTRUCTED
    assert any("по аналогии" in warning for warning in result["warnings"])


def test_every_clause_from_9_to_57_is_explained_and_every_reference_leads_somewhere():
    claim = example("subsidy")
    steps = run(claim)["steps"]
    assert {int(each["clause"].split()[-1]) for each in steps} == set(range(9, 58))
    keys = {each["key"] for each in steps}
    for ref in {term["ref"] for each in steps for term in each["terms"]} - keys - {""}:
        table, index, key = re.fullmatch(r"(\w+)(?:\[(\d+)]\.(\w+))?", ref).groups()
        assert claim[table][int(index)][key] if index else claim[table]


def test_the_report_holds_every_given_value():
    claim = february()
    result = run(claim)
    reported = {each["value"] for each in result["parameters"] if each["issuer"]}
    reported |= {number for each in result["series"] for number in each["values"].values()}
    given = {
        Decimal(cell)
        for table in ("months", "objects", "days", "hours", "initiatives", "deviations")
        for each in claim[table]
        for cell in each.values()
        if re.fullmatch(r"-?[\d.]+", cell)
    }
    # A rate in an hour with no deviation enters no formula.
    idle = {h.get("own_down_rate") for h in claim["hours"] if h.get("own_down_kwh") == "0"} - {None}
    assert given - reported <= set(map(Decimal, idle))
    assert value(result, "дата штрафов") == "01.07.2017"


def test_the_order_of_rows_changes_no_figure():
    claim = example("subsidy")
    expected = run(claim)
    for table in claim.values():
        if isinstance(table, list):
            Random(1).shuffle(table)
    claim["months"].sort(key=lambda month: month["month"], reverse=True)
    shuffled = run(claim)
    assert [s["numbers"] for s in shuffled.pop("steps")] == [
        s["numbers"] for s in expected.pop("steps")
    ]
    assert shuffled == expected


def test_notation_keeps_the_brackets_that_matter():
    a, b, c = map(Expr.constant, (8, 4, 2))
    for formula, text in [
        (a - (b - c), "8 − (4 − 2)"),
        (a + (b - c), "8 + 4 − 2"),
        ((a + b) * c, "(8 + 4) × 2"),
        (a / (b * c), "8 / (4 × 2)"),
    ]:
        assert formula.template() == (text, {})
