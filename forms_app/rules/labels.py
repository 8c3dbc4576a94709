"""Short Russian names for the places in a package, for screens, findings and comparisons."""

from collections.abc import Mapping
from itertools import pairwise

from forms_app.rules.findings import REGULATION
from forms_app.rules.package import Attachment, Form3B1, Form5, Form13Zh, Group, Package, Unit
from forms_app.rules.paths import owner_of, steps
from forms_app.rules.schema import Part

_STATION = {
    "station_name": "Наименование электростанции",
    "station_type": "Тип электростанции",
    "station_type_other": "Иной тип электростанции",
    "region": "Субъект РФ",
    "price_zone": "Ценовая зона",
}

LABELS: Mapping[type[Part], Mapping[str, str]] = {
    Package: {
        "date": "Дата заявления",
        "purpose": "Цель заявления",
        "form_3b1": "Форма 3Б1",
        "forms_5": "Формы 5",
        "forms_13zh": "Формы 13Ж",
        "attachments": "Приложения",
    },
    Form3B1: _STATION
    | {
        "number": "Исходящий номер",
        "full_name": "Полное фирменное наименование",
        "short_name": "Сокращенное фирменное наименование",
        "register_number": "Регистрационный номер в Реестре",
        "necessary_generation_territory": "Территория технологически необходимой генерации",
        "groups": "Условные ГТП",
        "transfer_holder": "Участник, за которым закреплена ГТП",
        "transfer_gtp_code": "Код передаваемой ГТП",
        "note": "Примечание",
        "request_capacity_change": "Изменить установленную мощность ГТП КОММод",
        "request_gem": "Зарегистрировать ГЕМ объекта ВИЭ",
        "signer_position": "Должность подписавшего",
        "signer_name": "Ф. И. О. подписавшего",
    },
    Group: {
        "name": "Наименование условной ГТП",
        "capacity_mw": "Установленная мощность, МВт",
        "operation": "Вид эксплуатации оборудования",
        "equipment_type": "Тип оборудования",
        "renewable_kind": "Вид объекта генерации ВИЭ",
    },
    Form5: _STATION
    | {
        "units": "Наименования ЕГО",
        "equipment_kind": "Тип генерирующего оборудования",
        "free_flow_zone": "Зона свободного перетока мощности",
        "gtp_name": "Наименование ГТП",
        "gtp_code": "Код ГТП",
        "basis": "Основание для регистрации ГЕМ",
        "basis_other": "Иное основание",
    },
    Form13Zh: _STATION
    | {
        "gtp_name": "Наименование условной ГТП",
        "existing_station_code": "Код действующей электростанции",
        "existing_station_name": "Название действующей электростанции",
        "object_types": "Тип генерирующего объекта",
        "total_mw": "Суммарная установленная мощность, МВт",
        "main_fuels": "Основной вид топлива",
        "main_fuel_other": "Иное основное топливо",
        "reserve_fuels": "Резервный вид топлива",
        "reserve_fuel_other": "Иное резервное топливо",
        "units": "Единицы генерирующего оборудования (ЕГО)",
    },
    Unit: {
        "name": "Наименование ЕГО",
        "turbine": "Тип турбины",
        "capacity_mw": "Установленная мощность ЕГО, МВт",
        "linked_with": "Взаимосвязанные ЕГО",
        "steam_cross_links": "Поперечные связи по пару",
        "linked_total_mw": "Мощность взаимосвязанных ЕГО, МВт",
    },
    Attachment: {"form": "Вид документа", "gtp_name": "Наименование ГТП"},
}

_ROWS = {
    "forms_5": "Форма 5",
    "forms_13zh": "Форма 13Ж",
    "attachments": "Приложение",
    "groups": "ГТП",
    "units": "ЕГО",
}


def short_label(path: str) -> str:
    """The field's own name: «Тип турбины». Empty for a whole row."""
    owner, key = owner_of(path)
    return LABELS[owner].get(key, key)


def place_of(path: str) -> str:
    """The form and the row: «Форма 13Ж № 1, ЕГО № 2»."""
    route = steps(path)
    places = ["Форма 3Б1"] if route[:1] == ("form_3b1",) and len(route) > 1 else []
    places += [
        f"{_ROWS.get(str(key), key)} №\u00a0{index + 1}"
        for key, index in pairwise(route)
        if isinstance(index, int)
    ]
    return ", ".join(places)


def label_for(path: str) -> str:
    """Any path in words: «Форма 13Ж № 1, ЕГО № 2: Тип турбины»."""
    return ": ".join(filter(None, (place_of(path), short_label(path)))) or "Заявление"


def clause_for(path: str) -> str:
    """The form that prescribes a field."""
    first = next(iter(steps(path)), "")
    if first in ("forms_5", "forms_13zh"):
        return _ROWS[str(first)]
    return "Форма 3Б1" if first in ("date", "form_3b1") else f"{REGULATION}, п. 2.5.3"
