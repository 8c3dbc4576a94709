"""The lists and fixed phrases that only the forms use. The register holds the shared ones."""

from typing import Final, Literal

from core.choices import Choice
from registry.rules.vocabulary import EquipmentType, StationType, Turbine

BY_SELECTION: Final = "by_selection"
BySelection = Literal["by_selection"]
BY_SELECTION_PHRASE = "определяется по итогам отбора проектов ВИЭ"

NON_PRICE_PHRASE = "Для целей учета при формировании сводного прогнозного баланса"
KOM_NGO_PHRASE = (
    "Настоящее заявление предоставляется с целью внесения изменений в регистрационную информацию "
    "по условной ГТП генерации, согласованной в отношении генерирующего объекта КОМ НГО, в части "
    "изменения паспортных технологических характеристик указанного генерирующего объекта"
)


class Purpose(Choice):
    NEW = "new", "Согласование новой условной ГТП", "новая ГТП"
    AMENDMENT = "amendment", "Изменение зарегистрированной ГТП", "изменение"
    TRANSFER = "transfer", "Переход ГТП от другого участника", "переход", "передача"


class RenewableKind(Choice):
    SOLAR = "solar", "Объект солнечной генерации", "генерирующий объект солнечной генерации"
    WIND = "wind", "Генерирующий объект ветровой генерации"
    HYDRO = "hydro", "Генерирующий объект гидрогенерации"
    WASTE = "waste", StationType.RENEWABLE_WASTE.label


class Basis(Choice):
    CONDITIONAL_GTP = "conditional_gtp", "Согласование условной ГТП генерации"
    NEW_GTP = "new_gtp", "Согласование новой ГТП генерации"
    GTP_CHANGE = "gtp_change", "Изменение ГТП генерации"
    GEM_CHANGE = "gem_change", "Изменение параметров ГЕМ"
    OTHER = "other", "Иное"


class Fuel(Choice):
    GAS = "gas", "газ", "природный газ"
    COAL = "coal", "уголь"
    FUEL_OIL = "fuel_oil", "мазут"
    NUCLEAR = "nuclear", "ядерное", "ядерное топливо"
    PEAT = "peat", "торф"
    DIESEL = "diesel", "дизельное", "дизельное топливо"
    KEROSENE = "kerosene", "керосин"
    OTHER = "other", "иное"


class ObjectType(Choice):
    """The form prints the number; the label is a short reminder of what it stands for."""

    OPEN_CYCLE = "1", "Газотурбинные установки открытого цикла"
    COMBINED_CYCLE = "2", "Парогазовые установки"
    STEAM_ON_GAS = "3", "Паросиловые установки на природном газе"
    GAS_PISTON = "4", "Газопоршневые агрегаты"
    STEAM_ON_COAL = "5", "Паросиловые установки на угле"
    HYDRO = "6", "ГЭС"
    NUCLEAR = "7", "АЭС"


class AttachmentForm(Choice):
    FORM_12 = "12", "Форма 12"
    FORM_13 = "13", "Форма 13"
    FORM_13B = "13Б", "Форма 13Б"
    FORM_13V = "13В", "Форма 13В"
    FORM_13G = "13Г", "Форма 13Г"
    FORM_13D = "13Д", "Форма 13Д"
    FORM_13E = "13Е", "Форма 13Е"
    OTHER = "other", "Иной документ"


RENEWABLE_TYPES = frozenset({EquipmentType.RENEWABLE, EquipmentType.RENEWABLE_EXTRA})
STEAM_TURBINES = frozenset({Turbine.STEAM_CONDENSING, Turbine.STEAM_HEATING})
FUELLED_STATIONS = frozenset({StationType.THERMAL, StationType.NUCLEAR})
STATIONS_WITH_EQUIPMENT_KIND = FUELLED_STATIONS | {StationType.OTHER}
STATION_TYPES_OF_13ZH = (
    StationType.THERMAL,
    StationType.HYDRO,
    StationType.NUCLEAR,
    StationType.OTHER,
)
