"""What an approval writes to the register. It is dated by the approval, never by the applicant."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from core.dates import Month, format_date, moscow_date
from core.errors import Refusal
from core.jsonio import Json
from core.models import User
from core.numbers import mw
from core.text import fold, is_code, normalise_code
from forms_app import selectors
from forms_app.comparison import Change
from forms_app.equipment import existing_station, is_same_station
from forms_app.models import Application
from forms_app.register_rules import Case
from forms_app.rules import parse_package
from forms_app.rules.labels import short_label
from forms_app.rules.package import Form5, Form13Zh, Group
from forms_app.rules.paths import value_at
from forms_app.rules.values import shown
from forms_app.rules.vocabulary import BY_SELECTION, Purpose
from registry.models import GtpVersion, Station
from registry.rules.vocabulary import GtpKind, Operation, Turbine
from registry.selectors import users_of
from registry.services import gtp as register
from registry.services.gtp import Basis, GemDetails, GtpDetails, UnitDetails
from registry.services.notifications import notify

MAX_MONTHS_AHEAD = 24


def write_register(
    application: Application, effective_month: Month | None, user: User, now: datetime
) -> None:
    data = application.submitted.package
    case = selectors.case_of(application.participant, data, now, application)
    basis = Basis(str(application), application.pk)
    match case.package.purpose:
        case Purpose.NEW:
            _register(case, data, basis, user, now)
        case Purpose.AMENDMENT:
            _amend(case, data, basis, user, now)
        case Purpose.TRANSFER:
            _transfer(case, effective_month or earliest_transfer(now), basis, user, now)


def earliest_transfer(now: datetime) -> Month:
    return Month.of(moscow_date(now)) + 1


def planned_amendments(application: Application, now: datetime) -> list[Change]:
    """What approving this valid application would alter in ГТП that are registered already."""
    if application.purpose != Purpose.AMENDMENT:
        return []
    data = application.submitted.package
    case = selectors.case_of(application.participant, data, now, application)
    changes = []
    for version, details in _amendments(case, data):
        before, after = _in_words(register.details_of(version)), _in_words(details)
        changes += [
            Change(f"ГТП {version.gtp}", label, before.get(label, ""), after.get(label, ""))
            for label in after | before
            if before.get(label, "") != after.get(label, "")
        ]
    return changes


def _register(case: Case, data: Json, basis: Basis, user: User, now: datetime) -> None:
    main = case.package.form_3b1
    stations = [version.station for version in case.held if version.station]
    for group in main.groups:
        gems = case.package.forms_5_of(group)
        # Note 6 of form 5 may put a ГЕМ in another zone than form 3Б1 gives.
        zone = gems[0].price_zone if gems else main.price_zone
        station = _station(case, group, stations, user, now)
        stations.append(station)
        blank = GtpDetails(name="", zone=str(zone), region=_region(case, group), station=station)
        register.register_gtp(
            kind=GtpKind.GENERATION,
            holder=case.applicant,
            details=_updated(blank, case, group, data),
            registered_on=case.today,
            basis=basis,
            actor=user,
            now=now,
        )


def _amend(case: Case, data: Json, basis: Basis, user: User, now: datetime) -> None:
    for version, details in _amendments(case, data):
        register.amend_gtp(
            gtp=version.gtp,
            details=details,
            effective_on=case.today,
            basis=basis,
            actor=user,
            now=now,
        )


def _amendments(case: Case, data: Json) -> Iterator[tuple[GtpVersion, GtpDetails]]:
    for group in case.package.form_3b1.groups:
        version = case.amended(group)
        assert version
        yield version, _updated(register.details_of(version), case, group, data)


def _transfer(case: Case, month: Month, basis: Basis, user: User, now: datetime) -> None:
    earliest = earliest_transfer(now)
    if not earliest <= month < earliest + MAX_MONTHS_AHEAD:
        raise Refusal(
            f"ГТП может перейти не раньше {format_date(earliest.first_day)} "
            "и не позже чем через два года.",
            "effective_month",
        )
    gtp, holder = case.transferred, case.named_holder
    if not (gtp and holder):
        raise Refusal("ГТП только что перешла к другому участнику.", "transfer_holder")
    holding = register.transfer_gtp(
        gtp=gtp,
        from_holder=holder,
        to_holder=case.applicant,
        effective_on=month.first_day,
        basis=basis,
        actor=user,
        now=now,
    )
    notify(
        users=users_of(holder),
        key=f"gtp-transferred:{holding.pk}",
        title=f"ГТП {gtp} переходит к другому участнику",
        body=f"С {format_date(month.first_day)} ГТП закреплена за {case.applicant}. "
        f"Основание: {basis.text.lower()}.",
        now=now,
    )


def _region(case: Case, group: Group) -> str:
    regions = [case.package.form_3b1.region, *(f.region for f in case.package.forms_5_of(group))]
    typed = next((region for region in regions if region and region != BY_SELECTION), "")
    return case.context.official_region(typed) or typed


def _station(case: Case, group: Group, own: list[Station], user: User, now: datetime) -> Station:
    """The one that form 13Ж names by code, the applicant's own of that name, or a new one."""
    passport, region = case.package.form_13zh_of(group), _region(case, group)
    name, code = case.package.form_3b1.station_name or "", ""
    if passport and passport.existing_station_code:
        if station := existing_station(passport):
            return station
        name = passport.existing_station_name or name
        code = normalise_code(passport.existing_station_code)
    for station in own:
        if is_same_station(station, name, region):
            return station
    forms: list[Form5 | Form13Zh] = [*case.package.forms_5_of(group), *filter(None, [passport])]
    return register.register_station(
        name=name,
        type=str(forms[0].station_type) if forms else "",
        region=region,
        code=code if is_code(code) else "",
        actor=user,
        now=now,
    )


def _updated(details: GtpDetails, case: Case, group: Group, data: Json) -> GtpDetails:
    """The details with all that the package says of this ГТП. What it does not say is kept."""
    forms_5, passport = case.package.forms_5_of(group), case.package.form_13zh_of(group)
    units = details.units
    if passport:
        units = tuple(
            UnitDetails(str(u.name), str(u.turbine), u.capacity_mw) for u in passport.units
        )
    regrouped = {fold(name) for form in forms_5 for name in form.units}
    staying = {fold(unit.name) for unit in units} - regrouped
    gems = [
        replace(gem, unit_names=tuple(name for name in gem.unit_names if fold(name) in staying))
        for gem in details.gems
    ]
    gems += [GemDetails(form.units, form.equipment_kind or "") for form in forms_5]
    known = {fold(unit.name) for unit in units}
    added = [name for form in forms_5 for name in form.units if fold(name) not in known]
    is_selected = isinstance(group.capacity_mw, Decimal)
    return replace(
        details,
        name=str(group.name),
        region=details.region or _region(case, group),
        free_flow_zone=next((f.free_flow_zone for f in forms_5 if f.free_flow_zone), None)
        or details.free_flow_zone,
        equipment_type=str(group.equipment_type),
        operation=group.operation or "",
        installed_mw=Decimal(str(group.capacity_mw)) if is_selected else details.installed_mw,
        passport=_passport(details.passport, case, group, data),
        units=(*units, *map(UnitDetails, added)),
        gems=tuple(gem for gem in gems if gem.unit_names),
    )


def _passport(registered: Json, case: Case, group: Group, data: Json) -> Json:
    """Form 13Ж as it was filed, and the facts of the other forms that have no column."""
    package = case.package
    form = package.form_13zh_of(group)
    facts = {
        "renewable_kind": group.renewable_kind and group.renewable_kind.value,
        "necessary_generation_territory": package.form_3b1.necessary_generation_territory,
        "station_type_other": next((f.station_type_other for f in package.forms_5_of(group)), None),
        "attachments": [value_at(data, each.path) for each in package.attachments_of(group)],
    }
    filed: Json = value_at(data, form.path) if form else registered
    return filed | {key: value for key, value in facts.items() if value}


def _in_words(details: GtpDetails) -> dict[str, str]:
    passport = parse_package({"forms_13zh": [details.passport]}).forms_13zh[0]
    files = details.passport.get("attachments", ())
    words = {
        "Наименование": details.name,
        "Установленная мощность, МВт": shown(details.installed_mw),
        "Вид эксплуатации": details.operation and Operation(details.operation).label,
        "Зона свободного перетока": details.free_flow_zone,
        "Территория необходимой генерации": details.passport.get(
            "necessary_generation_territory", ""
        ),
        "Состав ГЕМ": "\n".join(sorted(shown(tuple(sorted(g.unit_names))) for g in details.gems)),
        "Паспортные документы": "\n".join(f"{f['filename']} ({f['sha256'][:8]})" for f in files),
    }
    for key in ("object_types", "main_fuels", "reserve_fuels"):
        words[short_label(passport.at(key))] = shown(getattr(passport, key))
    for unit in details.units:
        facts = (
            unit.turbine and Turbine(unit.turbine).label,
            unit.capacity_mw and mw(unit.capacity_mw),
        )
        words[f"ЕГО {unit.name}"] = ", ".join(map(str, filter(None, facts))) or "в составе ГТП"
    return words
