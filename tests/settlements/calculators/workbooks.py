"""Filling in a workbook as a person would."""

import io

import openpyxl

from core.files import Upload


def edited(content, change=lambda book: None):
    book = openpyxl.load_workbook(io.BytesIO(content))
    change(book)
    saved = io.BytesIO()
    book.save(saved)
    return Upload("расчёт.xlsx", saved.getvalue())


def beside(sheet, label):
    """The value's cell in a sheet with a field to a row."""
    return next(row[1] for row in sheet.iter_rows() if row[0].value == label)


def under(sheet, heading):
    """The cells of the column whose heading begins so."""
    cells = (cell for row in sheet.iter_rows(min_row=3) for cell in row)
    head = next(cell for cell in cells if str(cell.value).startswith(heading))
    return [sheet.cell(row, head.column) for row in range(head.row + 1, sheet.max_row + 1)]
