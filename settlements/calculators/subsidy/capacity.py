"""Clauses 24 to 36: capacity, less the fines that its sellers pay."""

from datetime import date
from fractions import Fraction

from core.errors import InputError
from core.explain import Mark
from settlements.calculators.subsidy.decree import FINES_AS_OF
from settlements.calculators.subsidy.energy import Deviations
from settlements.calculators.subsidy.expression import THOUSAND, Expr, total
from settlements.calculators.subsidy.parameters import ATS, MW, Charge, Parameter
from settlements.calculators.subsidy.worksheet import Worksheet, hour_of

PURCHASES = {
    Charge.NUCLEAR_HYDRO: (28, "АЭС/ГЭС"),
    Charge.DPM: (29, "ДПМ"),
    Charge.FORCED: (30, "ДВР"),
    Charge.RENEWABLE: (31, "ВИЭ"),
}
FINES = {
    Charge.NUCLEAR_HYDRO_DELAY: (33, "АЭС/ГЭС просроч"),
    Charge.NUCLEAR_HYDRO_SHORTFALL: (34, "АЭС/ГЭС недопост"),
    Charge.DPM_DELAY: (35, "ДПМ просроч"),
    Charge.RENEWABLE_SHORTFALL: (36, "ВИЭ непост"),
}
FINES_DATE = Parameter("", "дата штрафов", "Штрафы учитываются по состоянию на", "", "32", ATS)
TITLE = "Обязательства по покупке мощности"


def whole_month_capacity(sheet: Worksheet) -> Expr:
    return sheet.step("capacity", 24, "S buy-PW(m)", TITLE, _obligations(sheet))


def part_capacity(sheet: Worksheet, deviations: Deviations) -> Expr:
    obligations = _obligations(sheet)
    k3 = sheet.share(
        "k3", 25, "K3", "Доля периода в максимуме потребления",
        _peak(sheet, deviations), sheet.given("peak_mw"), capped=True,
    )  # fmt: skip
    return sheet.step("capacity", 25, "S buy-PW(mf)", TITLE, obligations * k3)


def _obligations(sheet: Worksheet) -> Expr:
    purchases = [_over_objects(sheet, charge, *rule) for charge, rule in PURCHASES.items()]
    fines = sheet.step(
        "fines", 32, "S fines(m)", "Штрафы продавцов мощности",
        total(_over_objects(sheet, charge, *rule) for charge, rule in FINES.items()),
    )  # fmt: skip
    if sheet.month in FINES_AS_OF:
        sheet.note(FINES_DATE, FINES_AS_OF[sheet.month])
    return total([sheet.given("kom_cost"), *purchases]) - fines


def _over_objects(sheet: Worksheet, charge: Charge, clause: int, index: str) -> Expr:
    table = sheet.claim.objects
    column = Parameter("amount", f"S {index}(g, m)", charge.label, "₽", str(clause), ATS)
    amounts = []
    for identity in sorted(key for key in table if key[:2] == (sheet.month, charge)):
        name = table[identity].node["object"]
        amounts.append(sheet.take(table[identity], column, name.text() if name else ""))
    if not amounts:
        sheet.problems.add(
            InputError(
                f"не указано: {charge.label} ({charge.value}, п. {clause}) за {sheet.month.label}. "
                "Если начислений не было, укажите строку с суммой 0",
                table.name,
            )
        )
    return sheet.step(charge.value, clause, f"S {index}(m)", charge.label, total(amounts))


def _peak(sheet: Worksheet, deviations: Deviations) -> Expr:
    """The sums run over the part's working days, but are divided by the whole month's."""
    planned = sheet.daily_sum("peak_planned_mw", sheet.working_days, "D(mf)")
    excess = sum(_excess(sheet, deviations, day) for day in sheet.working_days)
    days = sheet.count_working_days()
    return sheet.step(
        "peak", 26, "P факт(mf)", "Фактический собственный максимум потребления",
        planned / days + Expr.named("Σ W(ΔO+) по D(mf)", excess, "hours") / days, unit=MW,
    )  # fmt: skip


def _excess(sheet: Worksheet, deviations: Deviations, day: date) -> Fraction:
    if not (number := sheet.daily("peak_hour", day)):
        return Fraction(0)  # it is missing, and will be named
    net = Expr.named(f"Σ Δ j(h) в час {number}", deviations.net_kwh[hour_of(day, int(number))])
    # As printed, the clause takes kWh for MW, and does not say that deviations down are negative.
    return sheet.step(
        "peak_excess", 27, "W(ΔO+)", "Отклонение вверх в час максимума",
        net.at_least(0) / THOUSAND, unit=MW, mark=Mark.RECONSTRUCTED, day=day,
    ).value  # fmt: skip
