"""How values and sheets look once written."""

import re
import textwrap
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.worksheet.datavalidation import DataValidation

from core.choices import Choice
from core.dates import MOSCOW, Month
from core.numbers import format_number
from core.tables.columns import Column
from core.tables.grid import column_letters
from core.text import printable

SPREADSHEET_DIGITS = 15
MAX_TEXT = 32_767
_MIN_WIDTH, _MAX_WIDTH = 12, 60
_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # Excel would read _x0041_ as «A»
_LINE = Side(style="thin", color="9AA5B1")
_BOLD = Font(name="Calibri", size=11, bold=True)
_HEADER = {
    "font": _BOLD,
    "fill": PatternFill("solid", fgColor="E8EDF3"),
    "border": Border(bottom=_LINE, right=Side(style="thin", color="FFFFFF")),
}
_LINE_HEIGHT, _MAX_HEIGHT = 15, 400
_LOOKS: dict[str, dict[str, Any]] = {
    "plain": {},
    "wrapped": {"alignment": Alignment(wrap_text=True)},
    "title": {"font": Font(name="Calibri", size=13, bold=True)},
    "bold": {"font": _BOLD},
    "note": {"font": Font(name="Calibri", size=9, color="55636F")},
    "total": {"font": _BOLD, "border": Border(top=_LINE)},
    "header": _HEADER | {"alignment": Alignment(wrap_text=True, vertical="center")},
    "header of numbers": _HEADER | {"alignment": Alignment("right", "center", wrap_text=True)},
}


class SheetWriter:
    def __init__(self, sheet: Any, columns: Sequence[Column]) -> None:
        self.sheet = sheet
        self.columns = columns
        self.cells: dict[tuple[int, str, str], Any] = {}
        self.written = 0
        self.lines = 1  # in the row being built

    def lay_out(self, rows: list[Sequence[Any]], widths: Sequence[int], header_row: int) -> None:
        for index in range(max(len(self.columns), len(widths), *map(len, rows))):
            dimension = self.sheet.column_dimensions[column_letters(index)]
            texts = [_shown(row[index]) for row in rows if index < len(row)]
            width = widths[index] if index < len(widths) else 0
            if index < len(self.columns):
                column = self.columns[index]
                dimension.number_format = column.number_format
                texts += [column.title[:28], *(option[:40] for option in column.options)]
                width = width or column.width
            fitted = min(max(_MIN_WIDTH, max(map(len, texts), default=0) + 3), _MAX_WIDTH)
            dimension.width = width or fitted
        self.sheet.sheet_properties.pageSetUpPr.fitToPage = True
        self.sheet.page_setup.fitToHeight = 0
        self.sheet.page_setup.orientation = "landscape"
        if self.columns:
            self.sheet.freeze_panes = f"A{header_row + 1}"
            self.sheet.print_title_rows = f"{header_row}:{header_row}"

    def offer(self, cells: str, source: str) -> None:
        validation = DataValidation(type="list", formula1=source, allow_blank=True)
        validation.add(cells)
        self.sheet.data_validations.append(validation)

    def write_head(self, title: Sequence[str]) -> None:
        for index, line in enumerate(title):
            self._append([self._cell(0, line, "plain" if index else "title")])
        if title:
            self._append([])
        if self.columns:
            self._append(
                [
                    self._cell(index, each.title, "header of numbers" if each.numeric else "header")
                    for index, each in enumerate(self.columns)
                ]
            )

    def write(self, row: Sequence[Any], look: str = "plain") -> None:
        wrap = look == "plain"
        self._append([self._cell(index, value, look, wrap=wrap) for index, value in enumerate(row)])

    def _append(self, cells: list[Any]) -> None:
        self.written += 1
        if self.lines > 1:  # not every program makes a row as high as its wrapped text
            height = min(self.lines * _LINE_HEIGHT + 3, _MAX_HEIGHT)
            self.sheet.row_dimensions[self.written].height = height
            self.lines = 1
        self.sheet.append(cells)

    def _cell(self, index: int, value: Any, look: str, *, wrap: bool = False) -> Any:
        if (value is None or value == "") and look != "total":
            return None
        declared = self.columns[index].number_format if index < len(self.columns) else "General"
        content, data_type, number_format = _stored(value, declared)
        if wrap and data_type == "s" and len(content) > _MAX_WIDTH:
            look = "wrapped"
        if "alignment" in _LOOKS[look]:
            width = self.sheet.column_dimensions[column_letters(index)].width
            self.lines = max(self.lines, len(textwrap.wrap(content, max(int(width * 0.85), 1))))
        # A row is written as soon as it is appended, so its styled cells can serve the next.
        cell = self.cells.get((index, number_format, look))
        if cell is None:
            cell = self.cells[index, number_format, look] = WriteOnlyCell(self.sheet)
            cell.number_format = number_format
            for name, style in _LOOKS[look].items():
                setattr(cell, name, style)
        cell.value = content or None
        cell.data_type = data_type  # or a text that starts with «=» would be a formula
        return cell


def _stored(value: Any, declared: str) -> tuple[Any, str, str]:
    """A cell's content, type and number format."""
    if isinstance(value, float):
        raise TypeError("a float is not exact: pass a Decimal")
    if isinstance(value, Decimal | int) and not isinstance(value, bool):
        digits = f"{Decimal(value):f}"
        if len(digits.replace(".", "").strip("-0")) > SPREADSHEET_DIGITS:
            return digits.replace(".", ","), "s", "@"
        if declared in ("General", "@"):
            places = len(digits.partition(".")[2])
            declared = f"#,##0.{'0' * places}" if places else "0"
        return digits, "n", declared  # as digits, since openpyxl would print it through a float
    if isinstance(value, datetime):
        moment = value.astimezone(MOSCOW).replace(tzinfo=None) if value.tzinfo else value
        return moment, "d", "DD.MM.YYYY HH:MM"
    if isinstance(value, date):
        return value, "d", "DD.MM.YYYY"
    return _ESCAPE.sub("_x005F_", _shown(value))[:MAX_TEXT], "s", "@"


def _shown(value: Any) -> str:
    if isinstance(value, Choice):
        return value.label
    if isinstance(value, bool):
        return "да" if value else "нет"
    if isinstance(value, Decimal):
        return format_number(value, 2)
    if isinstance(value, Month):
        return f"{value.number:02}.{value.year}"
    return "" if value is None else printable(str(value))
