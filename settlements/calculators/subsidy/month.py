"""Clauses 10 to 15: one month's subsidy."""

from core.explain import Mark
from core.jsonio import Json
from core.numbers import round2
from settlements.calculators.subsidy import capacity, decree, energy, grid, services
from settlements.calculators.subsidy.expression import Expr
from settlements.calculators.subsidy.worksheet import Worksheet


def settle(sheet: Worksheet) -> Json:
    """Only `subsidy` is rounded on the way to the total; the other sums are rounded for show."""
    index = sheet.index
    revenue = sheet.step(
        "revenue", 11, "TR(m)", "Доход от продажи электроэнергии",
        sheet.given("revenue_usd") * sheet.given("usd_rate"),
    )  # fmt: skip
    if sheet.is_part:
        deviations = energy.Deviations(sheet)
        bought = energy.part_energy(sheet, deviations) + capacity.part_capacity(sheet, deviations)
        purchases = services.part_purchases(sheet, deviations)
    else:
        bought = energy.whole_month_energy(sheet) + capacity.whole_month_capacity(sheet)
        purchases = services.whole_month_purchases(sheet)
    market = sheet.step(
        "market", sheet.clause(14, 15), f"S ОРЭМ({index})",
        "Затраты на покупку электроэнергии и мощности", bought,
    )  # fmt: skip
    transmission = grid.transmission(sheet)
    infrastructure = services.infrastructure(sheet, purchases)
    other = services.customs(sheet)
    costs = sheet.step(
        "costs", sheet.clause(12, 13), "TVC(m)", "Затраты на поставку",
        market + transmission + infrastructure + other, mark=_mark_of_period(sheet),
    )  # fmt: skip
    shortfall = sheet.step(
        "shortfall", 10, "C(m)", "Субсидия за месяц", (costs - revenue).at_least(0)
    )
    subsidy = sheet.step(
        "subsidy", 10, "C(m) округл.", "Субсидия за месяц в рублях и копейках",
        shortfall.in_kopecks(), mark=Mark.RECONSTRUCTED,
    )  # fmt: skip
    sums: dict[str, Expr] = {
        "market": market,
        "grid": transmission,
        "infrastructure": infrastructure,
        "other": other,
        "costs": costs,
        "revenue": revenue,
        "subsidy": subsidy,
    }
    return {
        "month": sheet.month,
        "first_day": sheet.period.first.day,
        "last_day": sheet.period.last.day,
        "part": sheet.is_part,
        **{key: round2(amount.value) for key, amount in sums.items()},
    }


def _mark_of_period(sheet: Worksheet) -> Mark:
    """The Rules name five periods, and any other is settled by analogy."""
    if sheet.period == decree.PART if sheet.is_part else sheet.month in decree.WHOLE_MONTHS:
        return Mark.STATED
    sheet.warn(
        "Правила не предусматривают такого периода поставки (пп. 9 и 13), "
        "формулы применены по аналогии."
    )
    return Mark.RECONSTRUCTED
