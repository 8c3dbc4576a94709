"""What the page, the PDF, the spreadsheet and the command line show of a result."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from core import jsonio
from core.dates import format_date
from core.explain import Mark
from core.jsonio import Json
from core.numbers import NO_BREAK_SPACE, format_number

# A Decimal keeps its places in print, and stays a number in a spreadsheet.
Cell = str | Decimal | int | date | None


def cell_text(cell: Cell) -> str:
    if isinstance(cell, Decimal | int):
        return format_number(cell, len(f"{Decimal(cell):f}".partition(".")[2]))
    return format_date(cell) if isinstance(cell, date) else "—" if cell is None else cell


@dataclass(frozen=True)
class Figure:
    label: str
    value: Cell
    unit: str = ""

    @property
    def text(self) -> str:
        unit = f"{NO_BREAK_SPACE}{self.unit}" if self.unit and self.value is not None else ""
        return cell_text(self.value) + unit


@dataclass(frozen=True)
class ResultTable:
    """An `appendix` is long: it is folded on the page, and the command line leaves it out."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    appendix: bool = False


@dataclass(frozen=True)
class Chart:
    """One series against a threshold. `marked` holds the positions that matter."""

    title: str
    series: str
    unit: str
    labels: Sequence[str]
    values: Sequence[Decimal | None]
    threshold: Decimal | None = None
    marked: frozenset[int] = frozenset()
    marked_label: str = ""


@dataclass(frozen=True)
class Report:
    """The first figure stands for the calculation in lists. The steps come from the result."""

    figures: Sequence[Figure]
    conclusion: str = ""
    warnings: Sequence[str] = ()
    tables: Sequence[ResultTable] = ()
    chart: Chart | None = None


def as_text(present: Callable[[Json], Report]) -> Callable[[Json], Iterator[str]]:
    """A calculator's `report`, made from its `present`."""

    def lines(result: Json) -> Iterator[str]:
        result = jsonio.plain(result)
        report = present(result)
        yield from (f"{figure.label}: {figure.text}" for figure in report.figures)
        yield from filter(None, [report.conclusion])
        yield from (f"Внимание. {warning}" for warning in report.warnings)
        for table in report.tables:
            if table.rows and not table.appendix:
                yield from ("", table.title, "  " + " | ".join(table.columns))
                yield from ("  " + " | ".join(map(cell_text, row)) for row in table.rows)
        for step in result["steps"]:
            title = ", ".join(filter(None, (step["title"], step["subject"])))
            yield from ("", f"{title} ({step['clause']}; {Mark(step['mark']).label})")
            yield f"  {step['formula']}"
            yield f"  {step['numbers']} = {step['result']}"

    return lines
