"""What each field of a form holds. The parser, the portal and the workbooks all read it here."""

import dataclasses
from collections.abc import Iterable, Mapping
from enum import Enum, auto
from typing import Any

from core.choices import Choice


class Kind(Enum):
    TEXT = auto()
    REGION = auto()
    CODE = auto()
    DATE = auto()
    FLAG = auto()
    CAPACITY = auto()
    CAPACITY_OR_SELECTION = auto()
    CHOICE = auto()
    CHOICES = auto()
    NAMES = auto()
    LINKS = auto()
    PART = auto()
    PARTS = auto()


LIST_KINDS = frozenset({Kind.CHOICES, Kind.NAMES, Kind.LINKS, Kind.PARTS})


@dataclasses.dataclass(frozen=True)
class Field:
    kind: Kind
    required: bool = False
    options: tuple[Choice, ...] = ()
    part: type["Part"] | None = None
    when_blank: object = None
    when_unlisted: Choice | None = None


@dataclasses.dataclass(frozen=True, kw_only=True)
class Part:
    """A form or one of its rows. A value that is blank or malformed is None, or an empty tuple."""

    path: str = ""

    def at(self, name: str) -> str:
        return f"{self.path}.{name}" if self.path else name


def entry(kind: Kind, *, options: Iterable[Choice] = (), **details: Any) -> Any:
    """Declares a dataclass field as a field of a form."""
    described = Field(kind, options=tuple(options), **details)
    default = () if kind in LIST_KINDS else None
    return dataclasses.field(default=default, metadata={Field: described})


_FIELDS: dict[type[Part], Mapping[str, Field]] = {}


def fields_of(part: type[Part]) -> Mapping[str, Field]:
    """A part's fields by their JSON keys, in the order of the printed form."""
    if part not in _FIELDS:
        _FIELDS[part] = {f.name: f.metadata[Field] for f in dataclasses.fields(part) if f.metadata}
    return _FIELDS[part]
