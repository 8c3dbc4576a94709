"""What a calculator's workbook holds."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date
from enum import Enum, auto
from typing import Any

from core.choices import Choice
from core.dates import Month
from core.snapshot import Node
from settlements.calculators.hours import Hour


class Kind(Enum):
    NUMBER = auto()
    TEXT = auto()
    FLAG = auto()
    DATE = auto()
    MONTH = auto()
    HOUR = auto()


@dataclass(frozen=True)
class Field:
    """One value, or one column. Labels differ within a sheet."""

    key: str
    label: str
    unit: str = ""
    _: KW_ONLY
    kind: Kind | type[Choice] = Kind.NUMBER
    places: int | None = None
    signed: bool = False
    required: bool = True
    # The workbook shows the value, but it is always taken from `prefill`, never from the upload.
    fixed: bool = False
    hint: str = ""

    @property
    def heading(self) -> str:
        return f"{self.label}, {self.unit}" if self.unit else self.label

    def read(self, node: Node) -> Any:
        """The typed value of a cell or of a snapshot's key; None where it may be left empty."""
        if not node and not self.required:
            return None
        match self.kind:
            case Kind.NUMBER:
                return node.decimal(places=self.places, signed=self.signed)
            case Kind.TEXT:
                return node.text()
            case Kind.FLAG:
                return node.flag()
            case Kind.DATE:
                return node.date()
            case Kind.MONTH:
                return node.month()
            case Kind.HOUR:
                return node.read(Hour.parse)
            case choices:
                return node.choice(choices)


@dataclass(frozen=True)
class Values:
    """Single values, one to a row."""

    title: str
    fields: Sequence[Field]
    note: str = ""


@dataclass(frozen=True)
class Table:
    """Rows of the same fields.

    With `over`, there is one row for each of these months, days or hours, and the row holds it
    under the key `month`, `day` or `hour`. Without it, the user adds any number of rows.
    `across` turns a table of many fields and few months, so that the fields run down the sheet.
    """

    key: str
    title: str
    fields: Sequence[Field]
    _: KW_ONLY
    over: Sequence[Month] | Sequence[date] | Sequence[Hour] = ()
    across: bool = False
    note: str = ""

    @property
    def index(self) -> Field | None:
        """The column that names a row's month, day or hour."""
        return _INDEXES[type(self.over[0])] if self.over else None


Sheet = Values | Table

MONTH = Field("month", "Месяц", kind=Kind.MONTH)
DAY = Field("day", "Дата", kind=Kind.DATE)
HOUR = Field("hour", "Начало часа", "МСК", kind=Kind.HOUR)
_INDEXES = {Month: MONTH, date: DAY, Hour: HOUR}
