"""Clauses 44 to 57: the market's infrastructure, and customs."""

from core.explain import show
from settlements.calculators.subsidy.energy import Deviations
from settlements.calculators.subsidy.expression import THOUSAND, Expr
from settlements.calculators.subsidy.parameters import KWH
from settlements.calculators.subsidy.worksheet import Worksheet

# Two measures of one supply that differ this many times were typed in different units.
UNIT_SLIP = 100


def whole_month_purchases(sheet: Worksheet) -> Expr:
    """The volumes of clause 52, as the system operator certifies them."""
    return sheet.given("day_ahead_kwh") + sheet.given("balancing_kwh")


def part_purchases(sheet: Worksheet, deviations: Deviations) -> Expr:
    day_ahead = sheet.step(
        "day_ahead_volume", 54, "V пок-РСВ(mf)", "Объём покупки на РСВ",
        sheet.hourly_sum("day_ahead_kwh"), unit=KWH,
    )  # fmt: skip
    balancing = sheet.step(
        "balancing_volume", 55, "V пок-БР(mf)", "Объём покупки на БР",
        Expr.named("Σ Δ j(h) по J+ и mf", sum(each.kwh for each in deviations.up), "hours"),
        unit=KWH,
    )  # fmt: skip
    return day_ahead + balancing


def infrastructure(sheet: Worksheet, purchases: Expr) -> Expr:
    """Volumes are in kWh, and these three tariffs are per MWh."""
    index = sheet.index
    volume = sheet.step(
        "volume", sheet.clause(50, 51), f"V({index})", "Фактический объём потребления",
        sheet.hourly_sum("actual_kwh"), unit=KWH,
    )  # fmt: skip
    _warn_of_units(sheet, volume, sheet.given("export_kwh"), "декларируемый объём экспорта")
    _warn_of_units(sheet, volume, purchases, "объём покупки на РСВ и БР")
    ats = sheet.step(
        "ats", sheet.clause(46, 47), f"S АТС({index})", "Услуга коммерческого оператора",
        volume * sheet.given("ats_tariff") / THOUSAND,
    )  # fmt: skip
    cfr = sheet.step(
        "cfr", sheet.clause(48, 49), f"S ЦФР({index})", "Комплексная услуга ЦФР",
        volume * sheet.given("cfr_tariff") / THOUSAND,
    )  # fmt: skip
    so = sheet.step(
        "so", sheet.clause(52, 53), f"S СО-э({index})", "Услуги системного оператора",
        purchases * sheet.given("so_tariff") / THOUSAND,
    )  # fmt: skip
    return sheet.step(
        "infrastructure", sheet.clause(44, 45), f"S инфр({index})",
        "Затраты на услуги инфраструктуры", ats + cfr + so,
    )  # fmt: skip


def customs(sheet: Worksheet) -> Expr:
    """Taken whole even for a part of a month: these payments concern the subsidised supply only."""
    broker = sheet.step(
        "broker", 57, "S ТБ(m)", "Услуги таможенного представителя",
        sheet.given("export_kwh") * sheet.given("broker_tariff"),
    )  # fmt: skip
    return sheet.step(
        "other", 56, "S прочие(m)", "Таможенные и сопутствующие платежи",
        sheet.given("bank_commission") + broker + sheet.given("customs_fee"),
    )  # fmt: skip


def _warn_of_units(sheet: Worksheet, metered: Expr, other: Expr, name: str) -> None:
    smaller, greater = sorted((metered.value, other.value))
    if greater > smaller * UNIT_SLIP:
        sheet.warn(
            f"фактическое потребление ({show(metered.value)}) и {name} ({show(other.value)}) "
            f"различаются более чем в {UNIT_SLIP} раз. Все объёмы указываются в кВт·ч."
        )
