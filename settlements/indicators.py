"""The demand indicator, from the register's units and their loaded states."""

from collections import defaultdict

from core.dates import Month
from core.errors import InputError, InputErrors
from registry.rules.vocabulary import PriceZone, StationType, Turbine
from registry.selectors import versions_on
from settlements.calculators import demand
from settlements.calculators.capacity.vocabulary import PRICE_ZONES
from settlements.models import UnitPeriod


def demand_in(month: Month) -> list[demand.Demand]:
    """For the ГТП that have any states loaded. It raises InputErrors that name the gaps."""
    periods = defaultdict(list)
    loaded = UnitPeriod.objects.filter(
        last_day__gte=(month - demand.CONTROL_MONTHS).first_day, first_day__lt=month.first_day
    )
    for code, first, last, state in loaded.values_list(
        "unit_code", "first_day", "last_day", "state"
    ):
        periods[code].append(demand.Period(first, last, demand.UnitState(state)))
    versions = versions_on(month.first_day).filter(
        gtp__in=loaded.values("gtp"), zone__in=PRICE_ZONES
    )
    gtps, unsized = [], []
    for version in versions.select_related("gtp", "station").prefetch_related("units"):
        code, units = version.gtp.code, list(version.units.all())
        thermal = bool(version.station and version.station.type == StationType.THERMAL)
        heating = all(unit.turbine == Turbine.STEAM_HEATING for unit in units)
        unsized += [f"ГТП {code}, ЕГО {unit.name}" for unit in units if not unit.capacity_mw]
        sized = [
            demand.Unit(unit.name, unit.capacity_mw, thermal, periods[unit.code])
            for unit in units
            if unit.capacity_mw
        ]
        gtps.append(demand.Gtp(code, PriceZone(version.zone), heating, sized))
    if unsized:
        raise InputErrors(InputError("в реестре нет её мощности", place) for place in unsized)
    return demand.demand_indicators(month, gtps)
