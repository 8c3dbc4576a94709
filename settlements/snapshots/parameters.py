"""The parameters in force for a month, each with its source."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any
from urllib.parse import urlencode

from django.db import models
from django.db.models.functions import Coalesce
from django.urls import reverse

from core.dates import Month
from core.jsonio import Json
from core.workdays import Calendar
from settlements.calculators.capacity.vocabulary import Stage
from settlements.models import (
    Auction,
    Decree,
    NuclearComponent,
    OfficialZonePrice,
    PriceIndex,
    Seasonal,
    Sourced,
    Standing,
    VatRate,
)


@dataclass
class MonthParameters:
    """`values` is the snapshot's `parameters`. `rows` has the row behind each prefix of a key."""

    values: Json = field(default_factory=dict)
    rows: dict[str, Sourced] = field(default_factory=dict)

    def put(self, path: str, value: Any, row: Sourced) -> None:
        *parents, name = path.split(".")
        place = self.values
        for parent in parents:
            place = place.setdefault(parent, {})
        place[name] = value
        self.rows[f"parameters.{path}"] = row

    def row_of(self, key: str) -> Sourced | None:
        return next((self.rows[prefix] for prefix in _prefixes(key) if prefix in self.rows), None)


def parameters_for(month: Month, stage: Stage, calendar: Calendar) -> MonthParameters:
    found = MonthParameters()
    for auction in Auction.objects.filter(supply_year__in=(month.year - 1, month.year)):
        figures = {"held_in": auction.held_in, "cpi_deduction": auction.cpi_deduction}
        prices = {"1": auction.first_zone, "2": auction.second_zone}
        found.put(f"auctions.{auction.supply_year}", figures | {"prices": prices}, auction)
    for index in PriceIndex.objects.filter(year__lt=month.year):
        found.put(f"cpi.{index.year}", index.percent, index)
    if seasonal := Seasonal.objects.filter(month=month).first():
        found.put("seasonal", {"1": seasonal.first_zone, "2": seasonal.second_zone}, seasonal)
    if decree := Decree.objects.first():
        found.put("decree_in_force_on", decree.in_force_on, decree)
        found.put("extra_factor", decree.extra_factor, decree)
    if stage is Stage.ADVANCE:
        if component := nuclear_advance_component(month, calendar):
            found.put("nuclear_advance_component", component.price, component)
        return found
    if component := nuclear_component(month):
        found.put("nuclear_component", component.price, component)
    for official in OfficialZonePrice.objects.filter(month=month):
        found.put(f"official_zone_prices.{official.zone}", official.price, official)
    return found


def nuclear_component(month: Month) -> NuclearComponent | None:
    """Clause 13.1.4.1: the decision in force on the month's last day."""
    return _decisions(month).filter(in_force_on__lte=month.last_day).first()


def nuclear_advance_component(month: Month, calendar: Calendar) -> NuclearComponent | None:
    """Clause 13.1.3.1: in force on the 1st; in January, known by the first working day."""
    if month.number > 1:
        return _decisions(month).filter(in_force_on__lte=month.first_day).first()
    decisions = _decisions(month).alias(known=Coalesce("known_on", "in_force_on"))
    known = decisions.filter(known__lte=calendar.on_or_after(month.first_day))
    return known.first() or nuclear_component(month - 1)


def vat_rate(month: Month) -> VatRate | None:
    """The rate of the month of supply, whenever the payment falls."""
    return VatRate.objects.filter(first_month__lte=month).first()


def decree_date() -> date | None:
    return Decree.objects.values_list("in_force_on", flat=True).first()


def citation(label: str, url: str, standing: str = Standing.CONFIRMED) -> Json:
    """One entry of a snapshot's `sources`."""
    cited: Json = {"label": label, "url": url}
    if standing == Standing.UNCONFIRMED:
        cited["confirmed"] = False
    if standing == Standing.ILLUSTRATIVE:
        cited["illustrative"] = True
    return cited


def edit_url(row: models.Model) -> str:
    return reverse(f"admin:settlements_{row._meta.model_name}_change", args=[row.pk])


def add_url(model: type[models.Model], **initial: object) -> str:
    url = reverse(f"admin:settlements_{model._meta.model_name}_add")
    return f"{url}?{urlencode(initial)}" if initial else url


def entry_url(key: str, month: Month, found: MonthParameters) -> str:
    """Where the parameter with this key is entered."""
    if row := found.row_of(key):
        return edit_url(row)
    match key.split(".")[1:]:
        case ["auctions", year, *_]:
            return add_url(Auction, supply_year=year)
        case ["cpi", year]:
            return add_url(PriceIndex, year=year)
        case ["seasonal", *_]:
            return add_url(Seasonal, month=month)
    return add_url(Decree)


def _decisions(month: Month) -> models.QuerySet[NuclearComponent]:
    return NuclearComponent.objects.filter(first_month__lte=month, last_month__gte=month)


def _prefixes(key: str) -> Iterator[str]:
    while key:
        yield key
        key = key.rpartition(".")[0]
