"""Which fields each form's page has, in what order, and when each of them applies."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from core.numbers import mw
from forms_app.rules import Package
from forms_app.rules.form_3b1 import note_phrases
from forms_app.rules.form_5 import is_for_a_new_gtp
from forms_app.rules.package import Form3B1, Form5, Form13Zh, Group, Unit
from forms_app.rules.vocabulary import (
    FUELLED_STATIONS,
    RENEWABLE_TYPES,
    STATIONS_WITH_EQUIPMENT_KIND,
    Basis,
    Fuel,
    Purpose,
)
from registry.rules.vocabulary import EquipmentType, StationType

Form = Form3B1 | Form5 | Form13Zh

OPTIONAL = "Необязательно."
FROM_3B1 = "Очистите поле, чтобы взять значение из формы 3Б1."


@dataclass(frozen=True)
class Slot:
    """A field's place on a page.

    One that does not apply is emptied. While that is undecided (None), it is shown only if it
    holds something. A `carried` one shows what the other fields imply in place of an input.
    """

    path: str
    applies: bool | None = True
    carried: bool = False
    hint: str = ""
    names: tuple[str, ...] = ()  # to pick from, in place of typing
    without: tuple[str, ...] = ()  # values of its list that are not offered
    origin: str = ""  # of a carried value
    half: bool = False


@dataclass(frozen=True)
class Row:
    path: str
    title: str
    slots: Sequence[Slot]
    removal_takes: str = ""


@dataclass(frozen=True)
class Section:
    title: str
    slots: Sequence[Slot] = ()
    rows_path: str = ""
    rows: Sequence[Row] = ()
    add_label: str = ""
    footer: str = ""
    is_from_3b1: bool = False


def sections_of(form: Form, package: Package) -> list[Section]:
    if isinstance(form, Form3B1):
        return list(_form_3b1(form, package))
    if isinstance(form, Form5):
        return list(_form_5(form, package))
    return list(_form_13zh(form, package))


def slots_of(sections: Sequence[Section]) -> list[Slot]:
    slots: list[Slot] = []
    for section in sections:
        slots += [*section.slots, *(slot for row in section.rows for slot in row.slots)]
    return slots


def _once(known: object, applies: bool) -> bool | None:
    return applies if known else None


def _with_type(form: Form3B1, *types: EquipmentType) -> bool | None:
    return _once(form.has(*types) or form.lacks(*types), form.has(*types))


def _form_3b1(form: Form3B1, package: Package) -> Iterator[Section]:
    at, is_new = form.at, package.purpose is Purpose.NEW
    is_transfer = _once(package.purpose, package.purpose is Purpose.TRANSFER)
    yield Section(
        "Заявление",
        [
            Slot("purpose"),
            Slot(at("transfer_holder"), is_transfer, hint="Его фирменное наименование."),
            Slot(at("transfer_gtp_code"), is_transfer, hint="Восемь латинских букв и цифр."),
            Slot("date", hint="В виде ДД.ММ.ГГГГ.", half=True),
            Slot(at("number"), hint=OPTIONAL, half=True),
        ],
    )
    yield Section(
        "Заявитель",
        [
            Slot(at("full_name")),
            Slot(at("short_name"), half=True),
            Slot(at("register_number"), half=True),
        ],
    )
    yield Section(
        "Электростанция",
        [
            Slot(at("station_name"), hint="Оно само перейдёт в формы 5 и 13Ж."),
            Slot(at("region"), not (is_new and form.is_all_renewable), carried=True),
            Slot(at("price_zone")),
        ],
    )
    yield Section(
        "Условные ГТП генерации",
        rows_path=at("groups"),
        rows=[_group(group, n, package) for n, group in enumerate(form.groups, 1)],
        add_label="Добавить ГТП",
    )
    added = "".join(f" Мы сами добавим фразу «{phrase}»." for phrase in note_phrases(package))
    yield Section(
        "Дополнительно",
        [
            Slot(at("necessary_generation_territory"), _with_type(form, EquipmentType.KOM_NGO)),
            Slot(at("request_capacity_change"), _with_type(form, EquipmentType.KOMMOD)),
            Slot(at("request_gem"), _with_type(form, *RENEWABLE_TYPES)),
            Slot(at("note"), carried=True, hint=OPTIONAL + added),
        ],
    )
    yield Section(
        "Подпись", [Slot(at("signer_position"), half=True), Slot(at("signer_name"), half=True)]
    )


def _group(group: Group, number: int, package: Package) -> Row:
    at, kind = group.at, group.equipment_type
    is_left_open = package.purpose is Purpose.NEW and group.is_renewable
    has_forms = any(package.group_of(form) is group for form in package.forms_and_attachments)
    return Row(
        group.path,
        f"ГТП №\u00a0{number}",
        [
            Slot(at("name")),
            Slot(at("equipment_type"), half=True),
            Slot(at("capacity_mw"), not is_left_open, carried=True, half=True),
            Slot(at("operation"), kind is not EquipmentType.KOMMOD),
            Slot(at("renewable_kind"), _once(kind, group.is_renewable)),
        ],
        removal_takes="Вместе с ГТП будут удалены её формы и приложения." if has_forms else "",
    )


def _from_3b1(form: Form5 | Form13Zh, package: Package, *keys: str) -> Section:
    slots = [Slot(form.at(key), None, carried=True, hint=FROM_3B1, half=True) for key in keys]
    if package.group_of(form) is None:
        names = tuple(group.name for group in package.named_groups.values() if group.name)
        slots.insert(0, Slot(form.at("gtp_name"), names=names))
    return Section("Из формы 3Б1", slots, is_from_3b1=True)


def _station_type(form: Form5 | Form13Zh) -> list[Slot]:
    is_other = _once(form.station_type, form.station_type is StationType.OTHER)
    return [Slot(form.at("station_type")), Slot(form.at("station_type_other"), is_other)]


def _form_5(form: Form5, package: Package) -> Iterator[Section]:
    at, group = form.at, package.group_of(form)
    passport = package.form_13zh_of(group) if group else None
    names = tuple(unit.name for unit in passport.units if unit.name) if passport else ()
    how = "Отметьте ЕГО из формы 13Ж, которые входят в эту ГЕМ." if names else "По одной в строке."
    has_kind = _once(form.station_type, form.station_type in STATIONS_WITH_EQUIPMENT_KIND)
    yield _from_3b1(form, package, "station_name", "region", "price_zone")
    yield Section(
        "Генерирующая единица мощности (ГЕМ)",
        [
            *_station_type(form),
            Slot(at("units"), names=names, hint=how),
            Slot(at("equipment_kind"), has_kind),
            Slot(at("free_flow_zone"), hint="Номер или код зоны."),
        ],
    )
    yield Section(
        "Основание",
        [
            Slot(at("basis")),
            Slot(at("basis_other"), _once(form.basis, form.basis is Basis.OTHER)),
            Slot(at("gtp_code"), _once(form.basis, not is_for_a_new_gtp(form, package))),
        ],
    )


def _form_13zh(form: Form13Zh, package: Package) -> Iterator[Section]:
    at, station = form.at, form.station_type
    has_fuel = _once(station, station in FUELLED_STATIONS)
    is_settled = station and (form.main_fuels or station is not StationType.THERMAL)
    has_reserve = _once(is_settled, form.burns_gas)
    only_if = "Только для блока на действующей станции."
    yield _from_3b1(form, package, "station_name", "region")
    yield Section(
        "Генерирующий объект",
        [
            *_station_type(form),
            Slot(at("existing_station_code"), hint=only_if, half=True),
            Slot(at("existing_station_name"), hint=only_if, half=True),
            Slot(at("object_types"), hint="Отметьте все подходящие."),
            Slot(at("main_fuels"), has_fuel),
            Slot(at("main_fuel_other"), has_fuel and Fuel.OTHER in form.main_fuels),
            Slot(at("reserve_fuels"), has_reserve, without=(Fuel.NUCLEAR,)),
            Slot(at("reserve_fuel_other"), has_reserve and Fuel.OTHER in form.reserve_fuels),
        ],
    )
    total, group = form.sum_of_units, package.group_of(form)
    origin = "как в форме 3Б1" if group and group.capacity_mw == form.total_mw else ""
    yield Section(
        "Единицы генерирующего оборудования (ЕГО)",
        [Slot(at("total_mw"), None, carried=True, hint=FROM_3B1, origin=origin)],
        rows_path=at("units"),
        rows=[_unit(unit, number) for number, unit in enumerate(form.units, 1)],
        add_label="Добавить ЕГО",
        footer=f"Сумма мощностей ЕГО: {mw(total)}" if total else "",
    )


def _unit(unit: Unit, number: int) -> Row:
    at = unit.at
    return Row(
        unit.path,
        f"ЕГО №\u00a0{number}",
        [
            Slot(at("name"), half=True),
            Slot(at("turbine"), half=True),
            Slot(at("capacity_mw"), half=True),
            Slot(at("linked_with"), half=True),
            Slot(at("steam_cross_links"), half=True),
            Slot(at("linked_total_mw"), False, carried=True, half=True),
        ],
    )
