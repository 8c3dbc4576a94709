from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import InputError
from core.files import MEGABYTE, Upload
from core.numbers import parse_decimal
from core.tables import Column, Limits, read_sheets, read_table
from tests.core.tables.files import csv, edited, xls, xlsx, zipped

ROWS = [["Код", "Сумма"], ["BUY00001", 1], ["BUY00002", 2]]
COLUMNS = [Column.code("code", "Код"), Column.money("amount", "Сумма")]


def test_cells_keep_their_addresses():
    [sheet] = read_sheets(xlsx([], [None, "Мощность", None], [None, "x", 2.5], merged=["B2:C2"]))
    assert [(cell.address, cell.label) for cell in sheet.cells()] == [
        ("B2", "Мощность"),
        ("B3", "x"),
        ("C3", "2.5"),
    ]
    assert sheet.shown(1, 2).text() == "Мощность"
    assert not sheet.cell(100, 100)
    with pytest.raises(InputError, match="лист «Лист1», строка 3, столбец B: «x» — не число"):
        sheet.cell(2, 1).read(parse_decimal)


@pytest.mark.parametrize("make", [xlsx, xls, lambda *rows: csv("a;b", "1;2", "3;4")])
@pytest.mark.parametrize(
    ("limits", "cause"),
    [
        (Limits(rows=2), "больше 2 строк"),
        (Limits(columns=1), "больше 1 столбцов"),
        (Limits(cells=5), "больше 5 ячеек"),
        (Limits(file_bytes=5), "файл больше"),
    ],
)
def test_limits(make, limits, cause):
    with pytest.raises(InputError, match=cause):
        read_sheets(make(*ROWS), limits)


def test_a_workbook_that_unpacks_too_large_is_not_opened():
    upload = edited(xlsx(*ROWS), "<sheetData>", " " * 2 * MEGABYTE + "<sheetData>")
    with pytest.raises(InputError, match="в распакованном виде файл больше 1 МБ"):
        read_sheets(upload, Limits(unpacked_bytes=MEGABYTE))


@pytest.mark.parametrize("column", ["CA", "XFD"])
def test_a_value_in_a_far_cell_does_not_take_the_process_down(column):
    far = f'<row r="1048576"><c r="{column}1048576"><v>1</v></c></row></sheetData>'
    with pytest.raises(InputError, match="правее данных"):
        read_sheets(edited(xlsx(*ROWS), "</sheetData>", far))


def test_entities_are_off():
    entities = '<!DOCTYPE x [<!ENTITY a "aaaa">]><worksheet'
    with pytest.raises(InputError, match="повреждена"):
        read_sheets(edited(xlsx(*ROWS), "<worksheet", entities))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "файл пуст"),
        (b"%PDF-1.7", "это документ PDF"),
        (b"a" * 2_000_000, "строка 1: строка длиннее"),
        (b"<html><table>", "страница HTML"),
        (b"PK\x03\x04 cut short", "повреждён"),
        (b"\xd0\xcf\x11\xe0 cut short", "повреждена"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "защищена паролем"),
        (zipped({"a.csv": "1"}).content, "это архив"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}).content, "не книга Excel"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_kind_of_file_is_named(content, cause):
    with pytest.raises(InputError, match=cause):
        read_sheets(Upload("table.xlsx", content))


def reads_or_refuses(content):
    with suppress(InputError):
        assert all(row["code"] for row in read_table(Upload("file", content), COLUMNS))


@pytest.mark.parametrize("make", [xlsx, xls])
@settings(max_examples=12, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.floats(0, 1), st.binary(max_size=4)), min_size=1, max_size=4))
def test_a_damaged_workbook_never_crashes(make, damage):
    content = bytearray(make(*ROWS).content)
    for where, patch in damage:
        start = int(where * len(content))
        content[start : start + len(patch) or None] = patch
    reads_or_refuses(bytes(content))


PIECES = ["Код", "Сумма", "BUY00001", "1,5", "1e999", "Итого", "sep=", *';,\t\n\r" \0-()\ufeff']


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.binary() | st.lists(st.sampled_from(PIECES)).map(lambda text: "".join(text).encode()))
def test_any_text_never_crashes(content):
    reads_or_refuses(content)
    reads_or_refuses("Код;Сумма\n".encode() + content)
