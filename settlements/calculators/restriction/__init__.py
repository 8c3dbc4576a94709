"""Confirming a declared restriction of installed capacity by metered output."""

from dataclasses import replace

from core.calculation import Calculator
from registry.rules.vocabulary import GtpKind
from settlements.calculators.flow import Flow, Span
from settlements.calculators.flow.report import as_text
from settlements.calculators.restriction import workbook
from settlements.calculators.restriction.formulas import calculate
from settlements.calculators.restriction.report import present

REGULATION = (
    "Порядок установления соответствия генерирующего оборудования участников "
    "оптового рынка техническим требованиям"
)
CALCULATOR = Calculator(
    "restriction", "Подтверждение ограничения установленной мощности", calculate, as_text(present)
)

_WHOLE_GTP = Flow(
    slug="restriction",
    title="Подтверждение ограничения по ГТП",
    summary="Ограничение, заявленное ниже прошлогоднего, подтверждается выработкой: "
    "24 часа за месяц или 8 часов подряд при испытаниях.",
    regulation=REGULATION,
    calculator=CALCULATOR,
    gtp_kind=GtpKind.GENERATION,
    span=Span.MONTH,
    sheets=workbook.sheets,
    prefill=workbook.prefill,
    to_snapshot=workbook.to_snapshot,
    to_book=workbook.to_book,
    present=present,
    registers="registered_mw",
)
FLOWS = (
    _WHOLE_GTP,
    replace(
        _WHOLE_GTP,
        slug="block-restriction",
        title="Подтверждение ограничения испытанием блока",
        summary="Если ограничение снизилось на одном блоке, достаточно испытать только его: "
        "не менее 8 часов подряд.",
        asks_for_unit=True,
    ),
)
