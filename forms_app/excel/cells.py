"""What a cell says about a field, however it was typed.

What cannot be understood is kept as it stands, so that the rules report it and nothing is lost.
"""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date
from functools import cache

from core import jsonio
from core.errors import InputError
from core.jsonio import Json
from core.numbers import parse_decimal
from core.tables import Column
from core.tables.grid import Value, as_text
from core.text import fold, is_blank, printable
from forms_app.excel.layouts import EXACT, FORMS, UNFILLED
from forms_app.excel.links import NO_COLUMNS, Columns, read_links
from forms_app.excel.location import read_location
from forms_app.rules.schema import Field, Kind
from forms_app.rules.vocabulary import Fuel, ObjectType
from registry.rules.vocabulary import StationType

_FOOTNOTE = re.compile(r"(?<=\S)\s?(?:\*{1,3}\)?|[⁰¹²³⁴-⁹]{1,2}[⁾)]?|\[[0-9]\])$")
_UNIT_OF_MEASURE = "МВт"
_DATE = Column.date("date", "Дата")
_INSTRUCTION = ("Указывается", "Если в состав", "для ЕГО")
_SEPARATOR = re.compile(r"(?:[,;/+\n]|\sи\s)(?![^(]{0,300}\))")
_OTHER = re.compile(
    r"(?:ин|друг|проч)(?:ой|ое|ее)\b(?: (?:тип|вид))?(?: электростанции| топлив[оа])?"
    r"[\s:–—-]*(?:\((?P<bracketed>.*)\)|(?P<plain>.*))",
    re.IGNORECASE | re.DOTALL,
)
_FUELS = {
    Fuel.GAS: r"(природный)?газ(\(?природный\)?)?",
    Fuel.COAL: r"(каменный|бурый)?уголь(\(?(каменный|бурый)\)?)?",
    Fuel.FUEL_OIL: r"(топочный)?мазут(топочный)?",
    Fuel.DIESEL: r"диз(ель(ное)?|\.)?(топливо)?|дт",
}
_STATIONS = {
    StationType.THERMAL: r"тэс\(.*\)|тэц|грэс|тепловая(электростанция)?(\(тэс\))?",
    StationType.HYDRO: r"гэс\(.*\)|гидроэлектростанция(\(гэс\))?",
    StationType.NUCLEAR: r"аэс\(.*\)|атомная(электростанция)?(\(аэс\))?",
}
_OTHER_KEYS = {"main_fuels": "main_fuel_other", "reserve_fuels": "reserve_fuel_other"}


def without_hint(text: str, hint: str) -> str:
    """The blank form explains each field in its own cell, and people leave that there."""
    text = printable(text).replace("\r\n", "\n").strip()
    if hint and not text.startswith(EXACT):
        instructions = (line for line in hint.splitlines() if line.startswith(_INSTRUCTION))
        for phrase in (hint, *instructions):
            text = _loosely(phrase).sub("", text).strip()
    return "" if is_blank(text) or text == _UNIT_OF_MEASURE else text


@cache
def _loosely(phrase: str) -> re.Pattern[str]:
    words = (word.replace("е", "[её]") for word in re.findall(r"\w+", phrase))
    return re.compile('[«"]?' + r"\W{1,20}".join(words) + r"[»\").:;]*", re.IGNORECASE)


def interpret(key: str, field: Field, value: Value, columns: Columns = NO_COLUMNS) -> Json:
    """The field's value, and any others that the prescribed form keeps in the same cell."""
    if value in ("", UNFILLED):
        return {}
    if isinstance(value, str):
        if value.startswith(EXACT):
            with suppress(InputError):
                return {key: jsonio.loads(value.removeprefix(EXACT))}
        text = _FOOTNOTE.sub("", value)
    else:
        text = _from_number_or_date(field, value)
    if field.kind is Kind.LINKS:
        return {key: read_links(text, columns)}
    if field.kind is Kind.NAMES:
        return {key: _pieces(re.split("[;\n]" if re.search("[;\n]", text) else ",", text))}
    if key == "object_types":
        return {key: _object_types(text)}
    if key in _OTHER_KEYS:
        return _fuels(key, text)
    if key == "station_type":
        return _station_type(text)
    if key == "turbine":
        return {key: text.lstrip("–—-• ") or text}
    return {key: text}


def interpret_location(value: Value) -> Json | None:
    """None where the cell holds just a region."""
    is_prose = isinstance(value, str) and not value.startswith(EXACT)
    return read_location(_FOOTNOTE.sub("", str(value))) if is_prose else None


def _from_number_or_date(field: Field, value: Value) -> str:
    """A spreadsheet turns the list «1, 2» into the number 1.2, or into the 1st of February."""
    if field.kind in (Kind.CHOICES, Kind.LINKS):
        if isinstance(value, date):
            return f"{value.day}, {value.month}"
        return as_text(value).replace(".", ", ")
    if field.kind is Kind.DATE:
        with suppress(InputError):  # it may have lost its format, and show as a count of days
            return as_text(_DATE.parse(value))
    if isinstance(value, float) and field.kind in (Kind.CAPACITY, Kind.CAPACITY_OR_SELECTION):
        with suppress(InputError):
            return f"{parse_decimal(value, places=3):f}"
    return as_text(value)


def _pieces(texts: Iterable[str]) -> list[str]:
    return [text.strip() for text in texts if not is_blank(text)]


def _object_types(text: str) -> list[str]:
    rest = text
    for line in FORMS.form_13zh.hints["object_types"].splitlines()[: len(ObjectType)]:
        number, _, description = line.partition(" – ")
        rest = _loosely(description).sub(f" {number} ", rest)
    rest = re.sub(r"\([^()0-9]*\)|\b(?:типы?|и)\b", " ", rest, flags=re.IGNORECASE)
    if re.fullmatch(r"[\W0-9]+", rest) and not re.search(r"[0-9]\s*[-–—]\s*[0-9]", rest):
        return list(dict.fromkeys(re.findall("[0-9]+", rest))) or [text]
    return _pieces(_SEPARATOR.split(text)) or [text]


def _fuels(key: str, text: str) -> Json:
    if fold(text).rstrip(".") in ("нет", "отсутствует", "непредусмотрено", "непредусмотрен"):
        return {}
    fuels, others = [], []
    for piece in _pieces(_SEPARATOR.split(text)) or [text]:
        if other := _OTHER.fullmatch(piece):
            fuels.append(Fuel.OTHER.value)
            others.append(other["bracketed"] or other["plain"] or "")
        else:
            fuels.append(_known(piece, _FUELS))
    named = ", ".join(_pieces(others))
    return {key: fuels} | ({_OTHER_KEYS[key]: named} if named else {})


def _station_type(text: str) -> Json:
    other = _OTHER.fullmatch(text)
    if other and (named := other["bracketed"] or other["plain"]):
        return {"station_type": StationType.OTHER.value, "station_type_other": named.strip()}
    return {"station_type": _known(text, _STATIONS)}


def _known(text: str, patterns: Mapping) -> str:
    key = fold(text).rstrip(".")
    return next((str(o) for o, pattern in patterns.items() if re.fullmatch(pattern, key)), text)
