"""Files of every kind, made without the writer under test."""

import io
import zipfile
from datetime import date

import openpyxl
import xlwt

from core.files import Upload


def csv(*lines, encoding="utf-8", newline="\n"):
    return Upload("table.csv", newline.join(lines).encode(encoding))


def xlsx(*rows, merged=(), **other_sheets):
    book = openpyxl.Workbook()
    book.active.title = "Лист1"
    for name, content in {"Лист1": rows, **other_sheets}.items():
        sheet = book[name] if name in book else book.create_sheet(name)
        for row in content:
            sheet.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    return saved(book)


def xls(*rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Лист1")
    for index, row in enumerate(rows):
        for column, value in enumerate(row):
            if value == "#DIV/0!":
                sheet.row(index).set_cell_error(column, value)
            elif isinstance(value, date):
                sheet.write(index, column, value, xlwt.easyxf(num_format_str="DD.MM.YYYY"))
            elif value is not None:
                sheet.write(index, column, value)
    return saved(book, "table.xls")


def saved(book, name="table.xlsx"):
    output = io.BytesIO()
    book.save(output)
    return Upload(name, output.getvalue())


def zipped(files, method=zipfile.ZIP_DEFLATED):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return Upload("files.zip", output.getvalue())


def edited(upload, old, new, part="xl/worksheets/sheet1.xml"):
    """The workbook with a piece of its XML replaced."""
    with zipfile.ZipFile(io.BytesIO(upload.content)) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    assert old.encode() in files[part]
    files[part] = files[part].replace(old.encode(), new.encode())
    return Upload(upload.name, zipped(files).content)
