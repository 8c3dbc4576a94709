"""The market's closed lists, worded as forms 3Б1, 5 and 13Ж word them."""

from core.choices import Choice


class PriceZone(Choice):
    FIRST = "1", "Первая ценовая зона", "первая", "I", "ЦЗ 1", "1 ЦЗ", "1 ценовая зона"
    SECOND = "2", "Вторая ценовая зона", "вторая", "II", "ЦЗ 2", "2 ЦЗ", "2 ценовая зона"
    NON_PRICE = "non_price", "Неценовая зона", "неценовая", "НЦЗ"


class GtpKind(Choice):
    GENERATION = "generation", "Генерация", "ГТП генерации"
    CONSUMPTION = "consumption", "Потребление", "ГТП потребления"
    EXPORT = "export", "Экспорт", "ГТП экспорта"


class EquipmentType(Choice):
    DPM = "dpm", "ДПМ"
    RENEWABLE = "renewable", "ВИЭ"
    RENEWABLE_EXTRA = "renewable_extra", "ВИЭ (доп. ОПВ)"
    KOM = "kom", "КОМ"
    KOM_NGO = "kom_ngo", "КОМ НГО"
    NUCLEAR = "nuclear", "АЭС"
    HYDRO = "hydro", "ГЭС"
    KOMMOD = "kommod", "КОММод"
    MODB_NCZ = "modb_ncz", "МодбНЦЗ"
    SNGO = "sngo", "СНГО"
    OTHER = "other", "Прочее"


class Operation(Choice):
    PLANNED = "planned", "Планируемое"
    COMMISSIONED = "commissioned", "Введенное"
    MODERNISED_FORMER_NON_PRICE = (
        "modernised_former_non_price",
        "Модернизируемое (реконструируемое) на отдельных территориях, "
        "ранее относившихся к неценовым зонам",
    )
    PLANNED_FORMER_NON_PRICE = (
        "planned_former_non_price",
        "Планируемое к строительству на отдельных территориях, "
        "ранее относившихся к неценовым зонам",
    )


class StationType(Choice):
    THERMAL = "thermal", "ТЭС"
    NUCLEAR = "nuclear", "АЭС"
    HYDRO = "hydro", "ГЭС"
    PUMPED_STORAGE = "pumped_storage", "ГАЭС"
    SOLAR = "solar", "СЭС"
    WIND = "wind", "ВЭС"
    OTHER = "other", "Иной тип электростанции", "иной", "иной тип"
    RENEWABLE_SOLAR = "renewable_solar", "Генерирующий объект солнечной генерации"
    RENEWABLE_WIND = "renewable_wind", "Генерирующий объект ветровой генерации"
    RENEWABLE_HYDRO = "renewable_hydro", "Генерирующий объект гидрогенерации"
    RENEWABLE_WASTE = (
        "renewable_waste",
        "Генерирующий объект, функционирующий на основе использования "
        "отходов производства и потребления",
    )


class EquipmentKind(Choice):
    BLOCK = "block", "Блочное"
    CROSS_LINKED = (
        "cross_linked",
        "С поперечными связями (неблочное)",
        "с поперечными связями",
        "неблочное",
    )


class Turbine(Choice):
    STEAM_CONDENSING = (
        "steam_condensing",
        "Паровая конденсационная турбина",
        "паровая конденсационная",
        "конденсационная",
    )
    STEAM_HEATING = (
        "steam_heating",
        "Паровая теплофикационная турбина",
        "паровая теплофикационная",
        "теплофикационная",
    )
    GAS = "gas", "Газовая турбина", "газовая"
    HYDRO = "hydro", "Гидротурбина"
    GAS_PISTON = "gas_piston", "Газопоршневой двигатель", "газопоршневой"
