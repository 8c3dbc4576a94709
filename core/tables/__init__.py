"""The one reader of tables as people save them, and the one writer of spreadsheets.

`read_table` turns declared columns into typed rows. `read_sheets` gives raw grids, for layouts
that are not one record a row. `write_workbook` and `template` go the other way.
"""

from core.tables.archive import is_archive, unpack
from core.tables.columns import Column
from core.tables.grid import Cell, Sheet
from core.tables.limits import Limits
from core.tables.problems import Problems
from core.tables.reader import parse_table, read_table
from core.tables.sheets import read_sheets
from core.tables.table import Row, Table
from core.tables.writer import XLSX_TYPE, Bold, Tab, template, write_workbook

__all__ = [
    "XLSX_TYPE",
    "Bold",
    "Cell",
    "Column",
    "Limits",
    "Problems",
    "Row",
    "Sheet",
    "Tab",
    "Table",
    "is_archive",
    "parse_table",
    "read_sheets",
    "read_table",
    "template",
    "unpack",
    "write_workbook",
]
