"""Measures orem beside its baselines. Exits with 1 if a target is missed."""

import argparse
import sys
import time
from collections.abc import Iterator, Sequence
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import Bench, Site
from benchmarks.table import Row, as_markdown

NAMES = ("capacity", "stored_run", "imports", "ledger", "applications", "crowd", "pages")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}")
    parser.add_argument("--quick", action="store_true", help="tiny sizes: results only, no verdict")
    options = parser.parse_args()
    if unknown := set(options.names) - set(NAMES):
        parser.error(f"no such benchmark: {', '.join(sorted(unknown))}")
    rows: list[Row] = []
    try:
        for measured in _measure(options.names or NAMES, options.quick):
            rows += measured
    finally:  # a wrong result or Ctrl+C still leaves what was measured before it
        print(as_markdown(rows, with_verdicts=not options.quick))
    return int(not options.quick and any(row.holds is False for row in rows))


def _measure(names: Sequence[str], quick: bool) -> Iterator[list[Row]]:
    with TemporaryDirectory(prefix="orem-bench-") as scratch:
        blank = Site.blank(Path(scratch) / "blank")
        for name in names:
            started = time.monotonic()
            with TemporaryDirectory(dir=scratch) as folder:
                yield blank.run(_rows, name, Bench(Path(folder), blank, quick))
            print(f"{name}: {time.monotonic() - started:.0f} s", file=sys.stderr)


def _rows(name: str, bench: Bench) -> list[Row]:
    return list(import_module(f"benchmarks.{name}").measure(bench))


if __name__ == "__main__":
    sys.exit(main())
