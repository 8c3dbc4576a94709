import copy

import pytest

from core.errors import InputError
from settlements.calculators.capacity import CALCULATOR, Missing
from tests.settlements.calculators.capacity.months import auction, consumer, generator, month, run
from tests.support import example


def missing(snapshot):
    with pytest.raises(InputError) as caught:
        CALCULATOR.run(snapshot)
    assert all(isinstance(problem, Missing) for problem in caught.value.problems)
    assert all(problem.key in str(caught.value) for problem in caught.value.problems)
    return {problem.key for problem in caught.value.problems}


def test_everything_missing_is_named_at_once():
    snapshot = month(
        generator(limit_mw=None, regulated_mw="5"),
        generator("G2", contract="dpm", installed_mw=None, contract_mw=None),
        consumers=[consumer(volume_mw=None)],
        month="2025-10",
        parameters={
            "auctions": {"2025": {"held_in": 2022}},
            "cpi": {"2023": "107.42"},
            "decree_in_force_on": "2025-05-30",
            "seasonal": {"2": "1"},
        },
        surcharges=[{"participant": "S1", "zone": "1", "kind": "far_east"}],
    )

    assert missing(snapshot) == {
        "parameters.auctions.2025.cpi_deduction",
        "parameters.auctions.2025.prices.1",
        "parameters.cpi.2022",
        "parameters.cpi.2024",
        "parameters.extra_factor",
        "parameters.seasonal.1",
        "generators.G1.limit_mw",
        "generators.G2.installed_mw",
        "generators.G2.contract_mw",
        "generators.G2.price",
        "consumers.P1.volume_mw",
        "surcharges.S1.1.far_east",
    }


def test_january_needs_last_years_auction_only_for_advances():
    options = {
        "month": "2026-01",
        "parameters": {"auctions": {"2026": auction(2024)}, "cpi": {"2024": "100", "2025": "100"}},
    }

    assert run(**options)["index"] == 1
    assert missing(month(generator(advance_mw="1"), **options)) == {
        "parameters.auctions.2025.held_in"
    }


def test_a_month_of_contract_prices_needs_no_auction():
    parameters = {"auctions": {}, "seasonal": {"1": "1"}}

    result = run(generator(contract="new_build", price="2"), parameters=parameters)

    assert (result["index"], result["zone_prices"]) == (None, {})
    assert result["generators"][0]["amount"] == 200


KALININGRAD = {"participant": "S1", "zone": "1", "kind": "kaliningrad", "amount": "1"}
SHORT = {"contract": "dpm", "price": "1", "limit_mw": "0", "regulated_mw": "1"}
REFUSED = {
    "ещё не применяется": month(generator(supply_indicator="1"), month="2026-12"),
    "показатель поставки за май": month(
        generator(supply_indicator="1"),
        month="2025-05",
        parameters={"decree_in_force_on": "2025-05-01"},
    ),
    "некому оплатить": month(consumers=[consumer(volume_mw="0"), consumer("P2", zone="2")]),
    "По нерегулируемым ценам.*некому оплатить": month(generator(contract="unregulated")),
    "нет авансовых требований": month(consumers=[consumer(advance_mw="1")]),
    "нет потребителей рынка КОМ": month(generator(contract="dpm", price="1", advance_amount="1")),
    "продают лишь на 0,00": month(generator(**SHORT)),
    # Each of two one-kopeck purchases rounds onto the same one-kopeck supplier.
    "превышают стоимость мощности поставщика S2": month(
        generator("G1", "S1", official_price="0.0001"),
        generator("G2", "S2", official_price="0.0001"),
        generator("G3", "S3", purchase_cost="0.01", **SHORT),
        generator("G4", "S4", purchase_cost="0.01", **SHORT),
    ),
    "только в первой ценовой зоне": month(surcharges=[KALININGRAD | {"zone": "2"}]),
    "Калининградская область.*дважды": month(surcharges=[KALININGRAD, KALININGRAD]),
    "ГТП G1 указана дважды": month(generator(), generator()),
    "ГТП P1 указана дважды": month(consumers=[consumer(), consumer()]),
    "ранее относившихся": month(
        generator(zone="2", contract="unregulated", former_non_price=False)
    ),
    "Возможно, нужен own_use_mw": month(generator(own_use="1")),
    r"«G1», generators\[0\].limit_mw.*отрицательным": month(generator(limit_mw="-1")),
    "advance_amount.*допустимо 2": month(generator(advance_amount="1.005")),
    "договор не указан": month(generator(contract=None)),
    "только в ценовых зонах": month(generator(zone="non_price")),
    "seasonal.1.*больше нуля": month(parameters={"seasonal": {"1": "0"}}),
    "должен пройти раньше": month(parameters={"auctions": {"2025": auction(2025)}}),
    "cpi.2023.*в процентах": month(
        parameters={"auctions": {"2025": auction(2023)}, "cpi": {"2023": "7.42", "2024": "109"}}
    ),
    "только в итоговом": month(
        stage="advance", published_advances={"dates": ["2025-03-14"], "pools": []}
    ),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refused(message):
    with pytest.raises(InputError, match=message):
        CALCULATOR.run(REFUSED[message])


def test_every_bad_row_is_reported():
    with pytest.raises(InputError) as caught:
        run(generator(zone="3"), generator("G2", limit_mw="x"), consumers=[consumer(market="?")])

    assert len(caught.value.problems) == 3


def places(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(min(len(value), 1)):
            yield from places(value[key], (*path, key))


@pytest.mark.parametrize("damage", [None, "x", [], {}, [[]], True, 0, "1e14"])
def test_damage_anywhere_gives_a_result_or_a_message(damage):
    original, refusals = example("capacity-january"), 0
    for *parents, last in filter(None, places(original)):
        target = snapshot = copy.deepcopy(original)
        for key in parents:
            target = target[key]
        target[last] = damage
        try:
            CALCULATOR.run(snapshot)
        except InputError:
            refusals += 1
    assert refusals


def test_a_small_file_cannot_ask_for_a_vast_result():
    generators = [generator(f"G{n}", f"S{n}") for n in range(1001)]
    consumers = [consumer(f"P{n}", f"B{n}") for n in range(7000)]

    with pytest.raises(InputError, match=r"больше 7.000.000 строк"):
        run(*generators, consumers=consumers)
