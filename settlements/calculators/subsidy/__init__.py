"""The export subsidy under the Rules of Decree No. 630, as restated by Decree No. 1624."""

from dataclasses import replace

from core.calculation import Calculator
from registry.rules.vocabulary import GtpKind
from settlements.calculators.flow import Flow, Span
from settlements.calculators.flow.report import as_text
from settlements.calculators.subsidy import workbook
from settlements.calculators.subsidy.claim import calculate
from settlements.calculators.subsidy.presentation import present

CALCULATOR = Calculator(
    kind="subsidy",
    title="Субсидия на возмещение затрат по экспорту",
    calculate=calculate,
    report=as_text(present),
)

FLOWS = (
    Flow(
        slug="subsidy",
        title=CALCULATOR.title,
        summary="Затраты на экспортную поставку за вычетом дохода, по месяцам: с величиной "
        "каждого параметра, сверкой с ассигнованиями, перечнем документов и сроками.",
        regulation="Правила, утверждённые постановлением Правительства РФ от 25.05.2017 № 630, "
        "в редакции постановления от 23.12.2017 № 1624, пп. 9–57",
        calculator=replace(CALCULATOR, calculate=workbook.calculate_for_workbook),
        gtp_kind=GtpKind.EXPORT,
        span=Span.DAYS,
        sheets=workbook.sheets,
        prefill=workbook.prefill,
        to_snapshot=workbook.to_snapshot,
        to_book=workbook.to_book,
        present=present,
    ),
)
