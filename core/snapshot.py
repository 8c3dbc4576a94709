"""Typed reading of a calculator's JSON input. Every complaint names its place."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from difflib import get_close_matches
from typing import Any, TypeVar

from core.choices import Choice
from core.dates import Month, parse_date
from core.errors import InputError
from core.numbers import parse_decimal
from core.text import fold, is_blank, printable, quoted

T = TypeVar("T")
C = TypeVar("C", bound=Choice)

# Nearly every number of a large snapshot is written so, and needs none of the slower checks.
_ORDINARY = re.compile(r"[0-9]{1,12}(?:\.[0-9]{1,12})?")
# Keys that describe a file or a row, and that no figure can depend on.
_REMARK = re.compile(
    r"[_$].*|(?:.*_)?(?:name|title|label|description|notes?|comments?|id|inn|kpp|number|region"
    r"|station|author|version|source|meta|metadata|наименование|примечание|комментарий)",
    re.IGNORECASE,
)
_FLAGS = {
    **dict.fromkeys(map(fold, ("true", "да", "истина", "yes", "1")), True),
    **dict.fromkeys(map(fold, ("false", "нет", "ложь", "no", "0")), False),
}


def parse_flag(value: object) -> bool:
    try:
        return _FLAGS[fold(str(value))]
    except KeyError:
        raise InputError(f"вместо {quoted(value)} нужно «да» или «нет»") from None


class Node:
    """A value and its path. Reading a missing value is an error; a missing node is falsy:

    limit = row["limit_mw"].decimal(places=3)
    ends_on = row["ends_on"].date() if row["ends_on"] else None
    """

    __slots__ = ("path", "value")

    def __init__(self, value: Any, path: str = "") -> None:
        self.value = value
        self.path = path

    def __bool__(self) -> bool:
        return not is_blank(self.value)

    def __getitem__(self, key: str) -> "Node":
        return Node(self._mapping().get(key), f"{self.path}.{key}" if self.path else key)

    def __iter__(self) -> Iterator["Node"]:
        """The items of a list. An empty list is a list, but an absent one is an error."""
        if not isinstance(self.value, list):
            raise self.error("нужен список" if self else "список не указан")
        return (Node(item, f"{self.path}[{index}]") for index, item in enumerate(self.value))

    def items(self) -> list[tuple[str, "Node"]]:
        return [(key, self[key]) for key in self._mapping()]

    def only(self, *keys: str) -> "Node":
        """The object with these keys alone. Remarks and empty values are dropped.

        Any other key is refused, so that a misspelt or misplaced input is not read as absent.
        """
        given = self._mapping()
        others = [key for key in given if key not in keys]
        for key in others:
            if self[key] and not _REMARK.fullmatch(key):
                close = get_close_matches(key, keys, n=1)
                hint = f"Возможно, нужен {close[0]}" if close else "Допустимы: " + ", ".join(keys)
                raise self.error(
                    f"неизвестный ключ {quoted(key)}. {hint}. "
                    "Если это пояснение, начните ключ со знака «_»"
                )
        return Node({k: given[k] for k in given if k in keys}, self.path) if others else self

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.path)

    def read(self, parse: Callable[[Any], T]) -> T:
        if not self:
            raise self.error("значение не указано")
        if isinstance(self.value, dict | list):
            raise self.error("нужно одно значение, а не список или объект")
        try:
            return parse(self.value)
        except InputError as error:
            raise error.at(self.path) from None

    def text(self) -> str:
        return printable(self.read(str)).strip()

    def decimal(self, *, places: int | None = None, signed: bool = False) -> Decimal:
        if places is None and isinstance(self.value, str) and _ORDINARY.fullmatch(self.value):
            return Decimal(self.value) or Decimal(0)
        number = self.read(lambda value: parse_decimal(value, places=places))
        if number < 0 and not signed:
            raise self.error(f"число {quoted(self.value)} не может быть отрицательным")
        return number

    def integer(self) -> int:
        return int(self.decimal(places=0))

    def flag(self) -> bool:
        return self.read(parse_flag)

    def choice(self, choices: type[C]) -> C:
        return self.read(choices.parse)

    def month(self) -> Month:
        return self.read(Month.parse)

    def date(self) -> date:
        return self.read(parse_date)

    def _mapping(self) -> dict[str, Any]:
        if isinstance(self.value, dict):
            return self.value
        if self:
            raise self.error("нужен объект JSON с ключами и значениями")
        return {}
