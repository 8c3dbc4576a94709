"""How a contract's debt is shown by creditor and by age. Neither changes its sum."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

ZERO = Decimal("0.00")
AGE_LIMITS = (30, 90, 365)
AGE_LABELS = ("До 30 дней", "31–90 дней", "91–365 дней", "Больше года")


def share_among_creditors(balances: Mapping[int, Decimal]) -> dict[int, Decimal]:
    """One contract's debt by creditor. What one was overpaid settles the others, in order."""
    surplus = -sum((balance for balance in balances.values() if balance < 0), ZERO)
    shares = {}
    for creditor, balance in sorted(balances.items()):
        settled = min(max(balance, ZERO), surplus)
        surplus -= settled
        if balance > settled:
            shares[creditor] = balance - settled
    return shares


def unpaid(
    debt: Decimal, charges: Iterable[tuple[date, Decimal]]
) -> Iterator[tuple[date, Decimal]]:
    """Payments settle the oldest charges, so a debt is made of the newest. Give those first."""
    for day, amount in charges:
        if debt > 0 and amount > 0:
            yield day, min(debt, amount)
            debt -= amount


@dataclass
class Ages:
    """A debt by the days since it fell due."""

    on: date
    amounts: list[Decimal] = field(default_factory=lambda: [ZERO] * len(AGE_LABELS))
    oldest_days: int = 0

    def add(self, due_on: date, amount: Decimal) -> None:
        days = (self.on - due_on).days
        self.amounts[bisect_left(AGE_LIMITS, days)] += amount
        self.oldest_days = max(self.oldest_days, days)
