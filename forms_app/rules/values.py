"""One field's value: reading it as a person typed it, and printing it as the form does."""

import re
from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from core.choices import Choice
from core.dates import format_date, parse_date
from core.errors import InputError
from core.numbers import format_number, parse_decimal
from core.text import fold, is_blank, is_code, normalise_code, printable, quoted
from forms_app.rules.schema import Field, Kind
from forms_app.rules.vocabulary import BY_SELECTION, BY_SELECTION_PHRASE, ObjectType

_BY_SELECTION = {fold(BY_SELECTION), fold(BY_SELECTION_PHRASE)}
_YES = {fold(word) for word in ("да", "true", "yes", "1")}
_NO = {fold(word) for word in ("нет", "false", "no", "0")}
_MEGAWATTS = re.compile(r"МВт\.?$", re.IGNORECASE)


def is_empty(value: object) -> bool:
    """Not filled in. A list of blanks is as empty as no list."""
    if isinstance(value, list):
        return all(not isinstance(item, list) and is_empty(item) for item in value)
    return is_blank(printable(value) if isinstance(value, str) else value)


def read(field: Field, value: object) -> Any:
    """The exact value of a field that is filled in, or InputError."""
    if field.kind is Kind.CHOICE:
        return _choice(field, value)
    if field.kind is Kind.CHOICES:
        return tuple(dict.fromkeys(_choice(field, item) for item in _items(value)))
    return _READERS[field.kind](value)


def shown(value: object) -> str:
    """A value that `read` gave, as the forms print it. An empty one is an empty string."""
    match value:
        case None:
            return ""
        case bool():
            return "да" if value else "нет"
        case tuple():
            return ", ".join(map(shown, value))
        case ObjectType():
            return value.value
        case Choice():
            return value.label
        case Decimal():
            return format_number(value, 1)
        case date():
            return format_date(value)
    return BY_SELECTION_PHRASE if value == BY_SELECTION else str(value)


def spelled_out(value: object) -> str:
    """As `shown`, but for a screen, where an object type's number alone says nothing."""
    if isinstance(value, tuple) and all(isinstance(each, ObjectType) for each in value):
        return "; ".join(f"{each.value} — {each.label}" for each in value)
    return shown(value)


def listed(names: Iterable[object], limit: int = 10) -> str:
    """Names inside a message."""
    items = list(names)
    rest = f" и ещё {len(items) - limit}" if len(items) > limit else ""
    return ", ".join(map(quoted, items[:limit])) + rest


def _text(value: object) -> str:
    if isinstance(value, list | dict):
        raise InputError("здесь нужно одно значение, а не список или объект")
    if isinstance(value, bool):
        raise InputError("здесь нужно значение поля, а не «да» или «нет»")
    return printable(str(value)).strip()


def _items(value: object) -> list[object]:
    """A list, or the same list on one line, as the paper form has it."""
    items = value if isinstance(value, list) else re.split("[,;]", _text(value))
    filled = [item for item in items if not is_empty(item)]
    if not filled:
        raise InputError(f"в {quoted(value)} нет ни одного значения")
    return filled


def _choice(field: Field, value: object) -> Choice:
    text = _text(value)
    key = fold(re.sub(r"^([0-9]+)[.,]0+$", r"\1", text)).rstrip(".;")  # as in the forms' lists
    for option in field.options:
        if key in option.spellings:
            return option
    if field.when_unlisted:
        return field.when_unlisted
    allowed = ", ".join(f"{option.label} ({option.value})" for option in field.options)
    raise InputError(f"значения {quoted(text)} нет в списке. Выберите из него: {allowed}")


def _region(value: object) -> str:
    text = _text(value)
    return BY_SELECTION if fold(text).strip('"') in _BY_SELECTION else text


def _code(value: object) -> str:
    text = _text(value)
    if is_code(text):
        return text
    meant = normalise_code(text)
    advice = f"Наберите его латиницей: {meant}" if is_code(meant) else "Пример: GUDACHA1"
    raise InputError(
        f"{quoted(text)} — не код ГТП: в коде восемь заглавных латинских букв и цифр. {advice}"
    )


def _flag(value: object) -> bool:
    key = fold(str(value) if isinstance(value, bool) else _text(value))
    if key not in _YES | _NO:
        raise InputError(f"вместо {quoted(value)} укажите «да» или «нет»")
    return key in _YES


def _capacity(value: object) -> Decimal:
    text = _text(value)
    number = value if isinstance(value, float | Decimal) else _MEGAWATTS.sub("", text).strip()
    capacity = parse_decimal(number or text, places=3)
    if capacity <= 0:
        raise InputError(f"мощность должна быть больше нуля, а указано {quoted(text)}")
    return capacity


def _capacity_or_selection(value: object) -> Decimal | str:
    return BY_SELECTION if _region(value) == BY_SELECTION else _capacity(value)


def _names(value: object) -> tuple[str, ...]:
    if not isinstance(value, list):
        raise InputError('здесь нужен список наименований, например ["Г-1", "Г-2"]')
    return tuple(map(_text, _items(value)))


def _links(value: object) -> tuple[str, ...]:
    if value is False or (isinstance(value, str) and fold(value) == "нет"):
        return ()
    return tuple(map(_text, _items(value)))


_READERS: dict[Kind, Callable[[object], object]] = {
    Kind.TEXT: _text,
    Kind.REGION: _region,
    Kind.CODE: _code,
    Kind.DATE: lambda value: parse_date(_text(value)),
    Kind.FLAG: _flag,
    Kind.CAPACITY: _capacity,
    Kind.CAPACITY_OR_SELECTION: _capacity_or_selection,
    Kind.NAMES: _names,
    Kind.LINKS: _links,
}
