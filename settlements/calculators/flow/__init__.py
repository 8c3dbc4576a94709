"""How a calculator joins the portal: its module lists these declarations in `FLOWS`.

    case -> `sheets` and `prefill` -> workbook -> book -> `to_snapshot` -> result -> `present`

A *book* is what a workbook holds, as plain JSON. A `Values` sheet puts each field at the top
level, and a `Table` puts a list of rows under its key. An empty cell has no key. Where the book
has the snapshot's own shape, there is no mapping to write.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from core.calculation import Calculator
from core.jsonio import Json
from registry.rules.vocabulary import GtpKind, StationType
from settlements.calculators.flow.case import Case, Span, Unit
from settlements.calculators.flow.report import Chart, Figure, Report, ResultTable
from settlements.calculators.flow.sheets import Field, Kind, Sheet, Table, Values

__all__ = [
    "Case",
    "Chart",
    "Field",
    "Figure",
    "Flow",
    "Kind",
    "Report",
    "ResultTable",
    "Sheet",
    "Span",
    "Table",
    "Unit",
    "Values",
]


def _as_it_is(content: Json, case: Case) -> Json:
    return content


def _nothing(case: Case) -> Json:
    return {}


@dataclass(frozen=True, kw_only=True)
class Flow:
    """One way to use a calculator. A calculator with two branches may declare two."""

    slug: str
    title: str
    summary: str
    regulation: str
    calculator: Calculator
    gtp_kind: GtpKind
    span: Span
    # May raise InputError, to say why the calculation does not apply to this ГТП or period.
    sheets: Callable[[Case], Sequence[Sheet]]
    # Takes the result as stored: decimals and dates are strings.
    present: Callable[[Json], Report]
    # The part of the book that the system knows.
    prefill: Callable[[Case], Json] = _nothing
    to_snapshot: Callable[[Json, Case], Json] = _as_it_is
    to_book: Callable[[Json, Case], Json] = _as_it_is
    station_type: StationType | None = None  # where it applies to one type only
    asks_for_unit: bool = False
    # The result's key that staff may enter in the register as the month's restriction.
    registers: str = ""
