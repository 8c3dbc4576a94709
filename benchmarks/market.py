"""An invented market of any size, as a snapshot for `orem calc capacity`. A seed fixes it."""

import random
from dataclasses import dataclass
from typing import Any

Json = dict[str, Any]

CONTRACTS = {
    "kom": 50, "dpm": 10, "renewable": 12, "modernisation": 8,
    "kom_ngo": 4, "new_build": 4, "forced": 6, "unregulated": 6,
}  # fmt: skip
SHORTFALL_PARTS = (
    "primary_control", "reactive", "secondary_control",
    "automatic_secondary_control", "generation_ability", "telemetry",
)  # fmt: skip
CPI = {
    "2019": "103.04", "2020": "104.91", "2021": "108.39", "2022": "111.94",
    "2023": "107.42", "2024": "109.52", "2025": "105.59", "2026": "104.5",
}  # fmt: skip
MARKETS = [(zone, market) for zone in "12" for market in ("kom", "unregulated")]


@dataclass(frozen=True)
class Size:
    generators: int
    suppliers: int
    consumers: int
    buyers: int


PLANNING = Size(generators=1500, suppliers=200, consumers=5000, buyers=600)
# Lines are pairs, so a tenth of them takes about a third of each side.
TENTH_OF_LINES = Size(generators=474, suppliers=63, consumers=1581, buyers=190)
TINY = Size(generators=12, suppliers=4, consumers=12, buyers=4)


def market(size: Size = PLANNING, *, seed: int = 1, month: str = "2025-10") -> Json:
    """`month` is any from 2024-01 to 2027-12. There must be at least four consumers."""
    draw = _Draw(seed)
    suppliers = [f"SUP{number:05}" for number in range(size.suppliers)]
    # One buyer in twenty is a supplier too, which gives lines from a participant to itself.
    both = suppliers[: (size.buyers + 19) // 20]
    buyers = both + [f"BUY{number:05}" for number in range(size.buyers - len(both))]
    return {
        "month": month,
        "parameters": _parameters(draw),
        "generators": [
            _generator(draw, number, suppliers[number % len(suppliers)], month)
            for number in range(size.generators)
        ],
        "consumers": [
            _consumer(draw, number, buyers[number % len(buyers)])
            for number in range(size.consumers)
        ],
        "surcharges": [
            {"participant": code, "zone": zone, "kind": kind, "amount": draw.number(1e6, 3e9, 2)}
            for code, zone, kind in (
                (suppliers[0], "1", "kaliningrad"),
                (suppliers[-1], "2", "far_east"),
                (suppliers[-1], "2", "former_non_price"),
            )
        ],
    }


class _Draw(random.Random):
    def number(self, low: float, high: float, places: int = 3) -> str:
        return f"{self.uniform(low, high):.{places}f}"

    def chance(self, share: float) -> bool:
        return self.random() < share


def _parameters(draw: _Draw) -> Json:
    return {
        "auctions": {
            str(year): {
                "held_in": year - draw.randint(1, 4),
                "cpi_deduction": draw.choice(["0", "0.1", "1"]),
                "prices": {"1": draw.number(17e4, 2e5, 2), "2": draw.number(26e4, 31e4, 2)},
            }
            for year in range(2023, 2028)
        },
        "cpi": dict(CPI),
        "decree_in_force_on": "2025-05-30",
        "extra_factor": "1.15",
        "seasonal": {zone: draw.number(0.85, 1.15, 11) for zone in "12"},
        "nuclear_component": draw.number(3e4, 9e4, 2),
        "nuclear_advance_component": draw.number(1e4, 5e4, 2),
    }


def _generator(draw: _Draw, number: int, supplier: str, month: str) -> Json:
    """The first four are large and sure to take part, so that every market has a supplier."""
    anchor = number < len(MARKETS)
    if anchor:
        zone, contract = MARKETS[number]
    else:
        [contract] = draw.choices(list(CONTRACTS), list(CONTRACTS.values()))
        zone = draw.choice("12")
    installed = draw.uniform(1000 if anchor else 20, 1200)
    row: Json = {
        "gtp": f"G{number:07}",
        "participant": supplier,
        "zone": zone,
        "contract": contract,
        "right_starts_on": "2020-01-01" if anchor or draw.chance(0.97) else "2030-01-01",
        "installed_mw": f"{installed:.3f}",
        "contract_mw": draw.number(0.7 * installed, installed),
        "limit_mw": draw.number(0.8 * installed, 1.05 * installed),
        "shortfall": {
            part: draw.number(0, 0.03 * installed) for part in SHORTFALL_PARTS if draw.chance(0.5)
        },
        "own_use_mw": draw.number(0, 0.05 * installed),
    }
    if contract in ("kom", "unregulated"):
        row["advance_mw"] = draw.number(0.3 * installed, 0.8 * installed)
    else:
        row["price"] = draw.number(8e5, 4e6, 2)
        if draw.chance(0.8):
            row["advance_amount"] = draw.number(1e5 * installed, 6e5 * installed, 2)
    if contract == "kom":
        row["nuclear"] = draw.chance(0.1)
        row["regulated_mw"] = draw.number(0, 0.1 * installed)
        if month >= "2025-06":
            row["supply_indicator"] = draw.number(0.85, 1.1, 4)
    if not anchor and draw.chance(0.04):
        row["delivered_mw"] = draw.number(0, 5)
        row["regulated_mw"] = draw.number(0, 20)
        if draw.chance(0.3):
            row["purchase_cost"] = draw.number(1e3, 1e6, 2)
    return row


def _consumer(draw: _Draw, number: int, buyer: str) -> Json:
    if number < len(MARKETS):
        zone, kind = MARKETS[number]
    else:
        zone, kind = draw.choice("12"), "unregulated" if draw.chance(0.1) else "kom"
    volume = draw.uniform(1, 300)
    return {
        "gtp": f"P{number:07}",
        "participant": buyer,
        "zone": zone,
        "market": kind,
        "volume_mw": f"{volume:.3f}",
        "advance_mw": draw.number(0.3 * volume, 0.8 * volume),
    }
