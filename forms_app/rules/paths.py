"""Paths such as `forms_13zh[0].units[2].capacity_mw`, which name a place in a package."""

import re
from collections.abc import Iterator
from typing import Any

from forms_app.rules.package import Package
from forms_app.rules.schema import Field, Part, fields_of

_STEP = re.compile(r"\[([0-9]{1,9})\]|([^.\[\]]+)")


def steps(path: str) -> tuple[str | int, ...]:
    return tuple(int(index) if index else key for index, key in _STEP.findall(path))


def value_at(data: Any, path: str) -> Any:
    """What a package's JSON holds there, or None."""
    for step in steps(path):
        if isinstance(step, int):
            data = data[step] if isinstance(data, list) and step < len(data) else None
        else:
            data = data.get(step) if isinstance(data, dict) else None
    return data


def set_at(data: Any, path: str, value: object) -> None:
    """Writes a field of a form or row that exists. None takes the key away."""
    owner, _, key = path.rpartition(".")
    if value is None:
        value_at(data, owner).pop(key, None)
    else:
        value_at(data, owner)[key] = value


def owner_of(path: str) -> tuple[type[Part], str]:
    """The kind of part that a path leads into, and the key within it ("" for a whole row)."""
    owner: type[Part] = Package
    key = ""
    for step in steps(path):
        if (field := fields_of(owner).get(key)) and field.part:
            owner, key = field.part, ""
        if isinstance(step, str):
            key = step
    return owner, key


def field_at(path: str) -> Field | None:
    owner, key = owner_of(path)
    return fields_of(owner).get(key)


def leaves(part: Part) -> Iterator[tuple[str, Any]]:
    """Every field's path and value, in the order of the printed forms."""
    for name, field in fields_of(type(part)).items():
        value = getattr(part, name)
        if field.part is None:
            yield part.at(name), value
        else:
            for inner in value if isinstance(value, tuple) else (value,):
                yield from leaves(inner)


def reading_order(path: str) -> tuple[int, ...]:
    """A sort key that puts paths in the order in which a person meets the fields."""
    owner: type[Part] = Package
    order = []
    for step in steps(path):
        fields = fields_of(owner)
        if isinstance(step, int):
            order.append(step)
        elif step in fields:
            order.append(list(fields).index(step))
            owner = fields[step].part or owner
        else:
            order.append(len(fields))
    return tuple(order)


def follow(path: str, before: object, after: object) -> str | None:
    """Where a place in one JSON is in a later one. None if its row has been removed.

    Rows are only ever added at the end, so a row that is not found by name has been renamed if
    none is missing, and removed otherwise.
    """
    moved = ""
    for step in steps(path):
        if isinstance(step, str):
            before, after = value_at(before, step), value_at(after, step)
            moved = f"{moved}.{step}".lstrip(".")
            continue
        if not (isinstance(before, list) and isinstance(after, list) and step < len(before)):
            return None
        name, names = _identity(before[step]), [_identity(row) for row in after]
        if names.count(name) == 1:
            index = names.index(name)
        elif len(after) >= len(before):
            index = step
        else:
            return None
        before, after, moved = before[step], after[index], f"{moved}[{index}]"
    return moved


def _identity(row: object) -> object:
    """The forms 5 of one ГТП differ in their units, and its attachments in their files."""
    first_unit = value_at(row, "units[0]")
    keys = (value_at(row, key) for key in ("name", "gtp_name", "filename"))
    return (*keys, first_unit if isinstance(first_unit, str) else None)
