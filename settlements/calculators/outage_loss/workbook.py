"""The workbook of an outage. Its book is the snapshot itself."""

from datetime import timedelta
from decimal import Decimal

from core.jsonio import Json
from settlements.calculators.flow import Case, Sheet, Table, Values
from settlements.calculators.flow.sheets import HOUR
from settlements.calculators.hours import Hour, Period, Quantity
from settlements.calculators.outage_loss import inputs

LOOK_BACK = timedelta(days=92)


def sheets(case: Case) -> list[Sheet]:
    return [
        Values("Общие данные", inputs.VALUES),
        Table("months", "По месяцам", inputs.MONTH_FIELDS, over=case.period.months, across=True),
        Table(
            "hours",
            "По часам",
            inputs.HOUR_FIELDS,
            over=case.period.hours,
            note="Если покупки или выручки в часе не было, поставьте 0; "
            "цена покупки тогда не нужна.",
        ),
        Table(
            "last_supply",
            "Последние сутки с поставкой",
            (HOUR, inputs.SUPPLY_PRICE),
            note="Нужны, только если в каком-то часе нет цены ни в этой "
            "ГТП, ни в другой ГТП станции.",
        ),
    ]


def prefill(case: Case) -> Json:
    def own(quantity: Quantity) -> dict[Hour, Decimal]:
        return dict(case.series(case.gtp, quantity, case.period))

    of_siblings: dict[Hour, Decimal] = {}
    for code in reversed(case.siblings):
        of_siblings |= case.series(code, Quantity.PRICE, case.period)
    return {
        "installed_mw": case.installed_mw,
        "hours": case.hourly_rows(
            planned_mwh=own(Quantity.PLANNED),
            actual_mwh=own(Quantity.METERED),
            regulated_mwh=own(Quantity.REGULATED),
            price=own(Quantity.PRICE),
            other_gtp_price=of_siblings,
            zone_price=case.series(case.zone, Quantity.PRICE, case.period),
        ),
        "last_supply": case.hourly_rows(price=_last_supply(case)),
    }


def _last_supply(case: Case) -> dict[Hour, Decimal]:
    """For each hour of the day, its price on the last day with supply before the period."""
    start = case.period.first
    before = Period(Hour(start.day - LOOK_BACK, 0), start + -1)
    metered = case.series(case.gtp, Quantity.METERED, before)
    supplied = {hour.day for hour, volume in metered.items() if volume > 0}
    prices = case.series(case.gtp, Quantity.PRICE, before)
    latest = {hour.number: hour for hour in sorted(prices) if hour.day in supplied}
    return {hour: prices[hour] for hour in latest.values()}
