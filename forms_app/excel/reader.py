"""From sheets to a package's JSON, remembering the cell that each field came from."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from core import jsonio
from core.errors import InputError
from core.jsonio import Json
from core.tables import Cell, Problems, Sheet
from core.tables.grid import Value, as_text, read_value
from core.text import fold, quoted
from forms_app.excel import layouts
from forms_app.excel.blocks import Entry, Form, Found, find_forms
from forms_app.excel.cells import interpret, interpret_location
from forms_app.excel.links import Columns
from forms_app.rules import Finding, Severity, values
from forms_app.rules.labels import clause_for
from forms_app.rules.package import Package
from forms_app.rules.schema import Field, Kind, fields_of

NO_FORM = (
    "в таблице нет ни формы 13Ж, ни пакета заявления. Форму узнают по подписям её строк, "
    "например «Наименование электростанции» и «Наименование ЕГО»"
)
_TABLES = {
    layouts.GROUPS.name: "form_3b1.groups",
    layouts.GEMS.name: "forms_5",
    layouts.ATTACHMENTS.name: "attachments",
}
# Where the prescribed form keeps the fields that have no row of their own.
_KEPT_IN = {
    "station_type_other": "station_type",
    "existing_station_code": "region",
    "existing_station_name": "region",
    "main_fuel_other": "main_fuels",
    "reserve_fuel_other": "reserve_fuels",
}


class SheetsReader:
    def __init__(self, sheets: Sequence[Sheet]) -> None:
        self.cells: dict[str, Cell] = {}
        self.warnings: list[Finding] = []
        self._problems = Problems()
        forms = [form for sheet in sheets if not sheet.hidden for form in self._find(sheet)]
        if not forms:
            raise InputError(NO_FORM)
        self.is_whole = any(form.layout is not layouts.PASSPORT for form in forms)
        self._lists: dict[str, list[Json]] = {path: [] for path in _TABLES.values()}
        self._main: Json | None = None
        self._passports: list[Json] = []
        for form in forms:
            self._read(form)
        self._problems.raise_if_any()

    @property
    def data(self) -> Json:
        if not self.is_whole:
            return {"forms_13zh": self._passports or [{}]}
        main = dict(self._main or {})
        head = {key: main.pop(key) for key in fields_of(Package) if key in main}
        return head | {
            "form_3b1": main | {"groups": self._lists["form_3b1.groups"]},
            "forms_5": self._lists["forms_5"],
            "forms_13zh": self._passports,
            "attachments": self._lists["attachments"],
        }

    def _find(self, sheet: Sheet) -> list[Form]:
        forms = find_forms(sheet, layouts.LAYOUTS)
        is_ours = any(fold(sheet.name).startswith(fold(each.name)) for each in layouts.LAYOUTS)
        if is_ours and not forms and any(sheet.cells()):
            raise InputError("не найдены подписи полей. Верните их, как в шаблоне", sheet.place())
        return forms

    def _read(self, form: Form) -> None:
        if form.layout is layouts.PASSPORT:
            self._passport(form)
        elif form.single and self._main is not None:
            caption = next(iter(form.single.captions.values()))
            self._problems.add(caption.error("в книге уже есть форма 3Б1. Оставьте одну"))
        elif form.single:
            self._main = self._single(form.single, "form_3b1")
        else:
            path = _TABLES[form.layout.name]
            self._table(form.tables, path, self._lists[path])

    def _passport(self, form: Form) -> None:
        path = f"forms_13zh[{len(self._passports)}]"
        units: list[Json] = []
        self._table(form.tables, f"{path}.units", units)
        data = self._single(form.single, path) if form.single else {}
        single = form.single
        if units or (single and any(any(single.entries(k).values()) for k in single.captions)):
            self._passports.append(data | {"units": units})
        for key, host in _KEPT_IN.items():
            if f"{path}.{host}" in self.cells:
                self.cells.setdefault(f"{path}.{key}", self.cells[f"{path}.{host}"])

    def _single(self, found: Found, path: str) -> Json:
        self._warn_of_missing(found, path)
        data: Json = {}
        inside: Json = {}
        asides = _asides(found)
        for key in found.captions:
            field = found.block.fields[key]
            filled = {
                entry.cell.address: entry
                for step, entry in found.entries(key).items()
                if entry and step not in asides
            }
            first, *further = filled.values() or [Entry(found.next_to(key), "")]
            self.cells[key if key in fields_of(Package) else f"{path}.{key}"] = first.cell
            self.cells.setdefault(path, first.cell)
            value = self._value(first)
            read = interpret(key, field, value)
            if key == "region" and found.block is layouts.PASSPORT.single:
                joined = "; ".join(as_text(entry.value) for entry in (first, *further))
                read = interpret_location(joined if further else value) or read
            elif field.kind is Kind.CHOICES:
                for entry in further:  # one fuel a cell; a remark beside them is no fuel
                    more = interpret(key, field, entry.value)
                    if _is_readable(field, more.get(key)) and isinstance(read.get(key, []), list):
                        read = (
                            more
                            | read
                            | {key: [*read.get(key, ()), *map(str, values.read(field, more[key]))]}
                        )
            data |= {key: read.pop(key)} if key in read else {}
            inside |= read
        return inside | data

    def _table(self, tables: Sequence[Found], path: str, rows: list[Json]) -> None:
        found = [(table, *row) for table in tables for row in table.rows()]
        for table in tables:
            self._warn_of_missing(table, path)
            self.cells.setdefault(path, table.next_to(next(iter(table.captions))))
        columns = Columns(
            [self._name(table, row) for table, _, row in found], [number for _, number, _ in found]
        )
        for table, _, row in found:
            place = f"{path}[{len(rows)}]"
            data: Json = {}
            for key, entry in row.items():
                self.cells[f"{place}.{key}"] = entry.cell
                self.cells.setdefault(place, entry.cell)
                if key == layouts.FILE_DETAILS:
                    data = self._file_details(entry) | data
                else:
                    data |= interpret(key, table.block.fields[key], self._value(entry), columns)
            rows.append(data)

    def _name(self, table: Found, row: Mapping[str, Entry]) -> str:
        if not row.get("name"):
            return ""
        name = interpret("name", table.block.fields["name"], row["name"].value).get("name")
        return name if isinstance(name, str) else ""

    def _file_details(self, entry: Entry) -> Json:
        with suppress(InputError):
            if isinstance(details := jsonio.loads(str(entry.value)), dict):
                return details
        return {layouts.FILE_DETAILS: entry.cell.label} if entry else {}

    def _value(self, entry: Entry) -> Value:
        """An error or an uncalculated formula is no value, and no blank either."""
        try:
            return read_value(entry.value, lambda value: value) if entry else ""
        except InputError as error:
            self._problems.add(entry.cell.error(error.cause))
            return ""

    def _warn_of_missing(self, found: Found, path: str) -> None:
        where = f"На листе {quoted(found.sheet.name)}" if found.sheet.name else "В таблице"
        self.warnings += [
            Finding(
                code="caption_missing",
                severity=Severity.WARNING,
                path=path,
                message=f"{where} нет подписи «{found.block.captions[key][0]}», поэтому это поле "
                "считается пустым. Верните подпись, как в шаблоне.",
                clause=clause_for(path),
            )
            for key in found.missing
        ]


def _asides(found: Found) -> set[int]:
    """Columns of remarks between the captions and the values: nothing in them is in its list."""
    verdicts: dict[int, list[bool]] = {}
    for key in found.captions:
        field = found.block.fields[key]
        for step, entry in found.entries(key).items() if field.options else ():
            if entry:
                value = interpret(key, field, entry.value).get(key)
                verdicts.setdefault(step, []).append(_is_readable(field, value))
    first = min((step for step, each in verdicts.items() if any(each)), default=0)
    return {step for step, each in verdicts.items() if step < first and len(each) > 1}


def _is_readable(field: Field, value: object) -> bool:
    try:
        return not values.is_empty(value) and bool(values.read(field, value))
    except InputError:
        return False
