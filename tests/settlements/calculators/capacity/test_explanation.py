import re
from fractions import Fraction

import pytest

from benchmarks.market import Size, market
from benchmarks.plain_capacity import rounded
from core import jsonio
from settlements.calculators.capacity import as_json
from settlements.calculators.capacity.explanation import explain, generator_key, line_key, related
from tests.settlements.calculators.capacity.months import consumer, generator, month, settled

SMALL = Size(generators=40, suppliers=3, consumers=12, buyers=3)


def figures(settlement):
    """Each figure of the result, by the key that explains it."""
    result = as_json(settlement)
    found = {f"zone-price/{zone}": price for zone, price in result["zone_prices"].items()}
    for row in result["generators"]:
        names = {
            "delivered": "delivered_mw",
            "sold": "sold_mw",
            "price": "price",
            "amount": "amount",
        }
        found |= {generator_key(row["gtp"], name): row[key] for name, key in names.items()}
    for line in result["lines"]:
        keys = [line[name] for name in ("zone", "contract", "supplier", "buyer")]
        found |= {line_key(*keys, f"advance-{n}"): x for n, x in enumerate(line["advances"], 1)}
        if result["stage"] == "final":
            found |= {line_key(*keys, name): line[name] for name in ("amount", "final")}
    return found


def reachable(settlement, keys, participant=None):
    steps, queue = {}, list(keys)
    while queue:
        key = queue.pop()
        if key not in steps and (step := explain(settlement, key, participant)):
            steps[key] = step
            queue += [term.ref for term in step.terms.values()] + related(key)
    return steps


def by_hand(numbers):
    """Works out the text that a reader sees."""
    text = numbers.translate(str.maketrans(",;×−", ".,*-", "\u00a0")).replace("округл", "rounded")
    text = re.sub(r"\d+(\.\d+)?", r"Fraction('\g<0>')", text)
    return eval(text, {"Fraction": Fraction, "rounded": lambda x, n: rounded(x, int(n))})


def snapshots():
    october = market(SMALL, seed=3)
    advance = october | {"stage": "advance"}
    published = jsonio.plain(as_json(settled(advance))["published_advances"])
    january = market(SMALL, seed=4, month="2026-01")
    return [october, advance, october | {"published_advances": published}, january]


@pytest.mark.parametrize("snapshot", snapshots(), ids=["final", "advance", "published", "january"])
def test_every_figure_opens_to_arithmetic_that_gives_it(snapshot):
    settlement = settled(snapshot)
    expected = figures(settlement)

    steps = reachable(settlement, expected)

    assert {key: steps[key].value for key in expected} == expected
    for step in steps.values():
        assert step.formula.clause
        if "{" in step.formula.text:
            assert by_hand(step.in_numbers) == step.value, step.key
        for term in step.terms.values():
            assert "/" not in term.ref or steps[term.ref].value == term.value, term.ref


SECRETIVE = month(
    generator("G1", "S1", contract_mw="91.111", advance_mw="61.111"),
    generator("G2", "S2", contract_mw="92.222", advance_mw="62.222"),
    generator("G3", "S2", contract="dpm", price="5", advance_amount="77", regulated_mw="103.333"),
    generator("G4", "S3", contract_mw="94.444", advance_mw="64.444"),
    consumers=[
        consumer("P1", "B1", volume_mw="15.555", advance_mw="5.551"),
        consumer("P2", "B2", volume_mw="16.666", advance_mw="6.661"),
        consumer("P3", "B3", volume_mw="27.777", advance_mw="7.771"),
    ],
)
OWN = {
    "S1": ["91,111", "61,111", "9 111,10", "6 111,10"],
    "S2": ["92,222", "62,222", "103,333", "9 222,20", "6 222,20"],
    "B1": ["15,555", "5,551", "555,10"],
    "B2": ["16,666", "6,661", "666,10"],
}


@pytest.mark.parametrize("viewer", OWN)
def test_a_participant_sees_its_own_figures_and_the_zones_totals_only(viewer):
    settlement = settled(SECRETIVE)
    everything = reachable(settlement, figures(settlement))

    seen = reachable(settlement, everything, viewer)

    text = jsonio.dumps([step.as_json() for step in seen.values()]).replace("\u00a0", " ")
    for owner, numbers in OWN.items():
        assert [number in text for number in numbers] == [owner == viewer] * len(numbers), owner
    assert seen["volumes/1/kom"].result == "59,998 МВт"
    assert all(viewer in key for key in seen if key.startswith("line/"))


def test_a_line_hides_the_other_side():
    settlement, key = settled(SECRETIVE), line_key("1", "kom", "S1", "B1", "amount")

    assert explain(settlement, key, "B1").in_numbers == "округл(скрыто × 15,555 / 59,998; 2)"
    assert "× скрыто / 59,998" in explain(settlement, key, "S1").in_numbers
    assert explain(settlement, key, "B2") is None


@pytest.mark.parametrize(
    "key",
    ["", "/", "line", "line/1/kom", "line/1/kom/S1/S9/amount", "sales/1/kom/B1", "left/1/kom"],
)
def test_an_unknown_key_explains_nothing(key):
    assert explain(settled(SECRETIVE), key) is None
