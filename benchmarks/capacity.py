"""`orem calc capacity --json` on the planning market, beside a plain script and a spreadsheet.

Each is timed as a whole process, from its file to its answer, and the answers are compared.
"""

import json
import shutil
import sys
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

from benchmarks import plain_capacity, spreadsheet
from benchmarks.cost import Cost, command_cost
from benchmarks.harness import Bench, require
from benchmarks.market import PLANNING, TINY, Json, market
from benchmarks.table import Row, faster
from core.snapshot import Node
from settlements.calculators.capacity import read_snapshot, settle

MOST_MEGABYTES = 1024


def measure(bench: Bench) -> Iterator[Row]:
    source, fast, plain = (bench.folder / f"{stem}.json" for stem in ("market", "orem", "plain"))
    source.write_text(json.dumps(market(TINY if bench.quick else PLANNING)))
    command = [sys.executable, "-m", "orem", "calc", "capacity", str(source), "--json"]
    costs = sorted(command_cost(command, fast) for _ in range(1 if bench.quick else 5))
    ours = costs[len(costs) // 2]
    script = command_cost([sys.executable, plain_capacity.__file__, str(source)], plain)
    actual, expected = json.loads(fast.read_bytes()), json.loads(plain.read_bytes())
    require(_amounts(actual) == _amounts(expected), "The plain script gave another result.")

    work = f"`orem calc capacity`, {len(actual['lines']):,} lines"
    yield faster(15, work, ours, "plain `Fraction` script", script)
    yield Row(
        "Its peak memory",
        f"{ours.megabytes:.0f} MB",
        f"the script: {script.megabytes:.0f} MB",
        target="under 1 GB",
        holds=ours.megabytes < MOST_MEGABYTES,
    )
    work = "The same, beside a spreadsheet"
    if shutil.which("soffice"):
        yield faster(10, work, ours, "LibreOffice", _recalculate(source, actual["lines"]))
    else:
        yield Row(work, "not measured: LibreOffice is not installed")


def _amounts(result: Json) -> tuple[object, object]:
    return result["lines"], [(row["gtp"], row["amount"]) for row in result["generators"]]


def _recalculate(source: Path, lines: list[Json]) -> Cost:
    settlement = settle(read_snapshot(Node(json.loads(source.read_text()))))
    book, buyer = source.with_name("allocation.xlsx"), min(line["buyer"] for line in lines)
    spreadsheet.write_allocation(settlement, buyer, book)
    spreadsheet.warm_up(book.parent)
    cost = command_cost(spreadsheet.recalculation(book), book.with_suffix(".log"))
    left = sum(sum(pool.allocation.left.values()) for pool in settlement.pools)
    # The sum of all holds however the money is split, so one buyer's sum is compared too.
    expected = (
        Decimal(left) / 100 - sum(total.advances for total in settlement.lines.totals),
        sum(Decimal(line["final"]) for line in lines if line["buyer"] == buyer),
    )
    found = map(Decimal, book.with_suffix(".csv").read_text().split())
    misses = [abs(one - other) for one, other in zip(found, expected, strict=True)]
    require(max(misses) <= 1, f"The spreadsheet's totals are off by {misses} roubles.")
    return cost
