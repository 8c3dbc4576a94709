"""Section 3.1 of МР-ПО.01.04.02: the loss from an unplanned repair or a cut in output.

The methodology does not say how to round. Each part is exact until it is rounded to kopecks,
once, and totals add the rounded parts.
"""

from collections.abc import Iterator, Sequence
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import groupby

from core.explain import Mark, Term, Trace
from core.jsonio import Json
from core.numbers import EXACT, Exact, round2
from core.snapshot import Node
from settlements.calculators.hours import Hour, Period, name_hours
from settlements.calculators.outage_loss.inputs import Outage, OutageHour, OutageMonth, read
from settlements.calculators.outage_loss.prices import Price, Source, day_ahead_prices
from settlements.calculators.outage_loss.steps import (
    add_months,
    add_up,
    given,
    in_roubles,
    month_part,
)

FUEL_SHARE = Decimal("0.7")


DAY_AHEAD_PURCHASE = in_roubles("Покупка на РСВ", "{cost}", "п. 3.1.1.1.1, формула (4)")
DAY_AHEAD_CORRECTION = in_roubles(
    "Доля корректировки РСВ", "{correction} × {bought} / {total}", "п. 3.1.1.1.2, формула (5)"
)
BALANCING_PURCHASE = in_roubles("Покупка на БР", "{cost}", "п. 3.1.1.2.1, формула (7)")
BALANCING_CORRECTION = in_roubles(
    "Доля корректировки БР",
    "{correction} × {bought} / (|{down}| + |{up}|)",
    "п. 3.1.1.2.2, формула (8)",
)
CAPACITY_PURCHASE = in_roubles("Покупка мощности в обеспечение РД", "", "п. 3.1.1.3", Mark.INPUT)
DAMAGE = in_roubles(
    "Реальный ущерб",
    "({day_ahead_purchase} + {day_ahead_correction}) + "
    "({balancing_purchase} + {balancing_correction}) + {capacity_purchase}",
    "п. 3.1.1, формулы (2), (3) и (6)",
)
NOTIONAL_SALE = in_roubles(
    "Условная стоимость продажи на РСВ", "{sale}", "п. 3.1.2.1.1, формула (11)"
)
LOST_DAY_AHEAD = in_roubles(
    "Недополученная выручка на РСВ", "max({notional} − {actual}; 0)", "п. 3.1.2.1, формула (10)"
)
LOST_CAPACITY = in_roubles(
    "Недополученная выручка за мощность",
    "{volume} × {price} × {seasonal}",
    "п. 3.1.2.2, формула (12)",
)
LOST_PROFIT = in_roubles(
    "Упущенная выгода", "{lost_day_ahead} + {lost_capacity}", "п. 3.1.2, формула (9)"
)
FUEL_SAVING = in_roubles(
    "Экономия затрат на топливо", "({planned} − {actual}) × 0,7 × {tariff}", "п. 3.1.3"
)
TOTAL = in_roubles("Убытки", "{damage} + {lost_profit} − {fuel_saving}", "п. 3.1, формула (1)")

PARTS = {
    "day_ahead_purchase": DAY_AHEAD_PURCHASE,
    "day_ahead_correction": DAY_AHEAD_CORRECTION,
    "balancing_purchase": BALANCING_PURCHASE,
    "balancing_correction": BALANCING_CORRECTION,
    "capacity_purchase": CAPACITY_PURCHASE,
    "lost_day_ahead": LOST_DAY_AHEAD,
    "lost_capacity": LOST_CAPACITY,
    "fuel_saving": FUEL_SAVING,
}


def calculate(snapshot: Node) -> Json:
    trace = Trace()
    return outage_loss(read(snapshot), trace) | {"steps": trace.as_json()}


def outage_loss(outage: Outage, trace: Trace) -> Json:
    prices = day_ahead_prices(outage)
    hours_in = {m: list(rows) for m, rows in groupby(outage.hours, lambda row: row.hour.month)}
    months = [(month, hours_in.get(month.month, [])) for month in outage.months]
    with localcontext(EXACT):
        damage = _damage(outage, months, trace)
        lost = _lost_profit(outage, prices, trace)
        fuel = [_fuel_saving(month, hours, outage, trace) for month, hours in months]
        fuel_saving = add_months(trace, "fuel_saving", FUEL_SAVING, fuel)
        total = damage + lost - fuel_saving
        add_up(trace, "total", TOTAL, total, "damage", "lost_profit", "fuel_saving")
        return {
            **{key: trace.steps[key].value for key in (*PARTS, "damage", "lost_profit", "total")},
            "hours": [_hour_json(row, prices[row.hour]) for row in outage.hours],
            "warnings": list(_warnings(outage, months, prices)),
        }


def _damage(
    outage: Outage, months: Sequence[tuple[OutageMonth, list[OutageHour]]], trace: Trace
) -> Decimal:
    def purchase(key: str, cost: Exact) -> Decimal:
        term = Term("Σ по часам (объём покупки × цена покупки)", cost, "hours")
        return trace(key, PARTS[key], round2(cost), cost=term)

    def by_months(key: str, parts: list[Term]) -> Decimal:
        return add_months(trace, key, PARTS[key], parts)

    damage = (
        purchase("day_ahead_purchase", sum(row.day_ahead_cost for row in outage.hours))
        + by_months("day_ahead_correction", [_day_ahead_share(*month, trace) for month in months])
        + purchase("balancing_purchase", sum(row.balancing_cost for row in outage.hours))
        + by_months("balancing_correction", [_balancing_share(*month, trace) for month in months])
        + by_months(
            "capacity_purchase",
            [
                Term(
                    f"стоимость за {m.month.label}",
                    m.capacity_purchase,
                    f"{m.path}.capacity_purchase",
                )
                for m in outage.months
            ],
        )
    )
    return add_up(trace, "damage", DAMAGE, damage, *list(PARTS)[:5])


def _day_ahead_share(month: OutageMonth, hours: Sequence[OutageHour], trace: Trace) -> Term:
    bought = sum(row.day_ahead_bought_mwh for row in hours)
    return _month_part(
        trace,
        "day_ahead_correction",
        month,
        _share(month.day_ahead_correction, bought, month.day_ahead_bought_mwh),
        correction=given("корректировка РСВ", month, "day_ahead_correction"),
        bought=Term("покупка за период", bought, "hours"),
        total=given("вся покупка за месяц", month, "day_ahead_bought_mwh"),
    )


def _balancing_share(month: OutageMonth, hours: Sequence[OutageHour], trace: Trace) -> Term:
    bought = sum(row.balancing_bought_mwh for row in hours)
    return _month_part(
        trace,
        "balancing_correction",
        month,
        _share(month.balancing_correction, bought, _own_initiative(month)),
        correction=given("корректировка БР", month, "balancing_correction"),
        bought=Term("покупка за период", bought, "hours"),
        down=given("инициатива на снижение", month, "own_down_mwh"),
        up=given("инициатива на увеличение", month, "own_up_mwh"),
    )


def _lost_profit(outage: Outage, prices: dict[Hour, Price], trace: Trace) -> Decimal:
    notional = sum(_notional_sale(row, prices[row.hour]) for row in outage.hours)
    actual = sum(row.sale_revenue for row in outage.hours)
    sale = Term(
        "Σ по часам ((плановое производство − поставка по РД) × цена РСВ)", notional, "hours"
    )
    trace("notional_sale", NOTIONAL_SALE, notional, sale=sale)
    day_ahead = trace(
        "lost_day_ahead",
        LOST_DAY_AHEAD,
        round2(max(notional - actual, 0)),
        notional=Term("условная стоимость продажи", notional, "notional_sale"),
        actual=Term("фактическая стоимость продажи", actual, "hours"),
    )
    parts = [
        _month_part(
            trace,
            "lost_capacity",
            month,
            month.undelivered_mw * month.capacity_price * month.seasonal,
            volume=given("снижение поставки мощности", month, "undelivered_mw"),
            price=given("цена мощности", month, "capacity_price"),
            seasonal=given("коэффициент сезонности", month, "seasonal"),
        )
        for month in outage.months
    ]
    lost = day_ahead + add_months(trace, "lost_capacity", LOST_CAPACITY, parts)
    return add_up(trace, "lost_profit", LOST_PROFIT, lost, "lost_day_ahead", "lost_capacity")


def _fuel_saving(
    month: OutageMonth, hours: Sequence[OutageHour], outage: Outage, trace: Trace
) -> Term:
    planned = sum(row.planned_mwh for row in hours)
    actual = sum(row.actual_mwh for row in hours)
    tariff = outage.regulated_tariff if month.regulated_tariff is None else month.regulated_tariff
    return _month_part(
        trace,
        "fuel_saving",
        month,
        (planned - actual) * FUEL_SHARE * tariff,
        planned=Term("плановое производство", planned, "hours"),
        actual=Term("фактическое производство", actual, "hours"),
        tariff=Term("регулируемый тариф", tariff, "regulated_tariff"),
    )


def _month_part(trace: Trace, key: str, row: OutageMonth, value: Exact, /, **terms: Term) -> Term:
    return month_part(trace, key, PARTS[key], row.month, value, terms)


def _share(amount: Decimal, part: Exact, whole: Decimal) -> Fraction:
    return Fraction(amount) * Fraction(part) / Fraction(whole) if whole else Fraction(0)


def _own_initiative(month: OutageMonth) -> Decimal:
    return abs(month.own_down_mwh) + abs(month.own_up_mwh)


def _notional_sale(row: OutageHour, price: Price) -> Decimal:
    return (row.planned_mwh - row.regulated_mwh) * price.value


def _hour_json(row: OutageHour, price: Price) -> Json:
    return {
        "hour": str(row.hour),
        "planned_mwh": row.planned_mwh,
        "actual_mwh": row.actual_mwh,
        "regulated_mwh": row.regulated_mwh,
        "price": price.value,
        "price_source": price.source,
        "price_day": price.day,
        "notional_sale": _notional_sale(row, price),
        "sale_revenue": row.sale_revenue,
        "day_ahead_cost": row.day_ahead_cost,
        "balancing_cost": row.balancing_cost,
    }


_PRICE_NOTES = {
    Source.OTHER_GTP: "",
    Source.LAST_SUPPLY: " Методика называет только сутки; выбор того же часа восстановлен.",
    Source.ZONE: " Методика такой замены не предусматривает.",
}


def _warnings(
    outage: Outage,
    months: Sequence[tuple[OutageMonth, list[OutageHour]]],
    prices: dict[Hour, Price],
) -> Iterator[str]:
    for source, note in _PRICE_NOTES.items():
        if hours := [hour for hour, price in prices.items() if price.source is source]:
            yield f"Вместо цены РСВ в ГТП взята {source.label}: {name_hours(hours)}.{note}"
    period = Period(outage.hours[0].hour, outage.hours[-1].hour)
    if len(period) > len(prices):
        yield f"Внутри периода есть часы, не вошедшие в расчёт: всего {len(period) - len(prices)}."
    for month, rows in months:
        for market, bought, whole in (
            ("РСВ", sum(row.day_ahead_bought_mwh for row in rows), month.day_ahead_bought_mwh),
            ("БР", sum(row.balancing_bought_mwh for row in rows), _own_initiative(month)),
        ):
            if bought > whole:
                effect = "больше единицы" if whole else "принята равной нулю"
                yield (
                    f"Покупка на {market} за часы периода больше объёма за весь "
                    f"{month.month.label}: доля корректировки {effect}."
                )
