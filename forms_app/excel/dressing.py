"""Makes a written sheet look like a paper form: ruled, merged, with rows as high as their text."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from math import ceil
from typing import Any

from core.tables import Tab, write_workbook
from core.tables.grid import column_letters

CAPTION_WIDTH, VALUE_WIDTH = 46, 24
_LINE_HEIGHT, _MOST_HEIGHT = 15, 400
_LETTERS_IN_A_UNIT_OF_WIDTH = 0.92
_COLUMNS_ON_A_PAGE = 5


class Look(Enum):
    NAME = auto()
    TITLE = auto()
    NOTE = auto()
    HEADING = auto()
    NUMBERS = auto()
    FIELD = auto()
    ACROSS = auto()


@dataclass(frozen=True)
class Line:
    """A row of a form: a text over its whole width, or a caption and its values."""

    look: Look
    cells: Sequence[Any] = ()
    options: Sequence[str] = ()


@dataclass(frozen=True)
class FormSheet:
    name: str
    lines: Sequence[Line]
    columns: int = 3

    @property
    def tab(self) -> Tab:
        last = {Look.FIELD: "B", Look.ACROSS: column_letters(self.columns)}
        return Tab(
            self.name,
            rows=[line.cells for line in self.lines],
            lists=[
                (f"B{row}:{last[line.look]}{row}", line.options)
                for row, line in enumerate(self.lines, 1)
                if line.options
            ],
            widths=[CAPTION_WIDTH, *[VALUE_WIDTH] * self.columns],
        )


def write_sheets(*sheets: FormSheet | Tab) -> bytes:
    """Every value goes through the one safe writer. Only the looks are added here."""
    import openpyxl

    plain = write_workbook(*(s.tab if isinstance(s, FormSheet) else s for s in sheets))
    book = openpyxl.load_workbook(io.BytesIO(plain))
    styles = _styles()
    for sheet in sheets:
        if isinstance(sheet, FormSheet):
            _dress(book[sheet.name], sheet, styles)
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def _dress(page: Any, sheet: FormSheet, styles: Mapping[str, Mapping[str, Any]]) -> None:
    page.sheet_view.showGridLines = False
    page.page_setup.paperSize = page.PAPERSIZE_A4
    page.page_setup.orientation = "portrait"
    page.page_setup.fitToWidth = ceil(sheet.columns / _COLUMNS_ON_A_PAGE)
    # Text runs over the columns that fit on a screen, however many units there are.
    span = min(sheet.columns, _COLUMNS_ON_A_PAGE)
    for row, line in enumerate(sheet.lines, 1):
        if line.look in (Look.ACROSS, Look.NUMBERS):
            ends = range(1, sheet.columns + 2)
        else:
            ends = (
                range(1, span + 2, span) if line.look is Look.FIELD else range(span + 1, span + 2)
            )
        start, height = 1, 1
        for end in ends:
            cell = page.cell(row, start)
            is_caption = start == 1 and line.look in (Look.FIELD, Look.ACROSS)
            for name, style in styles["CAPTION" if is_caption else line.look.name].items():
                setattr(cell, name, style)
            if cell.value is None:
                cell.number_format = "@"  # or «1, 2» would be typed into a number or a date
            if end > start:
                page.merge_cells(start_row=row, start_column=start, end_row=row, end_column=end)
            width = VALUE_WIDTH * (end - start) + (CAPTION_WIDTH if start == 1 else VALUE_WIDTH)
            start, height = end + 1, max(height, _lines_in(cell.value, width))
        page.row_dimensions[row].height = min(height * _LINE_HEIGHT + 4, _MOST_HEIGHT)


def _lines_in(value: object, width: int) -> int:
    letters = width * _LETTERS_IN_A_UNIT_OF_WIDTH
    return sum(ceil(len(line) / letters) or 1 for line in str(value or "").split("\n"))


def _styles() -> dict[str, dict[str, Any]]:
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

    def text(horizontal: str, size: int = 11, bold: bool = False) -> dict[str, Any]:
        return {
            "font": Font(name="Calibri", size=size, bold=bold),
            "alignment": Alignment(horizontal=horizontal, vertical="center", wrap_text=True),
        }

    thin = Side(style="thin")
    ruled = {"border": Border(left=thin, right=thin, top=thin, bottom=thin)}
    shaded = ruled | {"fill": PatternFill("solid", fgColor="F1F1F1")}
    return {
        "NAME": text("right", bold=True),
        "TITLE": text("center", bold=True),
        "NOTE": text("left", size=10),
        "HEADING": text("center", bold=True) | shaded,
        "NUMBERS": text("center", bold=True) | shaded,
        "CAPTION": text("left") | ruled,
        "FIELD": text("left") | ruled,
        "ACROSS": text("center") | ruled,
    }
