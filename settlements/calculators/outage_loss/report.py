"""What is shown of an outage's loss."""

from decimal import Decimal

from core.dates import format_date, parse_date
from core.jsonio import Json
from settlements.calculators.flow import Figure, Report, ResultTable
from settlements.calculators.flow.report import Cell
from settlements.calculators.hours import Hour
from settlements.calculators.outage_loss.formulas import PARTS
from settlements.calculators.outage_loss.prices import Source

ROUNDING = (
    "Методика не задаёт округления: каждая составляющая вычислена точно и округлена до копеек, "
    "а итоги сложены из округлённых составляющих."
)
_HOURLY = {
    "planned_mwh": "План, МВт·ч",
    "actual_mwh": "Факт, МВт·ч",
    "regulated_mwh": "РД, МВт·ч",
    "price": "Цена РСВ, ₽/МВт·ч",
    "notional_sale": "Условная продажа, ₽",
    "sale_revenue": "Фактическая продажа, ₽",
    "day_ahead_cost": "Покупка на РСВ, ₽",
    "balancing_cost": "Покупка на БР, ₽",
}


def present(result: Json) -> Report:
    figures = [
        Figure(label, Decimal(result[key]), "₽")
        for key, label in (
            ("total", "Убытки"),
            ("damage", "Реальный ущерб"),
            ("lost_profit", "Упущенная выгода"),
            ("fuel_saving", "Экономия на топливе"),
        )
    ]
    return Report(figures, ROUNDING, result["warnings"], tables(result))


def tables(result: Json) -> list[ResultTable]:
    parts = [(part.title, part.clause, Decimal(result[key])) for key, part in PARTS.items()]
    hours: list[tuple[Cell, ...]] = [
        (Hour.parse(row["hour"]).label, *(Decimal(row[key]) for key in _HOURLY), _source(row))
        for row in result["hours"]
    ]
    return [
        ResultTable("Составляющие убытков", ("Составляющая", "Основание", "Сумма, ₽"), parts),
        ResultTable(
            "Расчёт по часам", ("Час", *_HOURLY.values(), "Цена взята"), hours, appendix=True
        ),
    ]


def _source(row: Json) -> str:
    if row["price_day"]:
        return f"за {format_date(parse_date(row['price_day']))}"
    short = {Source.OWN: "в ГТП", Source.OTHER_GTP: "в другой ГТП", Source.ZONE: "по зоне"}
    return short[row["price_source"]]
