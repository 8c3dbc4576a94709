"""The snapshot of an outage. The same fields make the workbook."""

from dataclasses import dataclass
from decimal import Decimal

from core.dates import Month
from core.errors import InputError, InputErrors
from core.jsonio import Json
from core.numbers import format_number, mw
from core.snapshot import Node
from settlements.calculators.flow import Field, Kind
from settlements.calculators.flow.records import read_record, read_rows
from settlements.calculators.flow.sheets import HOUR, MONTH
from settlements.calculators.hours import Hour

MWH, PER_MWH = "МВт·ч", "₽/МВт·ч"
_IF_BOUGHT = "Нужна в часы, когда была покупка"

TARIFF = Field(
    "regulated_tariff",
    "Регулируемый тариф на электроэнергию",
    PER_MWH,
    hint="Если он не установлен — тариф для аналогичного оборудования",
)
VALUES = (
    Field("installed_mw", "Установленная мощность ГТП", "МВт", fixed=True),
    TARIFF,
    Field(
        "use_zone_price",
        "Брать цену ценовой зоны, если других цен нет",
        kind=Kind.FLAG,
        required=False,
        hint="Методика этого не предусматривает, и в расчёте появится оговорка",
    ),
)
MONTH_FIELDS = (
    Field("day_ahead_correction", "Корректировка РСВ", "₽", places=2, signed=True),
    Field("day_ahead_bought_mwh", "Вся покупка на РСВ за месяц", MWH),
    Field("balancing_correction", "Корректировка БР", "₽", places=2, signed=True),
    Field("own_down_mwh", "Собственная инициатива на снижение", MWH, signed=True),
    Field("own_up_mwh", "Собственная инициатива на увеличение", MWH, signed=True),
    Field("capacity_purchase", "Покупка мощности в обеспечение РД", "₽", places=2),
    Field("undelivered_mw", "Снижение поставки мощности из-за события", "МВт"),
    Field("capacity_price", "Цена мощности", "₽/МВт в месяц"),
    Field("seasonal", "Коэффициент сезонности"),
    Field(
        "regulated_tariff",
        "Регулируемый тариф этого месяца",
        PER_MWH,
        required=False,
        hint="Только если он отличается от общего",
    ),
)
HOUR_FIELDS = (
    Field("planned_mwh", "Предполагаемое плановое производство", MWH),
    Field("actual_mwh", "Фактическое производство", MWH),
    Field("regulated_mwh", "Поставка по РД", MWH),
    Field(
        "price",
        "Цена РСВ в ГТП",
        PER_MWH,
        required=False,
        hint="Если её нет, берётся цена другой ГТП, затем последних суток с поставкой",
    ),
    Field("other_gtp_price", "Цена РСВ в другой ГТП станции", PER_MWH, required=False),
    Field("zone_price", "Цена РСВ ценовой зоны", PER_MWH, required=False, fixed=True),
    Field("sale_revenue", "Фактическая выручка на РСВ", "₽", places=2),
    Field("day_ahead_bought_mwh", "Покупка на РСВ в обеспечение РД", MWH),
    Field("day_ahead_buy_price", "Цена покупки на РСВ", PER_MWH, required=False, hint=_IF_BOUGHT),
    Field("balancing_bought_mwh", "Покупка на БР по собственной инициативе", MWH),
    Field("balancing_price", "Цена покупки на БР", PER_MWH, required=False, hint=_IF_BOUGHT),
)
SUPPLY_PRICE = Field("price", "Цена РСВ в ГТП", PER_MWH)


@dataclass(frozen=True, kw_only=True)
class OutageMonth:
    path: str
    month: Month
    day_ahead_correction: Decimal
    day_ahead_bought_mwh: Decimal
    balancing_correction: Decimal
    own_down_mwh: Decimal
    own_up_mwh: Decimal
    capacity_purchase: Decimal
    undelivered_mw: Decimal
    capacity_price: Decimal
    seasonal: Decimal
    regulated_tariff: Decimal | None


@dataclass(frozen=True, kw_only=True)
class OutageHour:
    path: str
    hour: Hour
    planned_mwh: Decimal
    actual_mwh: Decimal
    regulated_mwh: Decimal
    price: Decimal | None
    other_gtp_price: Decimal | None
    zone_price: Decimal | None
    sale_revenue: Decimal
    day_ahead_bought_mwh: Decimal
    day_ahead_buy_price: Decimal | None
    balancing_bought_mwh: Decimal
    balancing_price: Decimal | None

    @property
    def day_ahead_cost(self) -> Decimal:
        # A price may be absent only where nothing was bought; `read` sees to that.
        return self.day_ahead_bought_mwh * (self.day_ahead_buy_price or 0)

    @property
    def balancing_cost(self) -> Decimal:
        return self.balancing_bought_mwh * (self.balancing_price or 0)

    def error(self, key: str, cause: str) -> InputError:
        return InputError(f"{cause} ({self.hour.label})", f"{self.path}.{key}")


@dataclass(frozen=True, kw_only=True)
class Outage:
    installed_mw: Decimal
    regulated_tariff: Decimal
    use_zone_price: bool | None
    months: list[OutageMonth]
    hours: list[OutageHour]
    # The ГТП's prices on days with supply before the outage.
    last_supply: dict[Hour, Decimal]


def read(snapshot: Node) -> Outage:
    values = read_record(snapshot, VALUES, "months", "hours", "last_supply")
    months = read_rows(snapshot["months"], MONTH_FIELDS, OutageMonth, index=MONTH)
    hours = read_rows(snapshot["hours"], HOUR_FIELDS, OutageHour, index=HOUR)
    supply = snapshot["last_supply"]
    prices: list[Json] = read_rows(supply, [SUPPLY_PRICE], dict, index=HOUR) if supply else []
    if not hours:
        raise snapshot["hours"].error("не указано ни одного часа")

    problems = [problem for hour in hours for problem in _check(hour, values["installed_mw"])]
    for month in sorted({hour.hour.month for hour in hours} - {row.month for row in months}):
        problems.append(snapshot["months"].error(f"нет данных за {month.label}"))
    if problems:
        raise InputErrors(problems)
    last_supply = {row["hour"]: row["price"] for row in prices}
    return Outage(**values, months=months, hours=hours, last_supply=last_supply)


def _check(hour: OutageHour, installed_mw: Decimal) -> list[InputError]:
    problems = []
    if hour.planned_mwh > installed_mw:
        cause = (
            f"плановое производство {format_number(hour.planned_mwh)} {MWH} "
            f"больше установленной мощности {mw(installed_mw)}"
        )
        problems.append(hour.error("planned_mwh", cause))
    for key, volume, price in (
        ("day_ahead_buy_price", hour.day_ahead_bought_mwh, hour.day_ahead_buy_price),
        ("balancing_price", hour.balancing_bought_mwh, hour.balancing_price),
    ):
        if volume and price is None:
            problems.append(hour.error(key, "указан объём покупки, но не её цена"))
    return problems
