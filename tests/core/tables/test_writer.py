import io
from datetime import UTC, date, datetime
from decimal import Decimal

import openpyxl
import pytest

from core.choices import Choice
from core.dates import Month
from core.files import Upload
from core.tables import Column, Tab, read_table, template, write_workbook, writer


class Kind(Choice):
    FIRST = "first", "Первый, с запятой"
    SECOND = "second", "Второй"


def load(*tabs):
    return openpyxl.load_workbook(io.BytesIO(write_workbook(*tabs)))


def written(value):
    return load(Tab("Лист", rows=[[value]])).active["A1"]


@pytest.mark.parametrize("text", ["=1+1", "+7 495", "-1", "@SUM(A1)", "#N/A", "0123"])
def test_text_stays_text(text):
    cell = written(text)
    assert (cell.value, cell.data_type, cell.number_format) == (text, "s", "@")


def test_a_negative_amount_is_a_number():
    cell = written(Decimal("-1234567890123.45"))
    assert (cell.value, cell.data_type, cell.number_format) == (-1234567890123.45, "n", "#,##0.00")


def test_an_amount_beyond_fifteen_digits_stays_exact():
    assert written(Decimal("12345678901234.56")).value == "12345678901234,56"


def test_a_moment_is_written_in_moscow_time():
    moment = written(datetime(2025, 6, 20, 21, 30, tzinfo=UTC)).value
    assert moment.isoformat() == "2025-06-21T00:30:00"


def test_a_float_is_a_mistake():
    with pytest.raises(TypeError):
        written(0.1)


def test_title_frozen_header_and_total():
    sheet = load(Tab("Реестр", ["Код", "Сумма"], [("A\x00", 1)], ["Июнь"], ("Итого", 1))).active
    assert list(sheet.values) == [
        ("Июнь", None), (None, None), ("Код", "Сумма"), ("A", 1), ("Итого", 1),
    ]  # fmt: skip
    assert sheet.freeze_panes == "A4"
    assert sheet["A5"].font.bold


def test_a_row_is_as_high_as_its_wrapped_text():
    columns = [Column.text("text", "Длинный заголовок в три строки", width=14)]
    sheet = load(Tab("Лист", columns, [["мало"]], title=["Отчёт"])).active
    assert [sheet.row_dimensions[row].height for row in (3, 4)] == [48, None]


def test_sheet_names_are_made_legal_and_distinct():
    book = load(Tab("a/b"), Tab("A:B"), Tab("я" * 40))
    assert book.sheetnames == ["a b", "A B (2)", "я" * 31]


def test_a_long_table_goes_on_to_the_next_sheet(monkeypatch):
    monkeypatch.setattr(writer, "SHEET_ROWS", 4)
    book = load(Tab("Строки", ["№"], ([number] for number in range(3)), total=["Итого"]))
    assert [[row[0] for row in sheet.values] for sheet in book] == [["№", 0, 1], ["№", 2, "Итого"]]


COLUMNS = [
    Column.text("name", "Наименование"),
    Column.choice("kind", "Вид", Kind),
    Column.date("day", "Дата"),
    Column.month("month", "Месяц"),
    Column.flag("signed", "Подписан"),
    Column.money("amount", "Сумма", signed=True, required=False),
]


def test_a_filled_template_reads_back():
    common = (Kind.FIRST, date(2025, 6, 30), Month(2025, 6), True)
    amounts = [Decimal("-9.95"), Decimal("999999999999999.99"), None]
    rows = [("=_x0041_", *common, amount) for amount in amounts]
    table = read_table(Upload("a.xlsx", template(COLUMNS, rows=rows)), COLUMNS)
    assert list(table.tuples()) == rows


def test_a_templates_guide_is_not_taken_for_a_table_with_one_required_column():
    columns = [Column.code("gtp", "Код ГТП"), Column.money("sum", "Аванс", required=False)]
    rows = [("GUDACHA1", Decimal(300))]
    table = read_table(Upload("a.xlsx", template(columns, rows=rows)), columns)
    assert list(table.tuples()) == rows


def test_a_template_offers_its_lists():
    book = openpyxl.load_workbook(io.BytesIO(template(COLUMNS)))
    kinds = book["Данные"].data_validations.dataValidation[0]
    assert str(kinds.sqref).startswith("B2:B")
    options = book["Списки"][kinds.formula1.partition("!")[2].replace("$", "")]
    assert [cell.value for (cell,) in options] == ["Первый, с запятой", "Второй"]
