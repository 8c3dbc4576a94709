"""The capacity settlement written the obvious way, in fractions: `python plain_capacity.py FILE`.

It shares no code with the product. It is the baseline for speed and the oracle for the tests, so
it is neither tuned nor slowed down. It trusts its input.
"""

import json
import sys
from collections import defaultdict
from fractions import Fraction
from pathlib import Path
from typing import Any

Json = dict[str, Any]
Shares = dict[str, Fraction]
AT_ZONE_PRICE = ("kom", "unregulated")


def rounded(value: Fraction, places: int) -> Fraction:
    scale = 10**places
    units = int(abs(value) * scale + Fraction(1, 2))
    return Fraction(units if value >= 0 else -units, scale)


def text(value: Fraction, places: int) -> str:
    whole, part = divmod(int(abs(value) * 10**places), 10**places)
    return f"{'-' if value < 0 else ''}{whole}.{part:0{places}}"


def split(amount: Fraction, weights: Shares) -> Shares:
    if not amount:
        return {}
    total = sum(weights.values())
    shares = {code: rounded(amount * weight / total, 2) for code, weight in weights.items()}
    difference = amount - sum(shares.values())
    for code in sorted(weights, key=lambda code: (-weights[code], code)):
        if not difference:
            break
        taken = max(difference, -shares[code])
        shares[code] += taken
        difference -= taken
    return shares


def number(row: Json, key: str, default: int = 0) -> Fraction:
    return Fraction(row.get(key, default))


def table() -> dict[Any, Shares]:
    return defaultdict(lambda: defaultdict(Fraction))


def index(parameters: Json, year: int) -> Fraction:
    auction = parameters["auctions"][str(year)]
    product = Fraction(1)
    if auction["held_in"] != year - 1:
        for past in range(auction["held_in"], year):
            cpi = Fraction(parameters["cpi"][str(past)])
            product *= (cpi - Fraction(auction["cpi_deduction"])) / 100
    return rounded(product, 4)


def delivered(row: Json) -> Fraction:
    if "delivered_mw" in row:
        return Fraction(row["delivered_mw"])
    shortfall = row.get("shortfall", {})
    available = min(Fraction(row["limit_mw"]), Fraction(row["installed_mw"]))
    cap = Fraction(row["contract_mw"]) * (Fraction(11, 10) if row["contract"] == "dpm" else 1)
    if row["contract"] == "renewable":
        ready = available - number(shortfall, "generation_ability")
    else:
        ready = max(Fraction(0), available - sum(map(Fraction, shortfall.values())))
    value = max(Fraction(0), min(cap, ready - number(row, "own_use_mw")))
    if row["contract"] == "kom":
        value *= number(row, "supply_indicator", 1)
    return rounded(value, 3)


def settle(snapshot: Json) -> Json:
    month, parameters = snapshot["month"], snapshot["parameters"]
    year, january, first_day = int(month[:4]), month.endswith("-01"), f"{month}-01"
    decreed = parameters.get("decree_in_force_on", "9999") < first_day
    auction = parameters["auctions"][str(year)]
    k = index(parameters, year)
    e = Fraction(parameters["extra_factor"]) if decreed and year <= 2026 else 1
    zone_price = {zone: Fraction(price) * k * e for zone, price in auction["prices"].items()}
    seasonal = {zone: Fraction(value) for zone, value in parameters["seasonal"].items()}
    advance_k = index(parameters, year - 1) if january and auction["held_in"] != year - 1 else k

    def advance(row: Json, extra: Fraction) -> Fraction:
        price = Fraction(auction["prices"][row["zone"]]) * advance_k + extra
        season = 1 if january else seasonal[row["zone"]]
        return rounded(number(row, "advance_mw") * price * season, 2)

    active, excluded = [], []
    for row in sorted(snapshot["generators"], key=lambda row: row["gtp"]):
        if row.get("right_starts_on", "9999") <= first_day <= row.get("right_ends_on", "9999"):
            active.append((row, delivered(row)))
        else:
            excluded.append({"gtp": row["gtp"], "reason": "no_right"})

    kom_sold, surcharge = table(), table()
    for row, volume in active:
        if row["contract"] == "kom":
            kom_sold[row["zone"]][row["participant"]] += max(
                0, volume - number(row, "regulated_mw")
            )
    for row in snapshot.get("surcharges", []):
        zone, code = row["zone"], row["participant"]
        if base := kom_sold[zone][code] * seasonal[zone]:
            surcharge[zone][code] += rounded(Fraction(row["amount"]) / base, 11)

    generators, totals, purchases, claims = [], table(), table(), table()
    for row, volume in active:
        zone, contract, code = row["zone"], row["contract"], row["participant"]
        nuclear = contract == "kom" and zone == "1" and row.get("nuclear", False)
        price = zone_price[zone] if contract in AT_ZONE_PRICE else Fraction(row["price"])
        if contract == "kom":
            price += surcharge[zone][code] + nuclear * number(parameters, "nuclear_component")
        sold = max(Fraction(0), volume - number(row, "regulated_mw"))
        amount = rounded(sold * price * seasonal[zone], 2)
        totals[zone, contract][code] += amount
        if (lack := number(row, "regulated_mw") - volume) > 0:
            cost = rounded(lack * zone_price[zone] * seasonal[zone], 2)
            purchases[zone][code] += Fraction(row.get("purchase_cost", cost))
        if contract in AT_ZONE_PRICE:
            extra = nuclear * number(parameters, "nuclear_advance_component")
            claims[zone, contract][code] += advance(row, extra)
        else:
            claims[zone, contract][code] += number(row, "advance_amount")
        generators.append(
            {
                "gtp": row["gtp"],
                "delivered_mw": text(volume, 3),
                "sold_mw": text(sold, 3),
                "price": text(price, 11),
                "amount": text(amount, 2),
            }
        )

    volumes, advance_volumes, owed = table(), table(), table()
    for row in snapshot["consumers"]:
        key, code = (row["zone"], row.get("market", "kom")), row["participant"]
        volumes[key][code] += Fraction(row["volume_mw"])
        advance_volumes[key][code] += number(row, "advance_mw")
        owed[key][code] += advance(row, Fraction(0))

    amounts: dict[tuple[str, ...], Fraction] = defaultdict(Fraction)
    advances: dict[tuple[str, ...], Fraction] = defaultdict(Fraction)
    for (zone, contract), suppliers in totals.items():
        left = dict(suppliers)
        for buyer, cost in purchases[zone].items() if contract == "kom" else ():
            for supplier, share in split(cost, suppliers).items():
                amounts[zone, contract, supplier, buyer] += share
                left[supplier] -= share
        buyers = volumes[zone, "unregulated" if contract == "unregulated" else "kom"]
        for supplier, total in left.items():
            for buyer, share in split(total, buyers).items():
                amounts[zone, contract, supplier, buyer] += share
    for (zone, contract), suppliers in claims.items():
        if contract in AT_ZONE_PRICE:
            for buyer, total in owed[zone, contract].items():
                for supplier, share in split(total, suppliers).items():
                    advances[zone, contract, supplier, buyer] = share
        else:
            for supplier, total in suppliers.items():
                for buyer, share in split(total, advance_volumes[zone, "kom"]).items():
                    advances[zone, contract, supplier, buyer] = share

    lines = []
    for line in sorted(amounts.keys() | advances.keys()):
        amount, paid = amounts[line], advances[line]
        if not amount and not paid:
            continue
        if january or (month == "2025-06" and decreed):
            parts = [paid]
        else:
            half = rounded(paid / 2, 2)
            parts = [half, paid - half]
        lines.append(
            {
                "zone": line[0],
                "contract": line[1],
                "supplier": line[2],
                "buyer": line[3],
                "amount": text(amount, 2),
                "advances": [text(part, 2) for part in parts],
                "final": text(amount - paid, 2),
            }
        )
    return {
        "index": text(k, 4),
        "zone_prices": {zone: text(price, 11) for zone, price in zone_price.items()},
        "generators": generators,
        "excluded": excluded,
        "lines": lines,
    }


if __name__ == "__main__":
    print(json.dumps(settle(json.loads(Path(sys.argv[1]).read_text()))))
