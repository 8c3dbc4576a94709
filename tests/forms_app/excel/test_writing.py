import io
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from core.files import Upload
from forms_app.excel import read_package_file, write_13zh, write_package
from forms_app.printing.answers import Answers
from forms_app.rules import check_package, parse_package
from forms_app.rules.completion import normalised
from forms_app.rules.package import Package
from forms_app.rules.paths import leaves, value_at
from forms_app.rules.schema import Kind, fields_of
from tests import support
from tests.core.tables.files import saved
from tests.forms_app import packages
from tests.forms_app.excel.sheets import CAPTIONS, EXPECTED, resaved
from tests.forms_app.packages import GEM, MAIN, PASSPORT, SNGO, UNIT_2, changed

AWKWARD = [
    "=1+1", "+7", "-", "#N/A", "Итого", "№", "Примечания.", "Наименование ЕГО", "Тип оборудования",
    "да", "нет", "1, 2", "1.2", "007", "12,3456", "31.02.2025", "а;б", "а\r\nб", "_x000D_", "Г-1*",
    "JSON: 1", "(не заполнено)", "иное (торф)", "г. Москва, ТЭЦ-25 (STEC0025)", "ТЭЦ", "😀\u2028",
    "Указывается «да» / «нет»", "by_selection", "160.0", "2025-06-10", "Г-1", "Г-1, Г-2", "2",
    "МВт",
]  # fmt: skip
texts = st.sampled_from(AWKWARD) | st.text(max_size=8)
anything = st.one_of(
    texts,
    st.booleans(),
    st.integers(-2, 10**16),
    st.lists(texts, max_size=3),
    st.just({"а": [1]}),
)


def drafts(part=Package):
    required, optional = {}, {}
    for key, field in fields_of(part).items():
        if field.kind is Kind.PART:
            required[key] = drafts(field.part)
        elif field.part:
            required[key] = st.lists(drafts(field.part), max_size=2)
        elif field.options:
            listed = st.sampled_from([option.value for option in field.options])
            optional[key] = listed | st.lists(listed, max_size=3) | anything
        else:
            optional[key] = anything
    return st.fixed_dictionaries(required, optional=optional)


def content_of(data):
    """Each field's exact value, or what was typed where it has none."""
    tidy = normalised(data)
    return {path: value or value_at(tidy, path) for path, value in leaves(parse_package(data))}


def through_a_workbook(data):
    return read_package_file(Upload("пакет.xlsx", write_package(data)))


def opened(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def filed(form):
    answers = Answers({"forms_13zh": [form]})
    return write_13zh(answers, answers.package.forms_13zh[0], "Заявление № 1")


@settings(max_examples=25)
@given(drafts())
@example({"form_3b1": {"groups": [{}]}, "forms_5": [{}], "forms_13zh": [{}, {"units": [{}, {}]}]})
@example({"form_3b1": {"groups": [{"name": text, "capacity_mw": text} for text in AWKWARD]}})
@example({"forms_13zh": [{"units": [{"name": text, "linked_with": [text]} for text in AWKWARD]}]})
def test_export_then_import_loses_nothing(draft):
    file = through_a_workbook(draft)
    assert content_of(file.data) == content_of(draft)
    assert file.warnings == ()


@pytest.mark.parametrize("name", ["udacha", "combined-cycle", "existing-station", "broken"])
def test_an_example_gets_the_same_verdict_from_its_workbook(name):
    data = support.example(f"application-{name}")
    result = through_a_workbook(data).as_json()
    assert [(f["code"], f["path"]) for f in result["findings"]] == [
        (f.code, f.path) for f in check_package(data).findings
    ]
    assert result["scope"] == "package"


@pytest.mark.parametrize("data", [packages.PGU, packages.SOLAR, packages.YAKUTIAN])
def test_ordinary_values_are_written_in_ordinary_words(data):
    cells = [
        str(cell) for sheet in opened(write_package(data)) for row in sheet.values for cell in row
    ]
    assert not [cell for cell in cells if cell.startswith("JSON") or "_" in cell]


def test_an_attachment_keeps_the_description_of_its_file():
    entry = {
        "form": "13",
        "gtp_name": "А",
        "filename": "=а_x0041_.pdf",
        "size": 7,
        "sha256": "0" * 64,
    }
    assert through_a_workbook({"attachments": [entry]}).data["attachments"] == [entry]


@pytest.mark.parametrize("count", [0, 1, 50])
def test_each_value_stands_under_its_own_header(count):
    numbers = range(1, count + 1)
    groups = [
        {"name": f"ГТП {n}", "capacity_mw": f"{n}.5", "equipment_type": "kom"} for n in numbers
    ]
    gems = [{"gtp_name": f"ГТП {n}", "units": [f"Г-{n}", "Б"]} for n in numbers]
    units = [{"name": f"Г-{n}", "capacity_mw": n} for n in numbers]
    data = {"form_3b1": {"groups": groups}, "forms_5": gems, "forms_13zh": [{"units": units}]}
    book = opened(write_package(data))

    def under(sheet, header):
        return next(
            column[1:] for column in zip(*book[sheet].values, strict=True) if column[0] == header
        )

    def beside(caption):
        row = next(row for row in book["Форма 13Ж № 1"].values if row[0] == caption)
        return [value for value in row[1:] if value]

    assert under("Условные ГТП", "Наименование условной ГТП") == tuple(f"ГТП {n}" for n in numbers)
    assert under("Условные ГТП", "Установленная мощность, МВт") == tuple(n + 0.5 for n in numbers)
    assert under("Условные ГТП", "Вид эксплуатации оборудования") == (None,) * count
    assert under("Условные ГТП", "Тип оборудования") == ("КОМ",) * count
    assert under("Формы 5", "Наименования ЕГО") == tuple(f"Г-{n}; Б" for n in numbers)
    assert beside(CAPTIONS["names"]) == [f"Г-{n}" for n in numbers]
    assert beside(CAPTIONS["capacities"]) == list(numbers)


def test_text_that_starts_with_an_equals_sign_stays_text():
    paths = (f"{MAIN}.note", f"{GEM}.gtp_name", f"{PASSPORT}.station_name", f"{UNIT_2}.name")
    data = changed(SNGO, dict.fromkeys(paths, "=SUM(1,2)"))
    for content, count in ((write_package(data), 4), (filed(data["forms_13zh"][0]), 2)):
        cells = [cell for sheet in opened(content) for row in sheet for cell in row]
        assert [cell.data_type for cell in cells if cell.value == "=SUM(1,2)"] == ["s"] * count


def test_listed_values_are_offered_in_drop_downs():
    book = opened(write_package({}))

    def offered(sheet, cell):
        (rule,) = (r for r in book[sheet].data_validations.dataValidation if cell in r.sqref)
        return [row[0].value for row in book["Списки"][rule.formula1.partition("!")[2]]]

    assert "СНГО" in offered("Условные ГТП", "D40")
    assert "Краснодарский край" in offered("Форма 3Б1", "B10")
    assert "Гидротурбина" in offered("Форма 13Ж № 1", "D20")


def test_the_blank_workbook_is_an_empty_package():
    data = through_a_workbook({}).data
    assert (data["form_3b1"]["groups"], data["forms_5"], data["forms_13zh"]) == ([], [], [])


def test_a_date_that_lost_its_format_is_still_a_date():
    book = opened(write_package(SNGO))
    book["Форма 3Б1"]["B3"].number_format = "General"
    assert read_package_file(saved(book)).data["date"] == "2025-06-10"


def test_a_finding_in_the_workbook_names_its_cell():
    data = changed(SNGO, {f"{GEM}.price_zone": "3", f"{UNIT_2}.capacity_mw": "много", "date": None})
    found = [(f["sheet"], f["cell"]) for f in through_a_workbook(data).as_json()["findings"]]
    assert found == [("Форма 3Б1", "B3"), ("Формы 5", "G2"), ("Форма 13Ж № 1", "C21")]


FULL = EXPECTED | {
    "existing_station_code": "SYUG0001",
    "existing_station_name": "Южная ТЭС (старая)",
    "main_fuels": ["gas", "other"],
    "main_fuel_other": "щепа, лузга",
}


def test_the_filed_form_has_the_prescribed_rows_and_reads_back():
    content = filed(FULL)
    rows = {row[0]: row[1:] for row in opened(content).active.values}
    assert list(rows)[2:19] == [caption.strip() for caption in CAPTIONS.values()]
    assert [*map(Decimal, rows[CAPTIONS["capacities"]])] == [110, 50, Decimal("25.5")]
    assert rows[CAPTIONS["links"]][1:] == ("да, ПГУ-1 Г-1 (ГТ), ПГУ-1 Г-2 (ПТ)", "нет")
    assert read_package_file(Upload("13Ж.xlsx", content)).data == {"forms_13zh": [FULL]}


@pytest.mark.parametrize("target", ["xls", "xlsx"])
def test_files_survive_libreoffice(tmp_path, target):
    data = changed(packages.PGU, {f"{MAIN}.note": "=1+1\nвторая строка", f"{MAIN}.number": "007"})
    package, form = resaved(tmp_path, target, package=write_package(data), form=filed(FULL))
    assert content_of(read_package_file(package).data) == content_of(data)
    assert read_package_file(form).data == {"forms_13zh": [FULL]}
