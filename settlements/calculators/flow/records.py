"""Reading a snapshot by the same fields that make its workbook, with every problem at once."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from core.errors import InputError, InputErrors
from core.jsonio import Json
from core.snapshot import Node
from settlements.calculators.flow.sheets import Field

T = TypeVar("T")


def read_record(node: Node, fields: Sequence[Field], *other_keys: str) -> Json:
    node.only(*(field.key for field in fields), *other_keys)
    values, problems = {}, []
    for field in fields:
        try:
            values[field.key] = field.read(node[field.key])
        except InputError as error:
            problems.append(error)
    if problems:
        raise InputErrors(problems)
    return values


def read_rows(
    node: Node, fields: Sequence[Field], make: Callable[..., T], *, index: Field | None = None
) -> list[T]:
    """`make(path=..., **values)` for each row. Rows with an index are unique, and sorted by it."""
    rows: dict[Any, T] = {}
    problems: list[InputError] = []
    for position, row in enumerate(node):
        name = ""
        try:
            key = index.read(row[index.key]) if index else position
            name = str(getattr(key, "label", key)) if index else ""
            if key in rows:
                raise row.error("строка повторяется")
            rows[key] = make(path=row.path, **read_record(row, [*filter(None, [index]), *fields]))
        except InputError as error:
            suffix = f" ({name})" if name else ""
            problems += [InputError(each.cause + suffix, each.place) for each in error.problems]
    if problems:
        raise InputErrors(problems)
    return [rows[key] for key in sorted(rows)]
