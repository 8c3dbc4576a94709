"""Clauses 14 to 23: energy bought on the day-ahead and the balancing market."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from core.explain import Mark, show
from core.numbers import round2, rub
from settlements.calculators.hours import Hour, name_hours
from settlements.calculators.subsidy.expression import Expr, total
from settlements.calculators.subsidy.worksheet import Worksheet

# Certificates round to whole kWh and kopecks, so sums of hours drift a little from them.
KWH_TOLERANCE = 1
RUB_TOLERANCE = 10


@dataclass(frozen=True)
class Deviation:
    """Δ and T of one initiative in one hour. A deviation down is negative."""

    hour: Hour
    kwh: Fraction
    rate: Fraction
    is_own: bool


class Deviations:
    """The deviations within a part of a month."""

    def __init__(self, sheet: Worksheet) -> None:
        self.all = [*self._own(sheet), *self._external(sheet)]
        self.up = [each for each in self.all if each.kwh > 0]
        self.down = [each for each in self.all if each.kwh < 0]

    @cached_property
    def net_kwh(self) -> dict[Hour, Fraction]:
        net = dict.fromkeys((each.hour for each in self.all), Fraction(0))
        for each in self.all:
            net[each.hour] += each.kwh
        return net

    @staticmethod
    def _own(sheet: Worksheet) -> Iterator[Deviation]:
        for hour in sheet.period.hours:
            for way, sign in (("up", 1), ("down", -1)):
                kwh = abs(sheet.hourly(f"own_{way}_kwh", hour))
                rate = sheet.hourly(f"own_{way}_rate", hour) if kwh else Fraction(0)
                yield Deviation(hour, sign * kwh, rate, is_own=True)

    @staticmethod
    def _external(sheet: Worksheet) -> Iterator[Deviation]:
        table = sheet.claim.deviations
        for hour, name in sorted(table):
            if hour in sheet.period:
                subject = f"{table[hour, name].node['initiative'].text()}, {hour.label}"
                kwh, rate = (sheet.cell(table, (hour, name), k, subject) for k in ("kwh", "rate"))
                yield Deviation(hour, kwh.value, rate.value, is_own=False)


def whole_month_energy(sheet: Worksheet) -> Expr:
    """The first three terms of clause 14."""
    given = sheet.given
    return given("day_ahead_cost") + given("balancing_purchase") - given("balancing_sale")


def part_energy(sheet: Worksheet, deviations: Deviations) -> Expr:
    """The first three terms of clause 15."""
    day_ahead = _day_ahead(sheet)
    k2 = _own_deviations_share(sheet, deviations)
    purchase, sale = _purchase(sheet, deviations, k2), _sale(sheet, deviations, k2)
    _warn_of_unexplained_hours(sheet, deviations)
    return day_ahead + purchase - sale


def _day_ahead(sheet: Worksheet) -> Expr:
    of_part = sheet.step(
        "day_ahead_preliminary", 17, "QC buy-RSV(mf)", "Предварительная стоимость на РСВ",
        sheet.daily_sum("day_ahead_preliminary", sheet.period.days, "mf"),
    )  # fmt: skip
    of_month = sheet.given("day_ahead_preliminary")
    _warn_if_above(sheet, of_part, of_month, "предварительная стоимость на РСВ")
    k1 = sheet.share(
        "k1", 16, "K1", "Доля периода в плановом экспорте",
        sheet.hourly_sum("planned_kwh"), sheet.hourly_sum("planned_kwh", whole_month=True),
    )  # fmt: skip
    return sheet.step(
        "day_ahead_cost", 16, "S buy-RSV(mf)", "Стоимость покупки на РСВ с учётом небаланса",
        of_part + (sheet.given("day_ahead_cost") - of_month) * k1,
    )  # fmt: skip


def _own_deviations_share(sheet: Worksheet, deviations: Deviations) -> Expr:
    up, down = (
        Expr.named(label, sum(abs(each.kwh) for each in side if each.is_own), "hours")
        for label, side in (
            ("Σ Δ ИС+(h) по mf", deviations.up),
            ("Σ |Δ ИС−(h)| по mf", deviations.down),
        )
    )
    month_up, month_down = sheet.given("own_up_kwh"), abs(sheet.given("own_down_kwh"))
    for key, name, part, month in (
        ("own_up_kwh", "ИС+", up, month_up),
        ("own_down_kwh", "ИС−", down, month_down),
    ):
        if sheet.is_complete() and part.value > month.value + KWH_TOLERANCE:
            sheet.refuse(
                key,
                f"объём {name} за {sheet.month.label} ({show(month.value)} кВт·ч) меньше суммы "
                f"почасовых объёмов за период поставки ({show(part.value)} кВт·ч)",
            )
    # The printed sums are indexed «j ∈ J+ = ИС+»: own initiative only, as in the denominator.
    return sheet.share(
        "k2", 18, "K2", "Доля периода в отклонениях по собственной инициативе",
        up + down, month_up + month_down, mark=Mark.RECONSTRUCTED,
    )  # fmt: skip


def _purchase(sheet: Worksheet, deviations: Deviations, k2: Expr) -> Expr:
    of_month = sheet.step(
        "up_cost_of_month", 19, "S+(m)", "Показатель стоимости отклонений вверх за месяц",
        total([sheet.given("own_up_cost"), *_external_costs(sheet, "up_cost")]),
    )  # fmt: skip
    of_part = sheet.step(
        "up_cost", 20, "S+(mf)", "Показатель стоимости отклонений вверх",
        Expr.named("Σ Δ j(h) × T j(h) по J+ и mf", _cost(deviations.up), "hours"),
    )  # fmt: skip
    _warn_if_above(sheet, of_part, of_month, "стоимость отклонений вверх")
    return sheet.step(
        "balancing_purchase", 18, "S buy-BR(mf)", "Обязательства на БР с учётом небаланса",
        of_part + (sheet.given("balancing_purchase") - of_month) * k2,
    )  # fmt: skip


def _sale(sheet: Worksheet, deviations: Deviations, k2: Expr) -> Expr:
    of_month = sheet.step(
        "down_cost_of_month", 22, "S−(m)", "Показатель стоимости отклонений вниз за месяц",
        total(map(abs, [sheet.given("own_down_cost"), *_external_costs(sheet, "down_cost")])),
    )  # fmt: skip
    of_part = sheet.step(
        "down_cost", 23, "S−(mf)", "Показатель стоимости отклонений вниз",
        Expr.named("Σ |Δ j(h)| × T j(h) по J− и mf", _cost(deviations.down), "hours"),
    )  # fmt: skip
    _warn_if_above(sheet, of_part, of_month, "стоимость отклонений вниз")
    return sheet.step(
        "balancing_sale", 21, "S sellBR(mf)", "Требования на БР с учётом небаланса",
        of_part + (sheet.given("balancing_sale") - of_month) * k2,
    )  # fmt: skip


def _cost(deviations: list[Deviation]) -> Fraction:
    return sum((abs(each.kwh) * each.rate for each in deviations), Fraction(0))


def _external_costs(sheet: Worksheet, key: str) -> Iterator[Expr]:
    table = sheet.claim.initiatives
    for month, name in sorted(table):
        if month == sheet.month:
            yield sheet.cell(
                table, (month, name), key, table[month, name].node["initiative"].text()
            )


def _warn_if_above(sheet: Worksheet, of_part: Expr, of_month: Expr, what: str) -> None:
    if of_part.value > of_month.value + RUB_TOLERANCE:
        sheet.warn(
            f"{what} за период поставки ({rub(round2(of_part.value))}) больше, чем за весь месяц "
            f"({rub(round2(of_month.value))}). Проверьте исходные данные и их единицы."
        )


def _warn_of_unexplained_hours(sheet: Worksheet, deviations: Deviations) -> None:
    """External deviations are a list of events, so only this comparison shows one left out."""
    if hours := [
        hour
        for hour, net in deviations.net_kwh.items()
        if abs(sheet.hourly("actual_kwh", hour) - sheet.hourly("planned_kwh", hour) - net)
        > KWH_TOLERANCE
    ]:
        sheet.warn(
            f"факт не равен сумме плана и отклонений за {name_hours(hours)}. "
            "Проверьте, все ли отклонения указаны."
        )
