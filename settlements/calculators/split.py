"""Splitting money by weights, so that the shares add up to the kopeck.

Each party gets its share, rounded half-up. The rounding difference goes to the party with the
largest weight, and on a tie to the smaller key. If that would take a share below zero, the share
stops at zero and the rest passes to the next largest.
"""

from collections.abc import Mapping
from decimal import Decimal
from math import lcm
from typing import Any, Generic, TypeVar

from core.numbers import Exact, from_units, to_units

K = TypeVar("K", bound=Any)  # any keys that sort: codes, dates, numbers


class Splitter(Generic[K]):
    """Splits many amounts by one set of weights. Amounts and shares are whole kopecks."""

    def __init__(self, weights: Mapping[K, Exact]) -> None:
        self.parties: list[K] = sorted(weights)
        ratios = [weights[party].as_integer_ratio() for party in self.parties]
        scale = lcm(*(denominator for _, denominator in ratios))
        self._weights = [numerator * (scale // denominator) for numerator, denominator in ratios]
        if any(weight < 0 for weight in self._weights):
            raise ValueError("a weight cannot be negative")
        self._total = sum(self._weights)
        # The sort is stable, so equal weights stay in the order of their keys.
        self._largest_first = sorted(range(len(ratios)), key=lambda i: -self._weights[i])

    @property
    def has_weight(self) -> bool:
        return self._total > 0

    def rounded(self, kopecks: int) -> list[int]:
        """The shares before the rounding difference is placed, in the order of `parties`."""
        if kopecks < 0:
            return [-share for share in self.rounded(-kopecks)]
        if not kopecks:
            return [0] * len(self.parties)
        if not self.has_weight:
            raise ValueError("an amount cannot be split by weights that are all zero")
        total = self._total
        half = total // 2
        return [(kopecks * weight + half) // total for weight in self._weights]

    def shares(self, kopecks: int) -> list[int]:
        """The shares in the order of `parties`. A refund mirrors the payment that it reverses."""
        if kopecks < 0:
            return [-share for share in self.shares(-kopecks)]
        shares = self.rounded(kopecks)
        difference = kopecks - sum(shares)
        for index in self._largest_first:
            if not difference:
                break
            taken = max(difference, -shares[index])
            shares[index] += taken
            difference -= taken
        return shares


def split(amount: Decimal, weights: Mapping[K, Exact]) -> dict[K, Decimal]:
    """Roubles by party, sorted by key. The caller makes sure that some weight is above zero."""
    splitter = Splitter(weights)
    shares = splitter.shares(to_units(amount, 2))
    return {
        party: from_units(share, 2) for party, share in zip(splitter.parties, shares, strict=True)
    }
