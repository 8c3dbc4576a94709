"""Reads a package from JSON of any shape, and says what is missing or malformed."""

from difflib import get_close_matches
from typing import Any, TypeVar

from core.errors import InputError
from core.text import printable, quoted
from forms_app.rules import values
from forms_app.rules.findings import Finding, Severity
from forms_app.rules.labels import clause_for, short_label
from forms_app.rules.package import Attachment, Form3B1, Form5, Form13Zh, Group, Package, Unit
from forms_app.rules.schema import LIST_KINDS, Field, Kind, Part, fields_of

P = TypeVar("P", bound=Part)

_NOTHING_THERE = {
    Form3B1: "В пакете нет формы 3Б1. Добавьте её: с неё начинается любое заявление.",
    Group: "Не указана условная ГТП. Добавьте её в форму 3Б1.",
    Unit: "Не указана ЕГО. Добавьте её в форму 13Ж.",
    Form5: "Форма 5 пуста. Заполните или удалите её.",
    Form13Zh: "Форма 13Ж пуста. Заполните или удалите её.",
    Attachment: "Запись о приложении пуста. Заполните или удалите её.",
}


def parse_package(data: object) -> Package:
    """The package's exact values. Whatever cannot be read is None; `check_package` says why."""
    return read_package(data)[0]


def read_package(data: object) -> tuple[Package, list[Finding]]:
    reader = _Reader()
    return reader.part(Package, data, ""), reader.findings


class _Reader:
    def __init__(self) -> None:
        self.findings: list[Finding] = []

    def part(self, kind: type[P], data: object, path: str) -> P:
        blank = kind(path=path)
        if isinstance(data, dict):
            self._unknown_keys(blank, data)
            read = {
                name: self._field(field, data.get(name), blank.at(name))
                for name, field in fields_of(kind).items()
            }
            return kind(path=path, **read)
        if kind in _NOTHING_THERE and values.is_empty(data):
            self._report("required", path, _NOTHING_THERE[kind])
        else:
            self._report("bad_value", path, "Здесь нужен объект JSON с полями: {…}.")
        forms = {
            name: field.part(path=blank.at(name))
            for name, field in fields_of(kind).items()
            if field.part and field.kind is Kind.PART
        }
        return kind(path=path, **forms)

    def _field(self, field: Field, value: object, path: str) -> Any:
        if field.part and field.kind is Kind.PART:
            return self.part(field.part, value, path)
        is_list = field.kind in LIST_KINDS
        if values.is_empty(value):
            if field.required:
                self._report("required", path, _how_to_fill(field, path))
            return () if is_list else field.when_blank
        try:
            if field.part is None:
                return values.read(field, value)
            if not isinstance(value, list):
                raise InputError("здесь нужен список JSON: […]")
        except InputError as error:
            self._report("bad_value", path, f"{error.cause[0].upper()}{error.cause[1:]}.")
            return () if is_list else None
        return tuple(self.part(field.part, item, f"{path}[{i}]") for i, item in enumerate(value))

    def _unknown_keys(self, part: Part, data: dict) -> None:
        if isinstance(part, Attachment):  # it also describes its file, which no rule reads
            return
        known = fields_of(type(part))
        for key in (printable(str(key))[:60] for key in data if key not in known):
            guess = get_close_matches(key, known, n=1)
            advice = f"Возможно, имелся в виду «{guess[0]}»." if guess else "Удалите его."
            message = f"Ключ {quoted(key)} неизвестен и в заявление не попадёт. {advice}"
            self._report("unknown_key", part.path, message, Severity.WARNING)

    def _report(
        self, code: str, path: str, message: str, severity: Severity = Severity.ERROR
    ) -> None:
        self.findings.append(
            Finding(
                code=code, severity=severity, path=path, message=message, clause=clause_for(path)
            )
        )


def _how_to_fill(field: Field, path: str) -> str:
    if field.part:
        return _NOTHING_THERE[field.part]
    if field.options:
        return f"Выберите значение в поле «{short_label(path)}»."
    return f"Заполните поле «{short_label(path)}»."
