import csv
import io
from datetime import date

import pytest

from core.errors import InputError
from core.files import Upload
from forms_app.excel import blank_13zh, read_package_file
from forms_app.excel.layouts import FORMS
from tests.core.tables import files
from tests.forms_app.excel.sheets import (
    CAPTIONS,
    EXPECTED,
    GT,
    PT,
    VALUES,
    merged_xls,
    read_form,
    rows,
    transposed,
)
from tests.support import run_json

HINTS = FORMS.form_13zh.hints
GENERAL_HINTS = {
    "gtp": "gtp_name", "station": "station_name", "type": "station_type", "location": "region",
    "objects": "object_types", "total": "total_mw", "main": "main_fuels",
    "reserve": "reserve_fuels",
}  # fmt: skip
UNIT_HINTS = {
    "names": HINTS["units.name"],
    "turbines": HINTS["units.turbine"],
    "capacities": HINTS["units.capacity_mw"],
    "links": HINTS["units.linked_with"],
    "steam": "Указывается «да» / «нет",  # the regulation leaves this quote open
    "linked": None,
}


def as_csv(lines, delimiter, encoding):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(lines)
    return Upload("13Ж.csv", text.getvalue().encode(encoding))


def read_csv(lines):
    """Needs no workbook, and so is quick."""
    return read_package_file(as_csv(lines, ";", "utf-8"))


def form_with(**changes):
    return read_csv(rows(**changes)).data["forms_13zh"][0]


@pytest.mark.parametrize(
    "save",
    [
        lambda lines: files.xlsx(*lines),
        lambda lines: files.xls(*lines),
        merged_xls,
        lambda lines: as_csv(lines, ";", "cp1251"),
        lambda lines: as_csv(lines, ",", "utf-8-sig"),
        lambda lines: as_csv(lines, "\t", "utf-16"),
    ],
)
def test_every_format_gives_the_same_form(save):
    file = read_package_file(save(rows()))
    assert file.data == {"forms_13zh": [EXPECTED]}
    assert not file.is_whole
    assert file.check().findings == ()


def _hint_column():
    general = {key: [HINTS[hint], *VALUES[key]] for key, hint in GENERAL_HINTS.items()}
    units = {key: [hint, *VALUES[key]] for key, hint in UNIT_HINTS.items()}
    return rows(**general, **units, numbers=[1, 2, 3, 4])


def _hints_in_the_cells():
    general = {key: [f"{HINTS[hint]}\n{VALUES[key][0]}"] for key, hint in GENERAL_HINTS.items()}
    return rows(**general, names=[f"{GT} {UNIT_HINTS['names']}", PT, "Г-3"])


def _side_by_side():
    general, units = rows()[:10], rows()[10:]
    padded = [[*line, None, None][:3] for line in general]
    return [[*left, *right] for left, right in zip(padded, [*units, [], []], strict=True)]


LAYOUTS = {
    "shifted": [[], ["ПАО «Удача»"], *([None, None, *line] for line in rows())],
    "units shifted": [*rows()[:10], *([None, None, *line] for line in rows()[10:])],
    "numbered rows": [[number, *line] for number, line in enumerate(rows())],
    "empty rows": [each for line in rows() for each in (line, [])],
    "empty columns": [[cell for value in line for cell in (value, None)] for line in rows()],
    "rows reordered": [*rows()[10:], *reversed(rows()[1:10])],
    "transposed": transposed(rows()),
    "units transposed": [*rows()[:11], *transposed(rows()[11:]), ["Примечания."], [None, "1. …"]],
    "general transposed": [*transposed(rows()[1:10]), *rows()[10:]],
    "side by side": _side_by_side(),
    "a total row": [*rows()[:11], *transposed(rows()[11:]), [None, "Итого", None, 185.5]],
    "a total column": rows(numbers=[1, 2, 3, "Итого"], capacities=[110, 50, 25.5, 185.5]),
    "spare columns": rows(numbers=[1, 2, 3, 4, 5], linked=[160, 160, "–", "-", "—"]),
    "remarks": rows(total=[185.5, "МВт"], main=["газ", "по проекту"], station=["Южная ТЭС", "?"]),
    "a column of remarks": [[line[0], "сверено", *line[1:]] for line in rows()],
    "a column of units": [[line[0], "МВт" * ("МВт" in line[0]), *line[1:]] for line in rows()],
    "a fuel in each cell": rows(reserve=["дизельное", "мазут"]),
    "hint column": _hint_column(),
    "hints in the cells": _hints_in_the_cells(),
    "footnote numbers": [[f"{line[0]} 4", *line[1:]] for line in rows()],
    "footnote marks": [[f"{line[0]}¹", *line[1:]] for line in rows()],
    "marked values": rows(total=["185,5*"], main=["газ¹"], type=["ТЭС *"]),
    "captions retyped": [[f" {line[0].upper().replace('О', 'O')}:", *line[1:]] for line in rows()],
    "a slip in a caption": [[line[0].replace("турбины", "турбиы"), *line[1:]] for line in rows()],
    "units continued below": [
        *(line[:3] for line in rows()),
        *([line[0], *line[3:]] for line in rows()[10:]),
    ],
}  # fmt: skip


@pytest.mark.parametrize("name", LAYOUTS)
def test_the_layout_changes_nothing(name):
    file = read_csv(LAYOUTS[name])
    assert file.data["forms_13zh"] == [EXPECTED]
    assert file.check().findings == ()


def test_a_value_merged_over_units_belongs_to_each():
    lines = rows(links=[VALUES["links"][0], None, "нет"], linked=[160])
    assert read_form(lines, merged=("A1:D1", "B2:D2", "A11:D11", "B16:C16", "B18:C18")) == EXPECTED


def test_forms_may_stand_one_under_another_or_on_several_sheets():
    upload = files.xlsx(*rows(), [], *rows(gtp=["Вторая"]), Ещё=rows(gtp=["Третья"]), Пусто=[["а"]])
    forms = read_package_file(upload).data["forms_13zh"]
    assert forms == [EXPECTED, *(EXPECTED | {"gtp_name": name} for name in ("Вторая", "Третья"))]


@pytest.mark.parametrize(
    "typed",
    [
        "да, 1, 2", "Да (1, 2)", "да: №1 и №2", "ДА\n1;2", "«да», ЕГО № 1, ЕГО № 2", "да 1-2",
        "да, 1.2", "да 1 2", "1, 2", "да, Г-1, Г-2", "да (Г-1 – Г-2)", f"да ({GT}, {PT})",
        f"да; {GT.lower()}; {PT}.",
    ],
)  # fmt: skip
def test_linked_units_however_listed(typed):
    file = read_csv(rows(links=[typed, typed, "Нет."]))
    assert file.check().findings == ()
    first, _, third = file.data["forms_13zh"][0]["units"]
    assert [{"1": GT, "2": PT}.get(link, link.upper()) for link in first["linked_with"]] == [GT, PT]
    assert "linked_with" not in third


def test_column_numbers_are_those_printed_on_the_sheet():
    unit = form_with(numbers=[5, 6, 7], links=["да, 5, 6", "да, 5, 6"])["units"][0]
    assert unit["linked_with"] == [GT, PT]


@pytest.mark.parametrize("mangled", [1.2, date(2025, 2, 1)])
def test_a_list_that_the_spreadsheet_made_a_number_or_a_date(mangled):
    form = read_form(rows(objects=[mangled], links=[mangled, mangled]))
    assert (form["object_types"], form["units"][1]["linked_with"]) == ([1, 2], ["1", "2"])


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"objects": ["«1», «2»"]}, {}),
        ({"objects": ["тип 1 и тип 2"]}, {}),
        ({"objects": ["1 (ГТУ); 2 (ПГУ)"]}, {}),
        ({"objects": [HINTS["object_types"].splitlines()[1]]}, {"object_types": [2]}),
        ({"main": ["Природный газ."], "reserve": ["ДТ и топочный мазут"]}, {}),
        ({"main": ["газ (природный) / бурый уголь"]}, {"main_fuels": ["gas", "coal"]}),
        (
            {"main": ["газ, иное (щепа, лузга)"]},
            {"main_fuels": ["gas", "other"], "main_fuel_other": "щепа, лузга"},
        ),
        ({"reserve": ["иное: СУГ"]}, {"reserve_fuels": ["other"], "reserve_fuel_other": "СУГ"}),
        ({"type": ["иной – ГеоЭС"]}, {"station_type": "other", "station_type_other": "ГеоЭС"}),
        ({"type": ["Тепловая электростанция"]}, {}),
        ({"total": ["185,5 МВт"]}, {}),
        ({"location": ["(" * 999 + "ТЭЦ"]}, {"region": "(" * 999 + "ТЭЦ"}),
        ({"turbines": ["– газовая турбина", "Паровая конденсационная", "газовая турбина;"]}, {}),
    ],
)
def test_values_in_words(changes, expected):
    assert form_with(**changes) == EXPECTED | expected


@pytest.mark.parametrize(
    "cells",
    [
        ["г. Москва; действующая электростанция: ТЭЦ-25, код STEC0025"],
        ["г. Москва, ТЭЦ-25 (код STEC0025)"],
        ["г. Москва (STEC0025, ТЭЦ-25)"],
        ["г. Москва\nКод действующей электростанции: STEC0025\nНазвание: ТЭЦ-25"],
        ["г. Москва. Код и название действующей электростанции: STEC0025, ТЭЦ-25"],
        ["г. Москва, на действующей электростанции ТЭЦ-25, STEC0025"],
        ["г. Москва STEC0025 ТЭЦ-25"],
        ["ТЭЦ-25 (STEC0025), г. Москва"],
        ["г. Москва", "STEC0025", "ТЭЦ-25"],
    ],
)
def test_the_existing_station_inside_the_location(cells):
    station = {"existing_station_code": "STEC0025", "existing_station_name": "ТЭЦ-25"}
    assert form_with(location=cells) == EXPECTED | station | {"region": "г. Москва"}


@pytest.mark.parametrize(
    ("typed", "region", "name"),
    [
        ("Республика Саха (Якутия), Якутская ГРЭС (новая), код SYAK0001",
         "Республика Саха (Якутия)", "Якутская ГРЭС (новая)"),
        ("Кемеровская область – Кузбасс", "Кемеровская область – Кузбасс", None),
        ("Краснодарский край, г. Крымск", "Краснодарский край, г. Крымск", None),
    ],
)  # fmt: skip
def test_brackets_and_dashes_of_a_name_stay_with_it(typed, region, name):
    form = form_with(location=[typed])
    assert (form["region"], form.get("existing_station_name")) == (region, name)


@pytest.mark.parametrize(
    ("changes", "code", "cell", "words"),
    [
        ({"total": [180]}, "total_mismatch", "B8", "185,5"),
        ({"station": []}, "required", "B3", "Наименование электростанции"),
        ({"station": [HINTS["station_name"]]}, "required", "B3", "Наименование электростанции"),
        ({"main": ["гас"]}, "bad_value", "B9", "«гас»"),
        ({"objects": [12]}, "bad_value", "B7", "«12»"),
        ({"capacities": [110, 50, date(2025, 5, 25)]}, "bad_value", "D15", "25.05.2025"),
        ({"links": [*VALUES["links"][:2], "да"]}, "linked_units", "D16", "не перечислены"),
        ({"links": [*VALUES["links"][:2], "да, Г-9"]}, "linked_units", "D16", "«Г-9»"),
        ({"location": ["г. Москва, ТЭЦ-25"]}, "existing_station", "B5", "код"),
    ],
)
def test_a_finding_names_the_sheet_and_the_cell(changes, code, cell, words):
    (finding,) = read_package_file(files.xlsx(*rows(**changes))).as_json()["findings"]
    assert (finding["code"], finding["sheet"], finding["cell"]) == (code, "Лист1", cell)
    assert finding["message"].startswith(f"Лист «Лист1», ячейка {cell}. ")
    assert words in finding["message"]


def test_a_row_that_is_not_found_is_not_silently_blank():
    lines = [line for line in rows() if line[0] != CAPTIONS["steam"]]
    (warning,) = read_csv(lines).check().findings
    assert warning.code == "caption_missing"
    assert CAPTIONS["steam"] in warning.message


def test_the_blank_form_holds_nothing_but_hints():
    file = read_package_file(Upload("13Ж.xlsx", blank_13zh()))
    assert file.data == {"forms_13zh": [{"units": []}]}
    assert {finding.code for finding in file.check().findings} == {"required"}


@pytest.mark.parametrize(
    ("upload", "words"),
    [
        (files.csv("Код;Сумма", "A;1"), "нет ни формы 13Ж"),
        (Upload("скан.pdf", b"%PDF-1.7"), "это документ PDF"),
        (Upload("a.json", b"[]"), "объектом JSON"),
        (files.xls(*rows(total=["#DIV/0!"])), "строка 8, столбец B: в ячейке ошибка формулы"),
        (files.xlsx(*rows(total=["=B15+C15+D15"])), "формула без вычисленного значения"),
        (as_csv([[*line[:2], *line[:2]] for line in rows()], ";", "utf-8"), "одну под другой"),
    ],
)
def test_an_unusable_file_is_refused_with_its_cause(upload, words):
    with pytest.raises(InputError, match=words):
        read_package_file(upload)


def test_orem_check_says_that_a_lone_form_was_checked_alone(capsys, tmp_path):
    good, bad = tmp_path / "good.xls", tmp_path / "bad.xlsx"
    good.write_bytes(files.xls(*rows()).content)
    bad.write_bytes(files.xlsx(*rows(total=[1])).content)
    status, (first, second) = run_json(capsys, "check", good, bad)
    assert (status, first["valid"], first["scope"]) == (1, True, "form_13zh")
    assert "только форма 13Ж" in first["note"]
    assert [finding["cell"] for finding in second["findings"]] == ["B8"]
