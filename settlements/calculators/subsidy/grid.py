"""Clauses 37 to 43: transmission over the national grid."""

from datetime import date
from fractions import Fraction

from core.explain import Mark
from settlements.calculators.subsidy.expression import THOUSAND, Expr
from settlements.calculators.subsidy.parameters import MW, SO, Parameter, hour_numbers
from settlements.calculators.subsidy.worksheet import Worksheet, hour_of

PEAK_HOURS = Parameter("peak_hours", "часы пика", "Плановые часы пиковой нагрузки", "", "42", SO)
TITLE = "Затраты на передачу по ЕНЭС"


def transmission(sheet: Worksheet) -> Expr:
    losses = sheet.step(
        "grid_losses", 39, "S ФСК-э(m)", "Стоимость потерь в ЕНЭС",
        sheet.given("normative_losses") - sheet.given("load_losses"),
    )  # fmt: skip
    upkeep = sheet.step(
        "grid_upkeep", sheet.clause(40, 41), f"S ФСК-м({sheet.index})", "Стоимость содержания ЕНЭС",
        _power(sheet) * sheet.given("upkeep_tariff"),
    )  # fmt: skip
    if not sheet.is_part:
        return sheet.step("grid", 37, "S ФСК(m)", TITLE, losses + upkeep)
    export = sheet.given("export_kwh")
    share = sheet.share(
        "export_share", 38, "доля экспорта", "Доля субсидируемого экспорта за месяц",
        export, export + sheet.given("other_export_kwh"),
    )  # fmt: skip
    return sheet.step("grid", 38, "S ФСК(mf)", TITLE, losses * share + upkeep)


def _power(sheet: Worksheet) -> Expr:
    """The sum runs over the supply's working days, but is divided by the whole month's."""
    row = sheet.claim.months[sheet.month].node
    peak_hours: list[int] = []
    if row["peak_hours"]:
        with sheet.problems.collect():
            peak_hours = hour_numbers(row["peak_hours"])
            sheet.note(PEAK_HOURS, ", ".join(map(str, peak_hours)))
    flows = sum(
        _metered_flow(sheet, day, peak_hours)
        if row["peak_hours"] and not sheet.has_daily("flow_mw", day)
        else _certified_flow(sheet, day)
        for day in sheet.working_days
    )
    return sheet.step(
        "grid_power", sheet.clause(42, 43), f"P GRKP({sheet.index})", "Мощность поставки",
        Expr.named(f"Σ P GRKP(d, t) по D({sheet.index})", flows, "days")
        / sheet.count_working_days(),
        unit=MW,
    )  # fmt: skip


def _certified_flow(sheet: Worksheet, day: date) -> Fraction:
    if sheet.has_daily("flow_hour", day):
        sheet.daily("flow_hour", day)  # only reported: the certificate has already chosen the hour
    return sheet.daily("flow_mw", day)


def _metered_flow(sheet: Worksheet, day: date, peak_hours: list[int]) -> Fraction:
    """The ГТП's flow in hour t: the peak hour with the section's greatest positive flow."""
    section = {number: sheet.hourly("section_kwh", hour_of(day, number)) for number in peak_hours}
    if not section:
        return Fraction(0)  # the peak hours could not be read, and will be named
    flows = {number: sheet.hourly("flow_kwh", hour_of(day, number)) for number in peak_hours}
    greatest = max(section.values())
    hours = [number for number in peak_hours if section[number] == greatest]
    # The clause is silent on a tie, and on a day with no positive flow.
    mark = Mark.STATED if greatest > 0 and len(hours) == 1 else Mark.RECONSTRUCTED
    if greatest > 0:
        flow = Expr.named(f"переток ГТП в час {hours[0]}", flows[hours[0]], "hours") / THOUSAND
    else:
        flow = Expr.named("положительного перетока в сечении нет", 0, "hours")
    return sheet.step(
        "flow", 42, "P GRKP(d, t)", "Сальдо-переток по ГТП в час t", flow,
        unit=MW, mark=mark, day=day,
    ).value  # fmt: skip
