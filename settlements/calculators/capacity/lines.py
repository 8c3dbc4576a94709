"""Step 9. The lines: what each buyer owes each supplier, by zone and contract.

A market has half a million of them. They are kept as rows of whole kopecks, one row for each
supplier, and become objects or text only on their way out.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from itertools import compress, repeat
from operator import or_, sub
from typing import NamedTuple

from core import jsonio
from core.errors import InputError
from core.jsonio import Json, LongList
from core.numbers import format_number, from_units
from registry.rules.vocabulary import PriceZone
from settlements.calculators.capacity import advances, allocation
from settlements.calculators.capacity.vocabulary import Contract, Stage
from settlements.calculators.capacity.workings import Workings

# zone, contract, supplier, buyer; then in kopecks: amount, first advance, second advance, final
Row = tuple[str, str, str, str, int, int, int, int]
# A small file can ask for a vast result. This is twelve times the market that we plan for.
MOST_LINES = 7_000_000


class Pool:
    """The suppliers and buyers of one contract in one zone, and how their money is split."""

    def __init__(self, zone: PriceZone, contract: Contract, workings: Workings, room: int) -> None:
        self.zone, self.contract = zone, contract
        sales = allocation.sales(workings, zone, contract)
        purchases = allocation.purchases(workings, zone, contract)
        volumes = allocation.volumes(workings, zone, contract.market)
        claims = advances.claims(workings, zone, contract)
        payers = advances.payers(workings, zone, contract)
        self.suppliers = sorted({*sales.parts, *claims.parts})
        self.buyers = sorted({*volumes.parts, *purchases.parts, *payers.parts})
        self.size = len(self.suppliers) * len(self.buyers)
        if self.size > room:
            most = format_number(MOST_LINES)
            raise InputError(f"в расчёте выходит больше {most} строк «поставщик — покупатель»")
        sides = self.suppliers, self.buyers
        self.allocation = allocation.Allocation(sales, purchases, volumes, *sides)
        self.advances = advances.AdvanceAllocation(contract, claims, payers, *sides)


class Block(NamedTuple):
    """One supplier's lines in one pool, as columns. The field order is that of `Row`."""

    zone: str
    contract: str
    supplier: str
    buyers: Sequence[str]
    amounts: Sequence[int]
    first: Sequence[int]
    second: Sequence[int]
    final: Sequence[int]


@dataclass(frozen=True)
class Total:
    zone: str
    contract: str
    amount: Decimal
    advances: Decimal
    final: Decimal


class Lines(LongList):
    """Sorted by zone, contract, supplier and buyer, without those that are all zeros.

    At the advance stage a line has no amount and no final sum yet: `rows` gives zeros for them.
    """

    def __init__(self, pools: Sequence[Pool], stage: Stage, dates: int) -> None:
        self._stage, self._dates = stage, dates
        self._blocks: list[Block] = []
        self.totals: list[Total] = []
        for pool in pools:
            if blocks := [block for block in self._split(pool) if block.buyers]:
                self._blocks += blocks
                self.totals.append(_total(blocks))

    def rows(self) -> Iterator[Row]:
        """Plain tuples for a bulk insert. With one advance date the second advance is zero."""
        for zone, contract, supplier, *columns in self._blocks:
            yield from zip(repeat(zone), repeat(contract), repeat(supplier), *columns)

    def __len__(self) -> int:
        return sum(len(block.buyers) for block in self._blocks)

    def __iter__(self) -> Iterator[Json]:
        for zone, contract, supplier, buyer, *kopecks in self.rows():
            amount, first, second, final = (from_units(value, 2) for value in kopecks)
            yield {
                "zone": zone,
                "contract": contract,
                "supplier": supplier,
                "buyer": buyer,
                "amount": amount,
                "advances": [first, second][: self._dates],
                "final": final,
            }

    def json_chunks(self) -> Iterator[str]:
        """The text that `__iter__` would give, made a column at a time, which is much faster."""
        codes = set[str]().union(*(block.buyers for block in self._blocks))
        openings = {code: f'{jsonio.dumps(code)}, "amount": "' for code in codes}
        for block in self._blocks:
            keys = {"zone": block.zone, "contract": block.contract, "supplier": block.supplier}
            columns = [
                [f'{jsonio.dumps(keys)[:-1]}, "buyer": '] * len(block.buyers),
                [openings[buyer] for buyer in block.buyers],
                *_money(block.amounts, then='", "advances": ["'),
                *(_money(block.first, then='", "') if self._dates == 2 else ()),
                *_money(block.second if self._dates == 2 else block.first, then='"], "final": "'),
                *_money(block.final, then='"}, '),
            ]
            pieces = [""] * (len(columns) * len(block.buyers))
            for index, column in enumerate(columns):
                pieces[index :: len(columns)] = column
            pieces[-1] = pieces[-1].removesuffix(", ")
            yield "".join(pieces)

    def _split(self, pool: Pool) -> Iterator[Block]:
        if not pool.buyers:
            return
        for supplier, paid in zip(pool.suppliers, pool.advances.rows(), strict=True):
            buyers: Sequence[str] = pool.buyers
            amounts = pool.allocation.row(supplier)
            if not all(amounts):
                kept = list(map(or_, amounts, paid))
                buyers = list(compress(buyers, kept))
                amounts, paid = list(compress(amounts, kept)), list(compress(paid, kept))
            first = advances.first_instalments(paid, self._dates)
            second = list(map(sub, paid, first))
            final = amounts if self._stage is Stage.ADVANCE else list(map(sub, amounts, paid))
            keys = pool.zone.value, pool.contract.value, supplier
            yield Block(*keys, buyers, amounts, first, second, final)


def _total(blocks: Sequence[Block]) -> Total:
    return Total(
        zone=blocks[0].zone,
        contract=blocks[0].contract,
        amount=from_units(sum(sum(block.amounts) for block in blocks), 2),
        advances=from_units(sum(sum(block.first) + sum(block.second) for block in blocks), 2),
        final=from_units(sum(sum(block.final) for block in blocks), 2),
    )


def _money(kopecks: Sequence[int], then: str) -> tuple[list[str], list[str]]:
    """Two columns of text: the roubles, and the kopecks with what follows them."""
    endings = _endings(then)
    if min(kopecks) >= 0:
        return [f"{n // 100}" for n in kopecks], [endings[n % 100] for n in kopecks]
    roubles = [f"{n // 100}" if n >= 0 else f"-{-n // 100}" for n in kopecks]
    return roubles, [endings[abs(n) % 100] for n in kopecks]


@cache
def _endings(then: str) -> list[str]:
    return [f".{kopecks:02}{then}" for kopecks in range(100)]
