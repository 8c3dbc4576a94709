"""The day-ahead price of each hour, with the fallbacks of clause 3.1.2.1.1."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from core.choices import Choice
from core.errors import InputError
from settlements.calculators.hours import Hour, name_hours
from settlements.calculators.outage_loss.inputs import Outage, OutageHour


class Source(Choice):
    OWN = "own", "цена в ГТП"
    OTHER_GTP = "other_gtp", "цена в другой ГТП станции"
    LAST_SUPPLY = "last_supply", "цена того же часа последних суток с поставкой"
    ZONE = "zone", "цена ценовой зоны"


@dataclass(frozen=True)
class Price:
    value: Decimal
    source: Source
    day: date | None = None


def day_ahead_prices(outage: Outage) -> dict[Hour, Price]:
    supplied_days = {row.hour.day for row in outage.hours if row.actual_mwh > 0}
    supply = outage.last_supply | {
        row.hour: row.price
        for row in outage.hours
        if row.price is not None and row.hour.day in supplied_days
    }
    # Walking forward in time, `latest` holds the newest earlier price for each hour of the day.
    latest: dict[int, Price] = {}
    rows = {row.hour: row for row in outage.hours}
    prices = {}
    for hour in sorted(rows.keys() | supply.keys()):
        if hour in rows and (price := _price(rows[hour], latest.get(hour.number), outage)):
            prices[hour] = price
        if hour in supply:
            latest[hour.number] = Price(supply[hour], Source.LAST_SUPPLY, hour.day)

    if missing := sorted(rows.keys() - prices.keys()):
        raise InputError(
            "нет цены РСВ ни в этой ГТП, ни в другой ГТП станции, ни за тот же час последних "
            f"суток с поставкой. Часы: {name_hours(missing)}",
            f"{rows[missing[0]].path}.price",
        )
    return prices


def _price(row: OutageHour, last_supply: Price | None, outage: Outage) -> Price | None:
    if row.price is not None:
        return Price(row.price, Source.OWN)
    if row.other_gtp_price is not None:
        return Price(row.other_gtp_price, Source.OTHER_GTP)
    if last_supply is None and outage.use_zone_price and row.zone_price is not None:
        return Price(row.zone_price, Source.ZONE)
    return last_supply
