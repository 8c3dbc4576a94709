"""Section 3.2 of МР-ПО.01.04.02: the loss from a late start of a new plant's supply."""

from collections.abc import Iterator
from decimal import Decimal, localcontext
from fractions import Fraction

from core.explain import Mark, Term, Trace
from core.jsonio import Json
from core.numbers import EXACT, round2
from core.snapshot import Node
from settlements.calculators.delay_loss.inputs import PENALTY, Delay, DelayedMonth, read
from settlements.calculators.outage_loss import inputs as outage_inputs
from settlements.calculators.outage_loss.formulas import FUEL_SHARE, outage_loss
from settlements.calculators.outage_loss.steps import (
    add_months,
    add_up,
    given,
    in_roubles,
    month_part,
)

LOST = {
    "lost_regulated": in_roubles(
        "Упущенная выгода по РД", "{volume} × {tariff}", "п. 3.2.2.1, формула (15)"
    ),
    "lost_day_ahead": in_roubles(
        "Упущенная выгода на РСВ", "({balance} − {regulated}) × {price}", "п. 3.2.2.2, формула (16)"
    ),
    "lost_capacity": in_roubles(
        "Упущенная выгода от непоставки мощности",
        "({available} − {own_use}) × {price} × {seasonal}",
        "п. 3.2.2.3, формула (17)",
    ),
}
# Nothing was produced, so the whole balance output stands for the shortfall of clause 3.1.3.
FUEL_SAVING = in_roubles(
    "Экономия затрат на топливо",
    "{output} × 0,7 × {tariff}",
    "п. 3.2.2.4 и 3.1.3",
    Mark.RECONSTRUCTED,
)
SAVING = in_roubles(
    "Экономия затрат",
    "{fuel} × max(0; 2 − {delay}) + {lost} × min(1; ({delay} − 1) / 12)",
    "п. 3.2.2.4",
)
TOTAL = in_roubles(
    "Убытки",
    "{lost_regulated} + {lost_day_ahead} + {lost_capacity} − {saving}",
    "п. 3.2.2, формула (14)",
)
WITH_PENALTY = in_roubles("Убытки с неустойкой", "{penalty} + {outage}", "п. 3.2 и 3.2.1")


def calculate(snapshot: Node) -> Json:
    trace = Trace()
    notified = snapshot["notified"].flag() if snapshot["notified"] else True
    with localcontext(EXACT):
        result = _notified(read(snapshot), trace) if notified else _not_notified(snapshot, trace)
    return {"notified": notified, **result, "steps": trace.as_json()}


def _not_notified(snapshot: Node, trace: Trace) -> Json:
    snapshot.only("notified", "penalty", "outage")
    penalty = round2(PENALTY.read(snapshot["penalty"]))
    outage = outage_loss(outage_inputs.read(snapshot["outage"]), trace)
    total = trace(
        "total_with_penalty",
        WITH_PENALTY,
        penalty + outage["total"],
        penalty=Term("неустойка по договору", penalty, "penalty"),
        outage=Term("убытки по разделу 3.1", outage["total"], "total"),
    )
    return {"penalty": penalty, "outage": outage, "total": total, "warnings": outage["warnings"]}


def _notified(delay: Delay, trace: Trace) -> Json:
    lost = {
        key: add_months(
            trace, key, LOST[key], [part(month, delay, trace) for month in delay.months]
        )
        for key, part in zip(LOST, (_regulated, _day_ahead, _capacity), strict=True)
    }
    output = sum(month.balance_mwh for month in delay.months)
    fuel = trace(
        "fuel_saving",
        FUEL_SAVING,
        round2(output * FUEL_SHARE * delay.regulated_tariff),
        output=Term("балансовый объём выработки", output, "months"),
        tariff=Term("регулируемый тариф", delay.regulated_tariff, "regulated_tariff"),
    )
    months, profit = int(delay.delay_months), sum(lost.values(), Decimal(0))
    saving = trace(
        "saving",
        SAVING,
        round2(
            Fraction(fuel) * max(0, 2 - months)
            + Fraction(profit) * Fraction(min(12, months - 1), 12)
        ),
        fuel=Term("экономия на топливе", fuel, "fuel_saving"),
        lost=Term("упущенная выгода", profit),
        delay=Term("месяцев отсрочки", months, "delay_months"),
    )
    total = add_up(trace, "total", TOTAL, profit - saving, *LOST, "saving")
    return {
        **lost,
        "lost_profit": profit,
        "fuel_saving": fuel,
        "saving": saving,
        "total": total,
        "warnings": list(_warnings(delay)),
    }


def _regulated(month: DelayedMonth, delay: Delay, trace: Trace) -> Term:
    return _part(
        trace,
        "lost_regulated",
        month,
        month.regulated_mwh * month.regulated_price,
        volume=given("объём поставки по РД", month, "regulated_mwh"),
        tariff=given("тариф по РД", month, "regulated_price"),
    )


def _day_ahead(month: DelayedMonth, delay: Delay, trace: Trace) -> Term:
    price = delay.average_price if month.average_price is None else month.average_price
    return _part(
        trace,
        "lost_day_ahead",
        month,
        (month.balance_mwh - month.regulated_mwh) * price,
        balance=given("балансовый объём выработки", month, "balance_mwh"),
        regulated=given("объём поставки по РД", month, "regulated_mwh"),
        price=Term("средняя цена РСВ года просрочки", price, "average_price"),
    )


def _capacity(month: DelayedMonth, delay: Delay, trace: Trace) -> Term:
    return _part(
        trace,
        "lost_capacity",
        month,
        (month.available_mw - month.own_use_mw) * month.capacity_price * month.seasonal,
        available=given("располагаемая мощность", month, "available_mw"),
        own_use=given("собственные нужды", month, "own_use_mw"),
        price=given("цена мощности", month, "capacity_price"),
        seasonal=given("коэффициент сезонности", month, "seasonal"),
    )


def _part(trace: Trace, key: str, row: DelayedMonth, value: Decimal, /, **terms: Term) -> Term:
    note = f" по данным за {(row.month + 12).label}"
    return month_part(trace, key, LOST[key], row.month, value, terms, note)


def _warnings(delay: Delay) -> Iterator[str]:
    if len(delay.months) != delay.delay_months:
        yield (
            f"Отсрочка указана на {int(delay.delay_months)} мес., "
            f"а упущенная выгода рассчитана за {len(delay.months)} мес."
        )
    on_common_price = {row.month.year for row in delay.months if row.average_price is None}
    if len(on_common_price) > 1:
        yield "Просрочка захватывает несколько лет, но средняя цена РСВ взята одна на все."
    for row in delay.months:
        if row.regulated_mwh > row.balance_mwh:
            yield f"За {row.month.label} объём по РД больше балансового объёма выработки."
        if row.own_use_mw > row.available_mw:
            yield f"За {row.month.label} собственные нужды больше располагаемой мощности."
