from decimal import Decimal

import pytest

from core import jsonio
from settlements.calculators.capacity import CALCULATOR
from tests.settlements.calculators.capacity.months import auction, consumer, generator, lines, run
from tests.support import assert_matches, example

CPI = {"2022": "111.94", "2023": "107.42", "2024": "109.52"}
DECREE = {"decree_in_force_on": "2025-05-30", "extra_factor": "1.5"}


def figure(name, *generators, **options):
    return run(*generators, **options)["generators"][0][name]


def warnings(*generators, **options):
    return [warning["code"] for warning in run(*generators, **options)["warnings"]]


def surcharge(kind, amount="1000", zone="1"):
    return {"participant": "S1", "zone": zone, "kind": kind, "amount": amount}


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"right_starts_on": "2025-03-01", "right_ends_on": "2025-03-01"}, None),
        ({"right_starts_on": "2025-03-02"}, "no_right"),
        ({"right_starts_on": None, "limit_mw": None}, "no_right"),
        ({"right_ends_on": "2025-02-28"}, "no_right"),
        ({"contract": "none", "contract_mw": None}, "no_contract"),
        ({"supply_starts_on": "2025-03-01", "supply_ends_on": "2025-03-31"}, None),
        ({"supply_starts_on": "2025-04-01"}, "outside_supply_period"),
        ({"supply_ends_on": "2025-02-28"}, "outside_supply_period"),
    ],
)
def test_who_takes_part(changes, reason):
    result = run(generator(**changes))

    assert [row["reason"] for row in result["excluded"]] == ([reason] if reason else [])
    assert len(result["generators"]) == len(result["lines"]) == (0 if reason else 1)


@pytest.mark.parametrize(
    ("held_in", "deduction", "index"),
    [(2024, "1", "1"), (2023, "0", "1.1765"), (2022, "1", "1.2812")],
)
def test_index(held_in, deduction, index):
    parameters = {"auctions": {"2025": auction(held_in, deduction=deduction)}, "cpi": CPI}

    assert run(parameters=parameters)["index"] == Decimal(index)


@pytest.mark.parametrize(
    ("month", "price"), [("2025-05", 100), ("2025-06", 150), ("2026-12", 150), ("2027-01", 100)]
)
def test_the_extra_factor_has_its_period_and_stays_out_of_advances(month, price):
    result = run(generator(advance_mw="1"), month=month, parameters=DECREE)

    assert result["zone_prices"]["1"] == price
    assert result["advance_prices"]["1"] == 100


@pytest.mark.parametrize(
    ("changes", "delivered"),
    [
        ({"contract": "dpm", "contract_mw": "80.005"}, "88.006"),
        ({"contract": "forced", "contract_mw": "80"}, "80"),
        ({"limit_mw": "90", "shortfall": {"reactive": "1", "telemetry": "2"}}, "87"),
        ({"installed_mw": "70", "own_use_mw": "5"}, "65"),
        ({"shortfall": {"reactive": "500"}, "own_use_mw": "5"}, "0"),
        (
            {"contract": "renewable", "shortfall": {"reactive": "9", "generation_ability": "2"}},
            "98",
        ),
        ({"contract": "renewable", "own_use_mw": "101"}, "0"),
        ({"contract_mw": "10.001", "supply_indicator": "1.5"}, "15.002"),
        ({"contract": "forced", "supply_indicator": "0.5"}, "100"),
    ],
)
def test_delivered(changes, delivered):
    row = generator(price="1", **changes)

    assert figure("delivered_mw", row, month="2027-03") == Decimal(delivered)


def test_the_official_delivery_wins_and_the_difference_is_shown():
    result = run(generator(delivered_mw="0"))

    expected = {"delivered_mw": "0", "computed_mw": "100", "delivered_difference_mw": "-100"}
    assert_matches(result["generators"], [expected | {"amount": "0"}])
    assert [warning["code"] for warning in result["warnings"]] == ["delivered_differs"]


def test_official_prices_override_the_computed_ones():
    own = generator("G2", official_price="7", nuclear=True)
    parameters = {"official_zone_prices": {"1": "120"}, "nuclear_component": "5"}

    result = run(generator(advance_mw="1"), own, parameters=parameters)

    assert [row["price"] for row in result["generators"]] == [120, 7]
    assert result["advance_prices"]["1"] == 100


@pytest.mark.parametrize(
    ("zone", "contract", "price"), [("1", "kom", 105), ("2", "kom", 100), ("1", "unregulated", 100)]
)
def test_the_nuclear_component_is_for_kom_in_zone_1(zone, contract, price):
    row = generator(zone=zone, contract=contract, nuclear=True)
    options = {"consumers": [consumer(zone=zone, market=contract)]}

    assert figure("price", row, parameters={"nuclear_component": "5"}, **options) == price


def test_a_surcharge_is_spread_over_what_its_participant_sold_under_kom():
    result = run(
        generator(),
        generator("G2", regulated_mw="50"),
        generator("G3", contract="dpm", price="9"),
        generator("G4", "S2"),
        surcharges=[surcharge("kaliningrad")],
    )

    raised = Decimal("106.66666666667")
    assert [row["price"] for row in result["generators"]] == [raised, raised, 9, 100]


def test_warnings():
    foreseen = [surcharge("far_east"), surcharge("former_non_price")]
    assert warnings(surcharges=foreseen) == []
    assert warnings(surcharges=[*foreseen, surcharge("kaliningrad")]) == ["surcharge_pair"]
    assert warnings(surcharges=[surcharge("far_east", zone="2")]) == ["surcharge_without_sales"]
    ignored = generator(price="1", advance_amount="1", purchase_cost="1")
    assert warnings(ignored) == ["unused_input"] * 3


@pytest.mark.parametrize(
    ("official", "first", "second"),
    [(None, "3000.00", "1000.00"), ("2", "1.50", "0.50"), ("0", None, None)],
)
def test_a_short_generator_buys_from_the_kom_suppliers(official, first, second):
    short = generator("G3", "S3", contract="dpm", price="1", regulated_mw="140")

    result = run(
        generator(contract_mw="90"),
        generator("G2", "S2", contract_mw="30"),
        short | {"purchase_cost": official},
    )

    amounts = {key: text.split()[0] for key, text in lines(result).items()}
    assert (amounts.get(("S1", "S3")), amounts.get(("S2", "S3"))) == (first, second)
    assert Decimal(amounts["S1", "B1"]) == 9000 - Decimal(first or 0)


def test_lines_keep_refunds_and_self_supply_and_drop_zeros():
    result = run(
        generator(advance_mw="1"),
        consumers=[
            consumer("P1", "S1"),
            consumer("P2", "B2", volume_mw="0", advance_mw="0.0001"),
            consumer("P3", "B3", volume_mw="0"),
        ],
    )

    assert lines(result) == {
        ("S1", "B2"): "0.00 0.01 0.00 -0.01",
        ("S1", "S1"): "10000.00 0.00 0.00 10000.00",
    }


@pytest.mark.parametrize(("held_in", "advance"), [(2023, "117.65"), (2025, "100.00")])
def test_january_advances_use_last_years_index_and_no_seasonal(held_in, advance):
    parameters = {
        "auctions": {"2025": auction(2023, price="1"), "2026": auction(held_in)},
        "cpi": CPI,
        "seasonal": {},
    }

    result = run(
        generator(advance_mw="1", limit_mw=None),
        consumers=[consumer(advance_mw="1", volume_mw=None)],
        month="2026-01",
        parameters=parameters,
        stage="advance",
    )

    assert lines(result) == {("S1", "B1"): f"0.00 {advance} 0.00"}


def test_the_final_run_deducts_the_advances_as_they_were_published():
    snapshot = example("capacity-october")
    advance = jsonio.plain(CALCULATOR.run(snapshot | {"stage": "advance"}))
    for row in snapshot["generators"] + snapshot["consumers"]:
        row.update(advance_mw="1")
    snapshot["calendar"] = {"overrides": {"2025-10-14": False}}

    final = CALCULATOR.run(snapshot | {"published_advances": advance["published_advances"]})

    assert_matches(final, example("capacity-october.expected"))
    assert jsonio.plain(final["payment_dates"]["advances"]) == ["2025-10-14", "2025-10-28"]


def test_an_advance_is_refunded_when_its_supplier_has_since_dropped_out():
    advance = run(generator(advance_mw="1"), consumers=[consumer(advance_mw="3")], stage="advance")
    published = jsonio.plain(advance["published_advances"])

    final = run(generator(right_starts_on=None), consumers=[], published_advances=published)

    assert lines(final) == {("S1", "B1"): "0.00 150.00 150.00 -300.00"}


def test_a_trillion_roubles_are_exact():
    row = generator(contract="dpm", price="9999999999.99999999999")
    seasonal = {"seasonal": {"1": "1.00000000001"}}

    assert figure("amount", row, parameters=seasonal) == Decimal("1000000000010.00")


def test_sources_change_nothing():
    assert jsonio.dumps(run(sources={"parameters": {"label": "x"}})) == jsonio.dumps(run())
