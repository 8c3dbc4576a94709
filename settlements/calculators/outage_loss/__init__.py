"""A nuclear plant's loss from an unplanned repair or a cut in output."""

from core.calculation import Calculator
from registry.rules.vocabulary import GtpKind, StationType
from settlements.calculators.flow import Flow, Span
from settlements.calculators.flow.report import as_text
from settlements.calculators.outage_loss import workbook
from settlements.calculators.outage_loss.formulas import calculate
from settlements.calculators.outage_loss.report import present

REGULATION = (
    "Единые отраслевые методические рекомендации по определению размера убытков от недопоставки "
    "электрической энергии и мощности атомных станций МР-ПО.01.04.02"
)
CALCULATOR = Calculator(
    "outage-loss",
    "Убытки АЭС от непланового ремонта или снижения мощности",
    calculate,
    as_text(present),
)
FLOWS = (
    Flow(
        slug="outage-loss",
        title=CALCULATOR.title,
        summary="Реальный ущерб и упущенная выгода за часы простоя, за "
        "вычетом экономии на топливе.",
        regulation=REGULATION,
        calculator=CALCULATOR,
        gtp_kind=GtpKind.GENERATION,
        station_type=StationType.NUCLEAR,
        span=Span.HOURS,
        sheets=workbook.sheets,
        prefill=workbook.prefill,
        present=present,
    ),
)
