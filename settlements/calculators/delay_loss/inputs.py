"""The snapshot of a delay of which the market operator was notified."""

from dataclasses import dataclass
from decimal import Decimal

from core.dates import Month
from core.snapshot import Node
from settlements.calculators.flow import Field
from settlements.calculators.flow.records import read_record, read_rows
from settlements.calculators.flow.sheets import MONTH
from settlements.calculators.outage_loss.inputs import MWH, PER_MWH, TARIFF

PENALTY = Field("penalty", "Неустойка по договору поставки мощности", "₽", places=2)
VALUES = (
    Field("delay_months", "Отсрочка начала поставки", "месяцев", places=0),
    Field("average_price", "Средняя цена продажи на РСВ по всем АЭС в году просрочки", PER_MWH),
    TARIFF,
)
MONTH_FIELDS = (
    Field("balance_mwh", "Балансовый объём выработки", MWH),
    Field("regulated_mwh", "Объём поставки по РД", MWH),
    Field("regulated_price", "Тариф по РД", PER_MWH),
    Field("available_mw", "Располагаемая мощность", "МВт"),
    Field("own_use_mw", "Мощность на собственные нужды", "МВт"),
    Field("capacity_price", "Цена мощности по договору", "₽/МВт в месяц"),
    Field("seasonal", "Коэффициент сезонности"),
    Field(
        "average_price",
        "Средняя цена РСВ года этого месяца",
        PER_MWH,
        required=False,
        hint="Только если просрочка захватывает несколько лет",
    ),
)


@dataclass(frozen=True, kw_only=True)
class DelayedMonth:
    """`month` is the delayed one. The figures are those of the same month a year later."""

    path: str
    month: Month
    balance_mwh: Decimal
    regulated_mwh: Decimal
    regulated_price: Decimal
    available_mw: Decimal
    own_use_mw: Decimal
    capacity_price: Decimal
    seasonal: Decimal
    average_price: Decimal | None


@dataclass(frozen=True, kw_only=True)
class Delay:
    delay_months: Decimal
    average_price: Decimal
    regulated_tariff: Decimal
    months: list[DelayedMonth]


def read(snapshot: Node) -> Delay:
    values = read_record(snapshot, VALUES, "months", "notified")
    months = read_rows(snapshot["months"], MONTH_FIELDS, DelayedMonth, index=MONTH)
    if not values["delay_months"]:
        raise snapshot["delay_months"].error("отсрочка должна быть не меньше одного месяца")
    if not months:
        raise snapshot["months"].error("не указано ни одного месяца")
    return Delay(**values, months=months)
