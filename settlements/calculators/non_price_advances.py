"""Final advances in a non-price zone (Регламент финансовых расчетов, clause 7.3).

A participant's preliminary obligations and claims are netted, and the balance is split over two
payment dates. One calculation covers one zone, one month, and energy or capacity.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction

from core.calculation import Calculator
from core.dates import format_date
from core.explain import Mark
from core.jsonio import Json
from core.numbers import from_units, parse_share, round_half_up, rub, to_units
from core.snapshot import Node
from settlements.calculators.debt import parse_party

CLAUSE = "Регламент финансовых расчетов, п. 7.3"
MARKS = {"netting": Mark.STATED, "shares": Mark.INPUT, "split": Mark.RECONSTRUCTED}


def first_parts(amounts: Mapping[str, int], share: Decimal) -> dict[str, int]:
    """Each amount's part for the first date, in kopecks, adding up to the total's own part.

    The rounding difference goes to the largest amount, and on a tie to the smaller code. What
    would take a part below zero or above its amount passes to the next largest.
    """

    def part(kopecks: int) -> int:
        return int(round_half_up(kopecks * Fraction(share), 0))

    parts = {code: part(amount) for code, amount in amounts.items()}
    difference = part(sum(amounts.values())) - sum(parts.values())
    for code in sorted(amounts, key=lambda code: (-amounts[code], code)):
        moved = min(max(difference, -parts[code]), amounts[code] - parts[code])
        parts[code] += moved
        difference -= moved
    return parts


def calculate(snapshot: Node) -> Json:
    snapshot.only("dates", "participants")
    days, share = _schedule(snapshot["dates"])
    balances: dict[str, int] = defaultdict(int)
    for row in snapshot["participants"]:
        row.only("code", "obligations", "claims")
        owed, claimed = (to_units(row[k].decimal(places=2), 2) for k in ("obligations", "claims"))
        balances[row["code"].read(parse_party)] += owed - claimed

    participants: dict[str, Json] = {code: {"code": code} for code in sorted(balances)}
    totals: list[Json] = [{"date": day} for day in days]
    for side, sign in (("obligation", 1), ("claim", -1)):
        amounts = {code: max(0, sign * balance) for code, balance in balances.items()}
        first = first_parts(amounts, share)
        second = {code: amount - first[code] for code, amount in amounts.items()}
        for code, participant in participants.items():
            participant[side] = from_units(amounts[code], 2)
            participant[f"{side}_parts"] = [from_units(each[code], 2) for each in (first, second)]
        for total, parts in zip(totals, (first, second), strict=True):
            total[f"{side}s"] = from_units(sum(parts.values()), 2)
    return {
        "participants": list(participants.values()),
        "dates": totals,
        "clause": CLAUSE,
        "marks": MARKS,
    }


def _schedule(node: Node) -> tuple[list[date], Decimal]:
    """The two dates in order, and the first one's share."""
    payments = sorted(
        (row.only("date", "share")["date"].date(), row["share"].read(parse_share)) for row in node
    )
    if len(payments) != 2 or payments[0][0] == payments[1][0]:
        raise node.error("нужны две разные даты платежа")
    if sum(Fraction(share) for _, share in payments) != 1:
        raise node.error("доли двух дат должны в сумме давать 1")
    return [day for day, _ in payments], payments[0][1]


def report(result: Json) -> Iterator[str]:
    days = [format_date(total["date"]) for total in result["dates"]]
    yield f"Окончательные авансы в неценовой зоне ({CLAUSE})"
    yield "Сальдо — по регламенту, доли дат — исходные данные, формула деления восстановлена."
    for participant in result["participants"]:
        owes = participant["obligation"]
        side, word = ("obligation", "обязательство") if owes else ("claim", "требование")
        parts = zip(days, participant[f"{side}_parts"], strict=True)
        schedule = "; ".join(f"{day} — {rub(part)}" for day, part in parts)
        yield f"{participant['code']}: {word} {rub(participant[side])} ({schedule})"


CALCULATOR = Calculator("non-price-advances", "Авансы в неценовой зоне", calculate, report)
