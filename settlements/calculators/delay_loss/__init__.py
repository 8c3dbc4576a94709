"""A new nuclear plant's loss from a late start of supply, with or without notice of the delay."""

from dataclasses import replace
from decimal import Decimal

from core.calculation import Calculator
from core.jsonio import Json
from registry.rules.vocabulary import GtpKind, StationType
from settlements.calculators import outage_loss
from settlements.calculators.delay_loss import inputs
from settlements.calculators.delay_loss.formulas import LOST, SAVING, calculate
from settlements.calculators.flow import (
    Case,
    Figure,
    Flow,
    Report,
    ResultTable,
    Sheet,
    Span,
    Table,
    Values,
)
from settlements.calculators.flow.report import as_text
from settlements.calculators.outage_loss import report as outage_report
from settlements.calculators.outage_loss import workbook as outage_workbook


def present(result: Json) -> Report:
    if result["notified"]:
        figures = {"Упущенная выгода": result["lost_profit"], "Экономия затрат": result["saving"]}
        parts = [
            (f.title, f.clause, Decimal(result[k])) for k, f in (LOST | {"saving": SAVING}).items()
        ]
        tables = [
            ResultTable("Составляющие убытков", ("Составляющая", "Основание", "Сумма, ₽"), parts)
        ]
    else:
        figures = {
            "Неустойка": result["penalty"],
            "Убытки по разделу 3.1": result["outage"]["total"],
        }
        tables = outage_report.tables(result["outage"])
    figures = {"Убытки": result["total"]} | figures
    return Report(
        [Figure(label, Decimal(value), "₽") for label, value in figures.items()],
        outage_report.ROUNDING,
        result["warnings"],
        tables,
    )


def _sheets(case: Case) -> list[Sheet]:
    return [
        Values("Общие данные", inputs.VALUES),
        Table(
            "months",
            "По месяцам",
            inputs.MONTH_FIELDS,
            over=case.period.months,
            across=True,
            note="В заголовках — месяцы просрочки. Объёмы, тарифы, цены мощности и коэффициенты "
            "укажите за те же месяцы следующего года.",
        ),
    ]


def _sheets_with_penalty(case: Case) -> list[Sheet]:
    return [Values("Неустойка", [inputs.PENALTY]), *outage_workbook.sheets(case)]


def _with_penalty(book: Json, case: Case) -> Json:
    outage = {key: value for key, value in book.items() if key != "penalty"}
    return {"notified": False, "penalty": book["penalty"], "outage": outage}


CALCULATOR = Calculator(
    "delay-loss", "Убытки АЭС от просрочки начала поставки мощности", calculate, as_text(present)
)
_NOTIFIED = Flow(
    slug="delay-loss",
    title="Убытки АЭС от просрочки ввода: с уведомлением",
    summary="О переносе срока поставки письменно уведомлено АТС: упущенная выгода "
    "за вычетом сэкономленных затрат.",
    regulation=outage_loss.REGULATION,
    calculator=CALCULATOR,
    gtp_kind=GtpKind.GENERATION,
    station_type=StationType.NUCLEAR,
    span=Span.MONTHS,
    sheets=_sheets,
    prefill=lambda case: {"delay_months": len(case.period.months)},
    present=present,
)
FLOWS = (
    _NOTIFIED,
    replace(
        _NOTIFIED,
        slug="delay-penalty",
        title="Убытки АЭС от просрочки ввода: без уведомления",
        summary="Уведомление о переносе срока не подавалось: неустойка по договору "
        "и убытки, рассчитанные как при простое.",
        span=Span.DAYS,
        sheets=_sheets_with_penalty,
        prefill=outage_workbook.prefill,
        to_snapshot=_with_penalty,
        to_book=lambda snapshot, case: {"penalty": snapshot["penalty"], **snapshot["outage"]},
    ),
)
