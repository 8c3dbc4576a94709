from datetime import date
from decimal import Decimal

import pytest

from core.choices import Choice
from core.dates import Month
from core.errors import InputError
from core.tables import Column, Problems, read_table
from tests.core.tables.files import csv, edited, xls, xlsx


class Kind(Choice):
    PAYMENT = "payment", "Платёж"
    CLAIM = "claim", "Требование"


COLUMNS = (
    Column.code("code", "Участник"),
    Column.choice("kind", "Вид операции", Kind),
    Column.date("day", "Дата"),
    Column.money("amount", "Сумма", signed=True),
    Column.decimal("volume", "Объём, МВт", places=3, required=False),
)
HEADER = ["Участник", "Вид операции", "Дата", "Сумма", "Объём, МВт"]
FIRST = ["BUY00001", "Платёж", date(2025, 6, 30), 1234.56, 1.5]
SECOND = ["BUY00002", "Требование", date(2025, 7, 1), -0.3, None]
EXPECTED = [
    ("BUY00001", Kind.PAYMENT, date(2025, 6, 30), Decimal("1234.56"), Decimal("1.5")),
    ("BUY00002", Kind.CLAIM, date(2025, 7, 1), Decimal("-0.30"), None),
]
LINES = [
    ";".join(HEADER),
    "BUY00001;Платёж;30.06.2025;1234,56;1,5",
    "BUY00002;Требование;01.07.2025;-0,3;",
]


def read(upload, columns=COLUMNS):
    return list(read_table(upload, columns).tuples())


def problems(upload, columns=COLUMNS):
    with pytest.raises(InputError) as caught:
        read_table(upload, columns)
    return [str(problem) for problem in caught.value.problems]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1251"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("delimiter", [";", "\t"])
def test_any_encoding_line_ending_and_delimiter(encoding, newline, delimiter):
    lines = [line.replace(";", delimiter) for line in LINES]
    assert read(csv(*lines, encoding=encoding, newline=newline)) == EXPECTED


SAME_AS_CLEAN = {
    "xlsx": lambda: xlsx(HEADER, FIRST, SECOND),
    "xls": lambda: xls(HEADER, FIRST, SECOND),
    "commas": lambda: csv(
        'Участник,Вид операции,Дата,Сумма,"Объём, МВт"',
        'BUY00001,Платёж,2025-06-30,"1234,56",1.5',
        "BUY00002,Требование,2025-07-01,-0.30000000000000004",
    ),
    "declared delimiter": lambda: csv("sep=|", *(line.replace(";", "|") for line in LINES)),
    "title, gaps and totals": lambda: csv(
        "Реестр, июнь, 2025", "Дата;01.07.2025", "", LINES[0], ";;;;", LINES[1],
        "Итого по участнику;;;1234,56;", LINES[0], LINES[2], ";ИТОГО:;;1234,26;",
        "", "Главный бухгалтер;;Иванова И. И.",
    ),
    "numbered columns": lambda: csv(LINES[0], "1;2;3;4;5", *LINES[1:]),
    "other order, empty and extra columns": lambda: csv(
        ";№;Сумма, руб.;;Объем;Дата;Примечание;Вид операции;Участник",
        ";1;1234,56;;1,5;30.06.2025;всего понемногу;Платёж;BUY00001",
        ";2;-0,3;;—;01.07.2025;;Требование;BUY00002",
        ";Итого;1234,26",
    ),
    "total to the right of its sum": lambda: csv(
        "Сумма;Объём;Дата;Вид операции;Участник;Примечание",
        "1234,56;1,5;30.06.2025;Платёж;BUY00001;Всего по акту",
        "-0,3;;01.07.2025;Требование;BUY00002;",
        "1234,26;1,5;;;Итого;",
    ),
    "total in a numbered row": lambda: csv(
        f"№;{LINES[0]}", f"1;{LINES[1]}", f"2;{LINES[2]}", "3;Итого;;;1234,26;"
    ),
    "loose typing": lambda: csv(
        " УЧАСТНИК ;Bид  oпepaции;дата*;Cyммa (₽);объем (МВт)",
        " Вuy00001 ;ПЛАТЕЖ;30 июня 2025 г.;1\u202f234,56 руб.;1.500",
        "BUY00002;тpeбoвaниe ;01.07.25;−0,30 ₽;",
    ),
    "serial dates and noise": lambda: xlsx(
        HEADER,
        ["BUY00001", "payment", 45838, "1 234,56", 1.5],
        ["BUY00002", "claim", 45839.5, 1000000 - 1000000.3],
    ),
    "merged header": lambda: xlsx(
        ["Реестр операций"],
        ["Участник", "Операция", None, "Сумма", "Объём"],
        [None, "Вид операции", "Дата", None, "МВт"],
        FIRST, SECOND,
        merged=["A1:E1", "A2:A3", "B2:C2", "D2:D3"],
    ),
    "header merged downwards": lambda: xlsx(
        HEADER, [], FIRST, SECOND, merged=[f"{letter}1:{letter}2" for letter in "ABCDE"]
    ),
    "header merged across": lambda: xlsx(
        *([row[0], None, *row[1:]] for row in (HEADER, FIRST, SECOND)), merged=["A1:B1"]
    ),
    "a row of units": lambda: csv(
        "Участник;Вид операции;Дата;Сумма;Объём", ";;;руб.;МВт", *LINES[1:]
    ),
    "on a later sheet": lambda: xlsx(["Пояснения"], Шаблон=[HEADER], Июнь=[HEADER, FIRST, SECOND]),
}  # fmt: skip


@pytest.mark.parametrize("form", SAME_AS_CLEAN)
def test_reads_like_a_clean_file(form):
    assert read(SAME_AS_CLEAN[form]()) == EXPECTED


def test_what_was_skipped_is_noted():
    assert read_table(SAME_AS_CLEAN["title, gaps and totals"](), COLUMNS).notes == [
        "Итоговые строки пропущены: строки 7, 10.",
        "Текст под таблицей пропущен: строка 12.",
    ]


def test_all_problems_come_at_once_in_the_order_of_the_file():
    found = problems(xlsx(HEADER, ["BUY1", "Платёж", "01/02/2025", 1.005], [None, *SECOND[1:]]))
    assert [problem.partition(": ")[0] for problem in found] == [
        "лист «Лист1», строка 2, столбец A «Участник»",
        "лист «Лист1», строка 2, столбец C «Дата»",
        "лист «Лист1», строка 2, столбец D «Сумма»",
        "лист «Лист1», строка 3, столбец A «Участник»",
    ]
    assert "слишком много знаков после запятой" in found[2]


def test_a_flood_of_problems_is_cut_and_counted():
    found = problems(csv(LINES[0], *["BUY00001;Платёж;30.06.2025;много;"] * 1200))
    assert (len(found), found[-1]) == (1001, "и ещё 200 ошибок")


def test_given_a_collector_the_good_rows_come_back():
    found = Problems()
    table = read_table(csv(LINES[0], "?;;;;", LINES[2]), COLUMNS, problems=found)
    assert len(found.listed) == 4
    assert [(row.number, row["code"]) for row in table] == [(3, "BUY00002")]


@pytest.mark.parametrize(
    ("upload", "cause"),
    [
        (lambda: xlsx(HEADER, [*FIRST[:4], "#DIV/0!"]), "ошибка формулы «#DIV/0!»"),
        (lambda: xls(HEADER, [*FIRST[:4], "#DIV/0!"]), "ошибка формулы «#DIV/0!»"),
        (lambda: csv(LINES[0], LINES[2] + "#Н/Д"), "ошибка формулы «#Н/Д»"),
        (lambda: xlsx(HEADER, [*FIRST[:4], "=1+1"]), "без вычисленного значения"),
        (lambda: with_formula('<c r="E2"><f>1+1</f><v>0</v></c>'), "без вычисленного значения"),
        (lambda: with_formula('<c><f t="shared" si="0"/></c>'), "без вычисленного значения"),
        (lambda: xlsx(HEADER, [*FIRST[:4], True]), "не число"),
    ],
)
def test_a_cell_without_a_value_is_not_an_empty_optional_one(upload, cause):
    [problem] = problems(upload())
    assert "строка 2, столбец E" in problem
    assert cause in problem


def with_formula(cell):
    return edited(xlsx(HEADER, FIRST), '<c r="E2" t="n"><v>1.5</v></c>', cell)


@pytest.mark.parametrize(
    ("cell", "volume"),
    [('<c r="E2"><f>1+1</f><v>2</v></c>', 2), ('<c r="E2" t="str"><f>""</f><v></v></c>', None)],
)
def test_a_calculated_formula_gives_its_result(cell, volume):
    assert read(with_formula(cell))[0][-1] == volume


def test_a_last_row_of_uncalculated_formulas_is_not_lost():
    assert len(problems(xlsx(HEADER, FIRST, ["=A2", "=B2", "=C2", "=D2"]))) == 4


def test_a_formula_in_the_total_row_does_no_harm():
    assert read(xlsx(HEADER, FIRST, SECOND, ["Итого", None, None, "=SUM(D2:D3)"])) == EXPECTED


@pytest.mark.parametrize(
    ("upload", "cause"),
    [
        (lambda: csv("а;б", "1;2"), "не найдена строка заголовков"),
        (lambda: csv(LINES[0]), "нет ни одной строки"),
        (lambda: csv(LINES[0].replace("Сумма", "Сума"), LINES[1]), "Если это «Сума»"),
        (lambda: csv(LINES[0].replace("Объём", "Обьём"), LINES[1]), "Если это «Обьём, МВт»"),
        (lambda: csv(LINES[0] + ";сумма", LINES[1]), "несколько раз (D, F)"),
        (lambda: csv(LINES[0].replace("Сумма", "Сумма, тыс. руб."), LINES[1]), "другая единица"),
        (lambda: csv(LINES[0].replace("МВт", "кВт"), LINES[1]), "другая единица"),
        (lambda: csv(LINES[0], ";;;тыс. руб.;", LINES[1]), "другая единица"),
        (lambda: xlsx(HEADER, FIRST, Июль=[HEADER, SECOND]), "на нескольких листах"),
        (lambda: xlsx(HEADER, FIRST, SECOND, merged=["D2:D3"]), "объединено на несколько строк"),
        (lambda: csv(LINES[0], '"' + LINES[1], LINES[2]), "строка 2: не закрыта кавычка"),
        (
            lambda: csv("Участник,Вид операции,Дата,Сумма", "BUY00001,Платёж,30.06.2025,12,50"),
            "строка 2: значений больше, чем столбцов",
        ),
    ],
)
def test_what_is_ambiguous_is_refused(upload, cause):
    [problem] = problems(upload())
    assert cause in problem


def test_an_unfinished_last_row_is_not_taken_for_a_remark():
    assert len(problems(csv(*LINES, "", "BUY00003"))) == 3


def test_a_name_merged_downwards_belongs_to_each_row():
    rows = read(xlsx(HEADER, FIRST, SECOND, merged=["A2:A3"]))
    assert [row[0] for row in rows] == ["BUY00001", "BUY00001"]


def test_a_name_that_begins_like_a_total_is_a_record():
    columns = [Column.text("name", "Наименование"), Column.money("amount", "Сумма")]
    upload = csv("Наименование;Сумма", "Итого-Энерго;1", "Итого;1")
    assert read(upload, columns) == [("Итого-Энерго", 1)]


def test_commas_in_a_table_of_one_column_are_decimal():
    assert read(csv("Сумма", "1,5", "2,25"), COLUMNS[3:4]) == [
        (Decimal("1.5"),),
        (Decimal("2.25"),),
    ]


def test_the_other_kinds_of_column():
    columns = [
        Column.text("inn", "ИНН"),
        Column.month("month", "Месяц"),
        Column.integer("count", "Число"),
        Column.share("rate", "НДС"),
        Column.flag("nuclear", "АЭС"),
    ]
    upload = xlsx(
        ["ИНН", "Месяц", "Число", "НДС", "АЭС"],
        [7707083893, date(2025, 6, 1), 3, 0.22, True],
        ["0274000000", "июль 2025", "4", "20 %", 0],
    )
    assert read(upload, columns) == [
        ("7707083893", Month(2025, 6), 3, Decimal("0.22"), True),
        ("0274000000", Month(2025, 7), 4, Decimal("0.2"), False),
    ]


def test_rows_know_their_place_and_their_repeats():
    table = read_table(csv("Реестр", *LINES, LINES[1]), COLUMNS)
    assert str(table[1].error("нет такого", "code")) == "строка 4, столбец A «Участник»: нет такого"
    assert [str(each) for each in table.repeats("code")] == [
        "строка 5: повтор строки 3: то же в «Участник»"
    ]
