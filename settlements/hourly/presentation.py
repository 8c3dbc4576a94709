"""One account of a saved calculation, for the page, the PDF and the spreadsheet alike."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from core import charts, jsonio
from core.dates import format_moment
from core.jsonio import Json
from core.numbers import format_number
from registry import selectors as register
from settlements.calculators.flow import (
    Case,
    Figure,
    Flow,
    Kind,
    Report,
    ResultTable,
    Table,
    Values,
)
from settlements.calculators.flow.blank import rows_of, typed
from settlements.calculators.flow.report import cell_text
from settlements.hourly import inputs
from settlements.hourly.models import Calculation

# Longer tables are left to the spreadsheet, which is signed too.
PRINTED_ROWS = 100
PRINTED_STEPS = 600
SHOWN_ROWS = 200
UNFOLDED_ROWS = 40
# In characters.
PRINTED_WIDTH = 175
WRAPPED_AT = 48


@dataclass(frozen=True)
class ShownTable:
    table: ResultTable

    @cached_property
    def numeric(self) -> list[bool]:
        return [
            any(isinstance(row[index], Decimal | int) for row in self.table.rows)
            for index in range(len(self.table.columns))
        ]

    @property
    def head(self) -> list[tuple[str, bool, bool]]:
        """Each title, whether it is over numbers, and whether it is over long text."""
        rows = self.table.rows
        return [
            (title, self.numeric[at], any(len(str(row[at])) > WRAPPED_AT for row in rows))
            for at, title in enumerate(self.table.columns)
        ]

    @cached_property
    def body(self) -> list[list[tuple[str, bool]]]:
        return [
            list(zip(map(cell_text, row), self.numeric, strict=True)) for row in self.table.rows
        ]

    @cached_property
    def widths(self) -> list[int]:
        """About how many characters each column needs in print. Long text wraps."""
        widths = []
        for title, cells in zip(self.table.columns, zip(*self.body, strict=True), strict=True):
            texts = [text for text, _ in cells]
            word = max(len(word) for text in (title, *texts) for word in text.split(" "))
            usual = sum(map(len, texts)) // len(texts)
            widths.append(3 + min(WRAPPED_AT, max(word, usual)))
        return widths

    @property
    def printed_head(self) -> list[tuple[str, bool, int]]:
        """Each title, whether it is over numbers, and its percentage of the page's width."""
        shares = (100 * width // sum(self.widths) for width in self.widths)
        return list(zip(self.table.columns, self.numeric, shares, strict=True))

    @property
    def printed_parts(self) -> list["ShownTable"]:
        """A table too wide for the page, cut into several that repeat its first column."""
        parts = [[0]]
        for index, width in list(enumerate(self.widths))[1:]:
            if width + sum(self.widths[each] for each in parts[-1]) > PRINTED_WIDTH:
                parts.append([0])
            parts[-1].append(index)
        title, columns, rows = self.table.title, self.table.columns, self.table.rows
        return [
            ShownTable(
                ResultTable(title, [columns[i] for i in part], [[r[i] for i in part] for r in rows])
            )
            for part in parts
        ]

    @property
    def print_size(self) -> str:
        width = sum(self.widths)
        return "compact dense" if width > 135 else "compact" if width > 100 else ""

    @property
    def is_long(self) -> bool:
        return len(self.table.rows) > UNFOLDED_ROWS

    @property
    def fits_page(self) -> bool:
        return len(self.table.rows) <= SHOWN_ROWS

    @property
    def fits_print(self) -> bool:
        return len(self.table.rows) <= PRINTED_ROWS


@dataclass(frozen=True)
class Account:
    calculation: Calculation

    @cached_property
    def report(self) -> Report:
        return self.calculation.flow.present(self.calculation.result)

    @property
    def facts(self) -> list[tuple[str, str]]:
        calculation = self.calculation
        version = register.version_on(calculation.gtp, calculation.period.first.day)
        participant = calculation.participant
        facts = {
            "Участник": f"{participant.full_name}, ИНН {participant.inn}",
            "ГТП": str(version or calculation.gtp),
            "ЕГО": calculation.unit_code,
            "Период": calculation.period.label,
            "Основание": calculation.flow.regulation,
            "Выполнен": f"{format_moment(calculation.created_at)}, {calculation.created_by}",
        }
        return [(label, value) for label, value in facts.items() if value]

    @property
    def warnings(self) -> list[str]:
        return [*self.report.warnings, *self.calculation.remarks]

    @property
    def steps(self) -> list[Json]:
        return list(self.calculation.result.get("steps", ()))

    @property
    def printed_steps(self) -> list[Json]:
        return self.steps[:PRINTED_STEPS]

    @property
    def has_reconstructions(self) -> bool:
        return any(step["mark"] == "reconstructed" for step in self.steps)

    @property
    def tables(self) -> list[ShownTable]:
        return [ShownTable(t) for t in self.report.tables if t.rows and not t.appendix]

    @property
    def appendices(self) -> list[ShownTable]:
        return [ShownTable(t) for t in self.report.tables if t.rows and t.appendix]

    @cached_property
    def inputs(self) -> list[ShownTable]:
        return [ShownTable(table) for table in inputs.load(self.calculation.inputs_json)]

    @property
    def chart(self) -> charts.Chart | None:
        if (chart := self.report.chart) is None:
            return None
        threshold = "" if chart.threshold is None else format_number(chart.threshold)
        return charts.Chart(
            title=chart.title,
            labels=chart.labels,
            series=[charts.Series(chart.series, chart.values)],
            unit=chart.unit,
            kind="line",
            threshold=chart.threshold,
            threshold_name=f"Порог, {threshold} {chart.unit}",
            highlighted=chart.marked,
            highlighted_name=chart.marked_label,
        )


def known_values(flow: Flow, case: Case) -> list[tuple[str, str]]:
    """What the workbook comes filled with, in words."""
    known, found = jsonio.plain(flow.prefill(case)), []
    for sheet in flow.sheets(case):
        rows = [known] if isinstance(sheet, Values) else rows_of(sheet, known)
        for field in sheet.fields:
            values = [row[field.key] for row in rows if row.get(field.key) is not None]
            if values and isinstance(sheet, Values):
                value = typed(field, known)
                text = Figure("", value, field.unit).text
                found.append(
                    (field.label, ("да" if value else "нет") if field.kind is Kind.FLAG else text)
                )
            elif values and isinstance(sheet, Table) and sheet.over:
                found.append((field.label, f"значений: {len(values)} из {len(rows)}"))
    return found
