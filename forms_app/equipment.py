"""Telling that two applications, or an application and the register, mean the same unit.

Planned equipment has no code yet, so a unit is known by its name, its station and the region.
"""

import re
from datetime import date

from django.db.models import Q

from core import audit
from core.text import fold, normalise_code
from forms_app.rules import Package
from forms_app.rules.package import Form13Zh, Unit
from forms_app.rules.vocabulary import Purpose
from registry import models as register
from registry.models import Station
from registry.rules.regions import region_key
from registry.rules.vocabulary import EquipmentType
from registry.selectors import versions_on

_UNITS_IN_BRACKETS = re.compile(r"(?<=.)\([^()]*[0-9][^()]*\)$")


def station_stem(name: str) -> str:
    """The forms follow a station's name with its units: «Северная ГПЭ-3 (Г-1 – Г-3)»."""
    return _UNITS_IN_BRACKETS.sub("", fold(name))


def is_same_station(station: Station, name: str, region: str) -> bool:
    return _place(station.name, station.region) == _place(name, region)


def existing_station(form: Form13Zh) -> Station | None:
    return Station.objects.filter(code=normalise_code(form.existing_station_code or "")).first()


def new_sngo_forms(package: Package) -> list[Form13Zh]:
    groups = package.form_3b1.groups if package.purpose is Purpose.NEW else ()
    forms = (package.form_13zh_of(g) for g in groups if g.equipment_type is EquipmentType.SNGO)
    return [form for form in forms if form and form.station_name and form.region]


def sngo_units(package: Package) -> dict[str, Unit]:
    """The СНГО units of a new application, by every key that another might name them by."""
    units: dict[str, Unit] = {}
    for form in new_sngo_forms(package):
        places = [_place(name, form.region or "") for name in _station_names(form)]
        if form.existing_station_code:
            places.append([normalise_code(form.existing_station_code)])
        units |= {_key(place, u.name): u for u in form.units if u.name for place in places}
    return units


def units_of_forms_5(package: Package) -> set[str]:
    return {
        _key(_place(form.station_name or "", form.region or ""), name)
        for form in package.forms_5
        for name in form.units
    }


def registered_units(form: Form13Zh, today: date) -> set[str]:
    """The folded names of the units that the register has at this form's station."""
    names = _station_names(form)
    alike = Q(*(("search__contains", station_stem(name)) for name in names), _connector=Q.OR)
    stations = [
        station
        for station in Station.objects.filter(alike)
        if any(is_same_station(station, name, form.region or "") for name in names)
    ]
    stations += filter(None, [existing_station(form)])
    versions = versions_on(today).filter(station__in=stations)
    units = register.Unit.objects.filter(version__in=versions)
    return set(map(fold, units.values_list("name", flat=True)))


def _station_names(form: Form13Zh) -> list[str]:
    return [name for name in (form.station_name, form.existing_station_name) if name]


def _place(station_name: str, region: str) -> list[str]:
    return [station_stem(station_name), region_key(region)]


def _key(place: list[str], unit_name: str) -> str:
    return audit.digest([*place, fold(unit_name)])
