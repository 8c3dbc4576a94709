"""Importing 200,000 spreadsheet rows, beside a bare calamine read and a bare insert.

orem's side is the whole of `import_file`: reading, every check, keeping the file, the insert and
the audit seal. Through the pages a file is read twice, for the preview and on confirming.
"""

from collections.abc import Iterator
from pathlib import Path

from python_calamine import CalamineWorkbook

from benchmarks.books import HEADER, Operations, imported, inserted_bare
from benchmarks.cost import Cost, timed
from benchmarks.harness import Bench, require
from benchmarks.table import Row, within
from core.numbers import from_units
from core.tables import Tab, write_workbook


def measure(bench: Bench) -> Iterator[Row]:
    count = 200 if bench.quick else 200_000
    site, path, ours = imported(bench, count, "operations.xlsx", _as_workbook)
    read, insert = site.run(_read, path, count), inserted_bare(bench, count, same_as=site)
    baseline = Cost(read.wall + insert.wall, read.cpu + insert.cpu)
    yield within(4, f"Importing {count:,} XLSX rows", ours, "calamine and bare insert", baseline)


def _as_workbook(operations: Operations) -> bytes:
    rows = ((*row, from_units(kopecks, 2)) for *row, kopecks in operations.as_typed())
    return write_workbook(Tab("Операции", HEADER, rows))


def _read(path: Path, count: int) -> Cost:
    with timed() as cost:
        rows = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
    require(len(rows) == 1 + count, "calamine read other rows.")
    return cost
