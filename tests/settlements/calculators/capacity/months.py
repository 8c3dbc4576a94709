"""Small months whose figures can be checked by eye: the price is 100 and every factor is 1."""

from core.snapshot import Node
from settlements.calculators.capacity import CALCULATOR, read_snapshot, settle


def generator(gtp="G1", participant="S1", **changes):
    return {
        "gtp": gtp,
        "participant": participant,
        "zone": "1",
        "contract": "kom",
        "right_starts_on": "2020-01-01",
        "installed_mw": "100",
        "contract_mw": "100",
        "limit_mw": "100",
    } | changes


def consumer(gtp="P1", participant="B1", **changes):
    return {"gtp": gtp, "participant": participant, "zone": "1", "volume_mw": "10"} | changes


def auction(held_in, price="100", deduction="0"):
    return {"held_in": held_in, "cpi_deduction": deduction, "prices": {"1": price, "2": price}}


def month(*generators, consumers=None, month="2025-03", parameters=None, **keys):
    year = int(month[:4])
    return {
        "month": month,
        "parameters": {"auctions": {str(year): auction(year - 1)}, "seasonal": {"1": "1", "2": "1"}}
        | (parameters or {}),
        "generators": list(generators) or [generator()],
        "consumers": [consumer()] if consumers is None else consumers,
        **keys,
    }


def run(*generators, **options):
    return CALCULATOR.run(month(*generators, **options))


def settled(snapshot):
    return settle(read_snapshot(Node(snapshot)))


def lines(result):
    """`{(supplier, buyer): "amount advance... final"}`, for a month with one pool."""
    return {
        (line["supplier"], line["buyer"]): " ".join(
            map(str, [line["amount"], *line["advances"], line["final"]])
        )
        for line in result["lines"]
    }
