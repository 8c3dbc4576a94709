"""`orem calc capacity --json` on the planning market, beside a plain script and a spreadsheet.

Each is timed as a whole process, from its file to its answer, and the answers are compared.
"""

import json
import os
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import plain_capacity, spreadsheet
from benchmarks.market import market
from core.snapshot import Node
from settlements.calculators.capacity import read_snapshot, settle

REPEATS = 3


@dataclass(frozen=True, order=True)
class Cost:
    wall: float
    cpu: float
    megabytes: int

    def __str__(self) -> str:
        return f"{self.wall:6.2f} s wall {self.cpu:6.2f} s CPU {self.megabytes:5} MB"

    def against(self, ours: "Cost", target: int) -> str:
        ratios = f"{self.wall / ours.wall:.1f}x by wall, {self.cpu / ours.cpu:.1f}x by CPU"
        return f"{self}  orem is {ratios} faster (target {target}x)"


def measure(command: list[str], output: Path) -> Cost:
    """Peak memory starts from the parent's, so the parent must be small when it calls this."""
    with output.open("wb") as stream:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=stream)
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - started
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return Cost(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1024)


def compare(ours: Path, plain: Path) -> int:
    """Returns the number of lines, all of which are the same in both."""
    actual, expected = json.loads(ours.read_bytes()), json.loads(plain.read_bytes())
    amounts = [[(row["gtp"], row["amount"]) for row in r["generators"]] for r in (actual, expected)]
    if actual["lines"] != expected["lines"] or amounts[0] != amounts[1]:
        raise SystemExit("The plain script gave another result.")
    return len(actual["lines"])


def against_spreadsheet(source: Path, ours: Cost) -> str:
    if not shutil.which("soffice"):
        return "not measured: LibreOffice is not installed"
    settlement = settle(read_snapshot(Node(json.loads(source.read_text()))))
    book = source.with_name("allocation.xlsx")
    spreadsheet.write_allocation(settlement, book)
    spreadsheet.warm_up(book.parent)
    cost = measure(spreadsheet.recalculation(book), book.with_suffix(".log"))
    left = sum(sum(pool.allocation.left.values()) for pool in settlement.pools)
    expected = Decimal(left) / 100 - sum(total.advances for total in settlement.lines.totals)
    if abs(Decimal(book.with_suffix(".csv").read_text()) - expected) > 1:
        raise SystemExit("The spreadsheet gave another total.")
    return cost.against(ours, 10)


def main() -> None:
    with TemporaryDirectory() as name:
        source, fast, plain = (Path(name) / f"{stem}.json" for stem in ("market", "orem", "plain"))
        source.write_text(json.dumps(market()))
        command = [sys.executable, "-m", "orem", "calc", "capacity", str(source), "--json"]
        ours = sorted(measure(command, fast) for _ in range(REPEATS))[REPEATS // 2]
        print(f"orem calc capacity {ours}  median of {REPEATS} (target under 1024 MB)")
        baseline = measure([sys.executable, plain_capacity.__file__, str(source)], plain)
        print(f"plain Fraction     {baseline.against(ours, 15)}")
        print(f"LibreOffice        {against_spreadsheet(source, ours)}")
        print(f"{compare(fast, plain):,} lines, the same in orem and in the plain script")


if __name__ == "__main__":
    main()
