"""Payments: what a run's lines ask to be paid, on which dates, with VAT added to each.

An advance run asks for the advances and a final run for the rest. They are derived and not stored,
so the pages, the documents and the ledger all get them from here.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import chain, zip_longest
from typing import Any, NamedTuple, TypeVar

from django.db.models import BigIntegerField, ExpressionWrapper, F

from core.numbers import divide_half_up, from_units
from registry.models import Participant
from settlements.models import Line, Run
from settlements.selectors import lines_of

K = TypeVar("K", bound=Hashable)
# They begin the contracts' numbers, which bank payments quote, so they must never change.
_CONTRACT_CODES = {
    "kom": "KOM", "kom_ngo": "NGO", "dpm": "DPM", "renewable": "VIE",
    "modernisation": "MOD", "new_build": "SNGO", "forced": "MVR", "unregulated": "NRC",
}  # fmt: skip


class Payment(NamedTuple):
    """The buyer pays the supplier. A negative payment is the supplier's refund."""

    zone: str
    contract: str
    supplier: str
    buyer: str
    due_on: date
    kopecks: int
    vat_kopecks: int

    @property
    def contract_number(self) -> str:
        return f"{_CONTRACT_CODES[self.contract]}-{self.zone}-{self.supplier}-{self.buyer}"

    @property
    def amount(self) -> Decimal:
        return from_units(self.kopecks, 2)

    @property
    def vat(self) -> Decimal:
        return from_units(self.vat_kopecks, 2)

    @property
    def total(self) -> Decimal:
        return from_units(self.kopecks + self.vat_kopecks, 2)


@dataclass(slots=True)
class Total:
    """VAT is rounded in each payment, so a total's VAT is their sum and not a share of its own."""

    count: int = 0
    kopecks: int = 0
    vat_kopecks: int = 0

    def add(self, payment: Payment) -> None:
        self.count += 1
        self.kopecks += payment.kopecks
        self.vat_kopecks += payment.vat_kopecks

    @property
    def amount(self) -> Decimal:
        return from_units(self.kopecks, 2)

    @property
    def vat(self) -> Decimal:
        return from_units(self.vat_kopecks, 2)

    @property
    def total(self) -> Decimal:
        return self.amount + self.vat


def payments_of(run: Run, participant: Participant | None = None) -> Iterator[Payment]:
    """By supplier. A zero and a line from a participant to itself make no payment."""
    instalments = [(Line.COLUMNS.index(column), day) for column, day in run.instalments]
    for row in _rows(run, participant):
        zone, contract, supplier, buyer = row[:4]
        if supplier != buyer:
            for index, day in instalments:
                if kopecks := row[index]:
                    vat = divide_half_up(kopecks * run.vat_percent, 100)
                    yield Payment(zone, contract, supplier, buyer, day, kopecks, vat)


def differences(payments: Iterable[Payment], earlier: Iterable[Payment]) -> Iterator[Payment]:
    """What a correction adds to each payment of the run that it replaces.

    The two are read side by side, so that only payments still without their pair are in memory.
    """
    unpaired: dict[tuple[Any, ...], tuple[int, int]] = {}
    for pair in zip_longest(payments, earlier):
        for payment, sign in zip(pair, (1, -1), strict=True):
            if payment is None:
                continue
            key, kopecks, vat = payment[:5], sign * payment.kopecks, sign * payment.vat_kopecks
            if (other := unpaired.pop(key, None)) is None:
                unpaired[key] = kopecks, vat
            elif other != (-kopecks, -vat):
                yield Payment._make((*key, kopecks + other[0], vat + other[1]))
    yield from (Payment._make(key + sums) for key, sums in unpaired.items())


def totals(payments: Iterable[Payment], key: Callable[[Payment], K]) -> dict[K, Total]:
    """`totals(payments, lambda payment: payment.due_on)`, in the order of the keys."""
    found: dict[Any, Total] = defaultdict(Total)
    for payment in payments:
        found[key(payment)].add(payment)
    return dict(sorted(found.items()))


def _rows(run: Run, participant: Participant | None) -> Iterable[tuple[Any, ...]]:
    if participant is None:
        return chain.from_iterable(run.stored_lines())
    kopecks = (ExpressionWrapper(F(column), BigIntegerField()) for column in Line.COLUMNS[4:])
    return lines_of(run, participant).values_list(*Line.COLUMNS[:4], *kopecks)
