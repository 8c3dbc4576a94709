"""A whole package as one workbook. Reading it back gives the same package, right or wrong."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from core import jsonio
from core.errors import InputError
from core.jsonio import Json
from core.tables import Column, Tab
from core.tables.grid import Value, read_value
from core.text import printable
from forms_app.excel import layouts
from forms_app.excel.blocks import is_furniture
from forms_app.excel.cells import interpret, interpret_location, without_hint
from forms_app.excel.dressing import FormSheet, Line, Look, write_sheets
from forms_app.excel.layouts import EXACT, UNFILLED, Block, Layout, options_of
from forms_app.excel.links import NO_COLUMNS, YES, Columns
from forms_app.excel.passport import passport_lines
from forms_app.printing.answers import as_typed
from forms_app.rules import values
from forms_app.rules.completion import well_shaped
from forms_app.rules.labels import LABELS
from forms_app.rules.package import Package
from forms_app.rules.schema import Field, Kind, fields_of

_LONGEST_CELL = 32_000
_SPARE_COLUMNS = 3
_ESCAPED = re.compile(r"_(?=x)|[^ -~«»№–—А-яЁё]")
_GUIDE = (
    "Заполните листы книги и загрузите её в личном кабинете. Формы можно заполнить не до конца: "
    "недостающее вы допишете в черновике.",
    "На листах «Условные ГТП» и «Формы 5» одна строка описывает одну ГТП или одну ГЕМ. "
    "Наименования ЕГО в форме 5 разделяйте точкой с запятой.",
    "Форма 13Ж нужна для каждой ГТП с типом оборудования СНГО. Для следующей ГТП скопируйте её "
    "лист. Каждая ЕГО занимает столбец. Незаполненный лист не учитывается.",
    "Несколько видов топлива или типов объекта перечисляйте через запятую. Взаимосвязанные ЕГО "
    "записывайте так: да, Г-1, Г-2.",
    "Сами файлы приложений в книгу не входят: их загружают в черновик.",
    f"Надпись «{UNFILLED}» сохраняет пустую строку, а запись «{EXACT}…» — значение, которое "
    "иначе прочиталось бы по-другому. Их можно заменить обычным текстом.",
)


def write_package(data: object) -> bytes:
    """With no data it is the blank workbook."""
    draft = well_shaped(data)
    head = {key: draft.get(key) for key in fields_of(Package)}
    passports = draft["forms_13zh"]
    return write_sheets(
        _main(draft["form_3b1"] | head),
        _table(layouts.GROUPS, draft["form_3b1"]["groups"]),
        _table(layouts.GEMS, draft["forms_5"]),
        *(_passport(form, number) for number, form in enumerate(passports or [None], 1)),
        _table(layouts.ATTACHMENTS, draft["attachments"]),
        FormSheet("Как заполнять", [Line(Look.NOTE, [text]) for text in _GUIDE]),
    )


def _main(data: Json) -> FormSheet:
    block = layouts.MAIN.single
    assert block
    lines = [
        Line(Look.FIELD, [block.captions[key][0], cell], options_of(block.fields[key]))
        for key, cell in _cells(layouts.MAIN, block, data).items()
    ]
    title = Line(Look.TITLE, [f"Заявление {layouts.FORMS.form_3b1.title}"])
    return FormSheet(layouts.MAIN.name, [Line(Look.NAME, [layouts.MAIN.name]), title, *lines])


def _table(layout: Layout, rows: Sequence[Json]) -> Tab:
    block = layout.rows
    assert block
    columns = [
        Column(key, captions[0], options=options_of(block.fields.get(key)), number_format="@")
        for key, captions in block.captions.items()
    ]
    return Tab(
        layout.name, columns, [[*_kept(_cells(layout, block, row)).values()] for row in rows]
    )


def _passport(form: Json | None, number: int) -> FormSheet:
    layout = layouts.PASSPORT
    assert layout.single
    assert layout.rows
    rows = form["units"] if form else []
    names = [name.strip() if isinstance(name := row.get("name"), str) else "" for row in rows]
    columns = Columns([*map(printable, names)], [""] * len(rows))
    units = [_kept(_cells(layout, layout.rows, row, columns)) for row in rows]
    cells = _cells(layout, layout.single, form or {})
    count = len(units) + _SPARE_COLUMNS
    lines = passport_lines(cells if form is None else _kept(cells), units, count)
    return FormSheet(f"{layout.name} № {number}", list(lines), count)


def _kept(cells: Json) -> Json:
    """An empty row or form would not be read back."""
    return cells if any(cells.values()) else cells | {next(iter(cells)): UNFILLED}


def _cells(layout: Layout, block: Block, data: Json, columns: Columns = NO_COLUMNS) -> Json:
    cells = {
        key: _cell(layout, block, key, data.get(key), columns)
        for key in block.captions
        if key != layouts.FILE_DETAILS
    }
    if layouts.FILE_DETAILS in block.captions:
        details = {key: value for key, value in data.items() if key not in block.fields}
        cells[layouts.FILE_DETAILS] = _exactly(details) if details else ""
    return cells


def _cell(layout: Layout, block: Block, key: str, value: object, columns: Columns) -> Any:
    """The first spelling that the reader would turn back into this very value."""
    if values.is_empty(value):
        return ""
    field = block.fields[key]
    meant = _meaning(field, value)
    for spelling in _spellings(field, value):
        read = _read_back(layout, block, key, spelling, columns)
        if read.keys() == {key} and _meaning(field, read[key]) == meant:
            return spelling
    cell = EXACT + _exactly(value)
    if len(cell) > _LONGEST_CELL:
        raise InputError("значение не помещается в ячейку Excel", LABELS[block.part].get(key, key))
    return cell


def _spellings(field: Field, value: object) -> Iterator[Decimal | date | str]:
    try:
        exact = values.read(field, value)
    except InputError:
        yield as_typed(value)
        return
    if isinstance(exact, Decimal | date):
        yield exact
    if field.kind is Kind.NAMES:
        yield from ("; ".join(exact), "; ".join(exact) + ";")
    elif field.kind is Kind.LINKS:
        yield from (", ".join((YES, *exact)), YES)
    else:
        yield values.shown(exact)


def _read_back(
    layout: Layout, block: Block, key: str, spelling: Decimal | date | str, columns: Columns
) -> Json:
    cell: Value = float(spelling) if isinstance(spelling, Decimal) else spelling
    if isinstance(cell, str):
        is_structure = is_furniture(cell) or layout.recognise(cell)
        if is_structure or len(cell) > _LONGEST_CELL or re.search("\r|_x", cell):
            return {}
        cell = without_hint(cell, block.hints.get(key, ""))
    try:
        read_value(cell, str)
    except InputError:
        return {}
    located = key == "region" and layout is layouts.PASSPORT and interpret_location(cell)
    return located or interpret(key, block.fields[key], cell, columns)


def _meaning(field: Field, value: object) -> object:
    try:
        return None if values.is_empty(value) else values.read(field, value)
    except InputError:
        return [value]


def _exactly(value: object) -> str:
    """JSON in characters that no spreadsheet alters."""
    return _ESCAPED.sub(_as_escape, jsonio.dumps(value))


def _as_escape(found: re.Match[str]) -> str:
    units = found[0].encode("utf-16-be", "surrogatepass").hex(" ", 2)
    return "".join(f"\\u{unit}" for unit in units.split())
