"""A person types each fact once, and it is carried across the forms."""

from collections.abc import Iterator
from copy import deepcopy
from decimal import Decimal
from typing import Any

from core.jsonio import Json
from forms_app.rules.composition import FORM_5_UNSETTLED, needs_form_5
from forms_app.rules.form_3b1 import is_yakutia, note_phrases, says
from forms_app.rules.form_5 import UNIT_PREFIXES
from forms_app.rules.package import Form5, Form13Zh, Group, Package
from forms_app.rules.parsing import parse_package
from forms_app.rules.paths import leaves, set_at, value_at
from forms_app.rules.schema import Kind, Part, fields_of
from forms_app.rules.values import is_empty
from forms_app.rules.vocabulary import BY_SELECTION, Basis, ObjectType, Purpose
from registry.rules.vocabulary import EquipmentType, PriceZone, StationType

Facts = Iterator[tuple[str, Any]]

_STATIONS = {EquipmentType.NUCLEAR: StationType.NUCLEAR, EquipmentType.HYDRO: StationType.HYDRO}


def complete(data: object) -> Json:
    """A copy with the forms that 3Б1 calls for, and with the blanks that follow from the rest.

    Nothing typed is overwritten: forms that disagree still do, and the check says so.
    """
    draft = well_shaped(data)
    _add_missing_forms(draft)
    package = parse_package(draft)
    for path, value in _carried(package):
        if value and is_empty(value_at(draft, path)):
            set_at(draft, path, _as_json(value))
    note = package.form_3b1.note
    if lacking := [phrase for phrase in note_phrases(package) if not says(note, phrase)]:
        draft["form_3b1"]["note"] = "\n".join(filter(None, (note, *lacking)))
    return draft


def typed_only(data: object) -> Json:
    """A copy without the values that `complete` would put back."""
    draft = well_shaped(data)
    package = parse_package(draft)
    current = dict(leaves(package))
    for path, value in _carried(package):
        if value and value == current[path]:
            set_at(draft, path, None)
    if (note := package.form_3b1.note) and (phrases := note_phrases(package)):
        own = [line for line in note.splitlines() if line not in phrases]
        set_at(draft, "form_3b1.note", "\n".join(own) or None)
    return draft


def normalised(data: object) -> Json:
    """A copy with each readable value in its one spelling: ISO dates, `160.5`, `sngo`."""
    draft = well_shaped(data)
    for path, value in leaves(parse_package(draft)):
        if value not in (None, ()):
            set_at(draft, path, _as_json(value))
        elif is_empty(value_at(draft, path)):
            set_at(draft, path, None)
    return draft


def well_shaped(data: object, part: type[Part] = Package) -> Json:
    """A copy in which each form and row is an object, and each list of them is a list."""
    source = data if isinstance(data, dict) else {}
    fields = {name: field for name, field in fields_of(part).items() if field.part}
    shaped = {key: deepcopy(value) for key, value in source.items() if key not in fields}
    for name, field in fields.items():
        assert field.part
        value = source.get(name)
        if field.kind is Kind.PART:
            shaped[name] = well_shaped(value, field.part)
        else:
            rows = value if isinstance(value, list) else []
            shaped[name] = [well_shaped(row, field.part) for row in rows]
    return shaped


def blank_form_5(group: Group, package: Package) -> Json:
    basis = Basis.GEM_CHANGE if package.purpose is Purpose.AMENDMENT else Basis.CONDITIONAL_GTP
    return {"gtp_name": group.name, "basis": basis.value}


def must_have_form_5(group: Group, package: Package) -> bool:
    return needs_form_5(package) and group.equipment_type not in (None, *FORM_5_UNSETTLED)


def _add_missing_forms(draft: Json) -> None:
    package = parse_package(draft)
    # A form that names no declared ГТП may be the very one that seems to be missing.
    may_add_5 = all(map(package.group_of, package.forms_5))
    may_add_13zh = all(map(package.group_of, package.forms_13zh))
    for group in package.named_groups.values():
        is_sngo = group.equipment_type is EquipmentType.SNGO
        if may_add_13zh and is_sngo and not package.form_13zh_of(group):
            draft["forms_13zh"].append({"gtp_name": group.name, "units": [{}]})
        if may_add_5 and must_have_form_5(group, package) and not package.forms_5_of(group):
            draft["forms_5"].append(blank_form_5(group, package))


def _carried(package: Package) -> Facts:
    main = package.form_3b1
    region = main.region
    if package.purpose is Purpose.NEW:
        yield from ((g.at("capacity_mw"), BY_SELECTION) for g in main.groups if g.is_renewable)
        if main.is_all_renewable:
            region = region or BY_SELECTION
            yield main.at("region"), BY_SELECTION
    forms: tuple[Form13Zh | Form5, ...] = (*package.forms_13zh, *package.forms_5)
    for form in forms:
        yield form.at("station_name"), main.station_name
        yield form.at("region"), region
        # The station's type is typed in the first form, unless the ГТП's own type tells it.
        station_type = _implied_station_type(package.group_of(form), form)
        if not station_type and form is not forms[0]:
            station_type = forms[0].station_type
            yield form.at("station_type_other"), forms[0].station_type_other
        yield form.at("station_type"), station_type
        if isinstance(form, Form5):
            yield from _into_form_5(form, package, form.station_type or station_type)
        else:
            yield from _into_form_13zh(form, package.group_of(form))


def _implied_station_type(group: Group | None, form: Form5 | Form13Zh) -> StationType | None:
    if group is None or group.equipment_type is None or isinstance(form, Form13Zh):
        return None
    if group.is_renewable and group.renewable_kind:
        return StationType(f"renewable_{group.renewable_kind}")
    return _STATIONS.get(group.equipment_type)


def _into_form_5(form: Form5, package: Package, station_type: StationType | None) -> Facts:
    main, group = package.form_3b1, package.group_of(form)
    is_yakutian = (
        group and group.equipment_type is EquipmentType.KOM_NGO and is_yakutia(main.region)
    )
    yield form.at("price_zone"), PriceZone.SECOND if is_yakutian else main.price_zone
    if form is not package.forms_5[0]:
        yield form.at("free_flow_zone"), package.forms_5[0].free_flow_zone
    if group and len(package.forms_5_of(group)) == 1:
        if passport := package.form_13zh_of(group):
            yield form.at("units"), tuple(unit.name for unit in passport.units if unit.name)
        elif len(main.groups) == 1 and station_type in UNIT_PREFIXES:
            yield form.at("units"), (UNIT_PREFIXES[station_type],)


def _into_form_13zh(form: Form13Zh, group: Group | None) -> Facts:
    if group and isinstance(group.capacity_mw, Decimal):
        yield form.at("total_mw"), group.capacity_mw
    else:
        yield form.at("total_mw"), form.sum_of_units
    for index, unit in enumerate(form.units):
        yield unit.at("linked_total_mw"), form.capacity_of(form.linked_columns(index))


def _as_json(value: object) -> object:
    if isinstance(value, tuple):
        return [_as_json(item) for item in value]
    if isinstance(value, bool):
        return value
    if isinstance(value, ObjectType):
        return int(value)
    return f"{value:f}" if isinstance(value, Decimal) else str(value)
