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
SHOWN_ROWS = 750
UNFOLDED_ROWS = 40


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
            (title, self.numeric[at], any(len(str(row[at])) > 36 for row in rows))
            for at, title in enumerate(self.table.columns)
        ]

    @property
    def body(self) -> list[list[tuple[str, bool]]]:
        return [
            list(zip(map(cell_text, row), self.numeric, strict=True)) for row in self.table.rows
        ]

    @property
    def wordy_width(self) -> str:
        """The print class that shares about half of the page among the columns of long text."""
        count = sum(wordy for _, _, wordy in self.head)
        return "w20" if count > 2 else "w30" if count > 1 or len(self.numeric) > 4 else "w50"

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
