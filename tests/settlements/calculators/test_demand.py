from decimal import Decimal

import pytest

from core.errors import InputError
from settlements.calculators.demand import CALCULATOR
from tests.support import EXAMPLES, assert_matches, example, run_json


def unit(*periods, mw="100", thermal=True, name="ТГ-1"):
    rows = [dict(zip(("from", "to", "state"), period, strict=True)) for period in periods]
    return {"name": name, "installed_mw": mw, "thermal": thermal, "periods": rows}


def off_at_first(state, last_day, **options):
    """In `state` from 1 January 2022 to that day of January, then running."""
    return unit(
        ("2022-01-01", f"2022-01-{last_day:02}", state),
        (f"2022-01-{last_day + 1:02}", "2025-12-31", "running"),
        **options,
    )


def gtp(*units, code="A", zone="1", heating=False, **more):
    return {"gtp": code, "zone": zone, "heating": heating, "units": list(units), **more}


def demand(*gtps, month="2026-01"):
    return CALCULATOR.run({"month": month, "gtps": list(gtps)})["gtps"]


ALWAYS_RUNNING = unit(("2000-01-01", "2099-12-31", "running"))


def test_example(capsys):
    status, [result] = run_json(capsys, "calc", "demand", EXAMPLES / "demand.json")

    assert status == 0
    assert_matches(result, example("demand.expected"))
    assert "0,8504" in "".join(CALCULATOR.report(CALCULATOR.run(example("demand"))))


@pytest.mark.parametrize(
    ("zone", "heating", "days"),
    [("1", False, 1461), ("1", True, 1461 - 4 * 153), ("2", True, 1461 - 4 * 92)],
)
def test_a_heating_gtp_leaves_out_the_summer(zone, heating, days):
    [row] = demand(gtp(ALWAYS_RUNNING, zone=zone, heating=heating))

    assert (row["control_days"], row["indicator"]) == (days, 1)


def test_the_repair_limit_is_the_mean_of_thermal_units_of_the_same_type_and_zone():
    rows = demand(
        gtp(off_at_first("agreed_repair", 20), code="A"),
        gtp(off_at_first("outage", 4, mw="300"), code="B"),
        gtp(off_at_first("modernisation", 30), code="C"),
        gtp(off_at_first("agreed_repair", 30, thermal=False), code="D"),
        gtp(off_at_first("agreed_repair", 25), code="E", zone="2"),
        gtp(off_at_first("agreed_repair", 15), code="F", heating=True),
    )

    # (100 × 20 + 300 × 4 + 100 × 0) / 500 = 6.4
    assert [row["repair_limit"] for row in rows] == [6, 6, 6, 6, 25, 15]
    lost = [row["control_days"] - row["qualifying_days"]["ТГ-1"] for row in rows]
    assert lost == [14, 4, 24, 24, 0, 0]


def test_without_thermal_units_the_limit_must_be_given():
    hydro = off_at_first("agreed_repair", 30, thermal=False)

    with pytest.raises(InputError, match="repair_limit"):
        demand(gtp(hydro))
    assert demand(gtp(hydro, repair_limit=10))[0]["indicator"] == Decimal("0.9863")  # 1441 / 1461


@pytest.mark.parametrize(
    ("periods", "message"),
    [
        ([("2022-01-03", "2025-12-31")], "ЕГО ТГ-1: не указано .* с 01.01.2022 по 02.01.2022"),
        ([("2022-01-01", "2025-12-30")], "с 31.12.2025 по 31.12.2025"),
        ([("2022-01-01", "2023-05-05"), ("2023-05-05", "2025-12-31")], "05.05.2023 указано дважды"),
        ([("2025-12-31", "2022-01-01")], "заканчивается раньше"),
    ],
)
def test_every_day_needs_one_state(periods, message):
    with pytest.raises(InputError, match=message):
        demand(gtp(unit(*((*period, "running") for period in periods))))


def test_a_gtp_needs_units():
    with pytest.raises(InputError, match="ни одной ЕГО"):
        demand(gtp())


def differentiation(month="2026-01", **given):
    return demand(gtp(ALWAYS_RUNNING, differentiation=given), month=month)[0]["differentiation"]


@pytest.mark.parametrize(
    "case",
    [
        "non_price_zone",
        "no_capacity_for_12_months",
        "first_modernisation_month",
        "former_non_price",
    ],
)
def test_differentiation_is_one_in_the_four_listed_cases(case):
    assert differentiation(**{case: True}) == 1
    with pytest.raises(InputError, match="равен 1"):
        differentiation(value="0.99", **{case: True})


def test_former_non_price_territories_lose_the_exception_in_2029():
    assert differentiation("2028-12", former_non_price=True) == 1
    assert differentiation("2029-01", former_non_price=True, value="1.2") == Decimal("1.2")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"value": "1.0001", "innovative": True}, "не больше 1"),
        ({"value": "0.12345"}, "допустимо 4"),
        ({"innovative": True}, "не указан показатель"),
    ],
)
def test_differentiation_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        differentiation(**given)
