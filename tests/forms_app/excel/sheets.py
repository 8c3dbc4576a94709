"""Form 13Ж as people bring it, typed here and saved without the writer under test."""

import io
import shutil
import subprocess

import pytest
import xlwt

from core.files import Upload
from forms_app.excel import read_package_file
from tests.core.tables import files

GT, PT = "ПГУ-1 Г-1 (ГТ)", "ПГУ-1 Г-2 (ПТ)"
CAPTIONS = {
    "gtp": "Наименование условной ГТП генерации (условная ГТПг)",
    "station": "Наименование электростанции",
    "type": "Тип электростанции",
    "location": "Местоположение генерирующего оборудования",
    "general": "Общие характеристики условной ГТПг",
    "objects": "Тип генерирующего объекта",
    "total": "Суммарная установленная мощность единиц генерирующего оборудования (ЕГО) "
    "в условной ГТПг, МВт",
    "main": "Основной вид топлива",
    "reserve": "Резервный вид топлива ",
    "units": "Характеристики единиц генерирующего оборудования (ЕГО), включенных в условную ГТПг",
    "numbers": "№",
    "names": "Наименование ЕГО",
    "turbines": "Тип турбины, входящей в состав ЕГО",
    "capacities": "Установленная мощность ЕГО, МВт",
    "links": "ЕГО входит в группу ЕГО, режим работы которых взаимосвязан",
    "steam": "Наличие поперечных связей по пару",
    "linked": "Суммарная установленная мощность ЕГО, режим работы которых взаимосвязан, МВт",
}
VALUES = {
    "gtp": ["Южная ТЭС (блок 1)"],
    "station": ["Южная ТЭС"],
    "type": ["ТЭС"],
    "location": ["Краснодарский край"],
    "objects": ["1, 2"],
    "total": [185.5],
    "main": ["газ"],
    "reserve": ["дизельное, мазут"],
    "numbers": [1, 2, 3],
    "names": [GT, PT, "Г-3"],
    "turbines": ["газовая турбина", "паровая конденсационная турбина", "газовая турбина"],
    "capacities": [110, 50, 25.5],
    "links": [f"да, {GT}, {PT}", f"да, {GT}, {PT}", "нет"],
    "steam": ["нет", "нет", "да"],
    "linked": [160, 160],
}
_LINKED = {"linked_with": [GT, PT], "linked_total_mw": "160", "steam_cross_links": False}
EXPECTED = {
    "gtp_name": "Южная ТЭС (блок 1)",
    "station_name": "Южная ТЭС",
    "station_type": "thermal",
    "region": "Краснодарский край",
    "object_types": [1, 2],
    "total_mw": "185.5",
    "main_fuels": ["gas"],
    "reserve_fuels": ["diesel", "fuel_oil"],
    "units": [
        {"name": GT, "turbine": "gas", "capacity_mw": "110", **_LINKED},
        {"name": PT, "turbine": "steam_condensing", "capacity_mw": "50", **_LINKED},
        {"name": "Г-3", "turbine": "gas", "capacity_mw": "25.5", "steam_cross_links": True},
    ],
}


def rows(**changes):
    """The title is row 1, so «Тип электростанции» is row 4 and «Наименование ЕГО» row 13."""
    values = VALUES | changes
    return [["Форма 13Ж"], *([caption, *values.get(key, ())] for key, caption in CAPTIONS.items())]


def transposed(lines):
    width = max(map(len, lines))
    return [[line[i] if i < len(line) else None for line in lines] for i in range(width)]


def read_form(lines, **options):
    (form,) = read_package_file(files.xlsx(*lines, **options)).data["forms_13zh"]
    return form


def merged_xls(lines):
    """Every cell is merged over two rows and two columns, as a table pasted from Word can be."""
    book = xlwt.Workbook()
    sheet = book.add_sheet("Лист1")
    for row, line in enumerate(lines):
        for column, value in enumerate(line):
            sheet.write_merge(2 * row, 2 * row + 1, 2 * column, 2 * column + 1, value)
    output = io.BytesIO()
    book.save(output)
    return Upload("13Ж.xls", output.getvalue())


def resaved(folder, target, **books):
    """The workbooks after LibreOffice has opened and saved them."""
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")
    for name, content in books.items():
        (folder / f"{name}.xlsx").write_bytes(content)
    command = ["soffice", f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
    command += ["--convert-to", target, "--outdir", "out", *(f"{name}.xlsx" for name in books)]
    subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=300)
    return [Upload.from_path(folder / "out" / f"{name}.{target}") for name in books]
