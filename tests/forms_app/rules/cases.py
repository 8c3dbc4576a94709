"""For each rule, packages that break it alone, and near misses that it must let through."""

from dataclasses import dataclass

from tests.forms_app.packages import (
    AMENDMENT,
    GEM,
    GROUP,
    KOM,
    KOM_NGO,
    KOMMOD,
    MAIN,
    NAME,
    NON_PRICE,
    PASSPORT,
    PGU,
    SNGO,
    SOLAR,
    TRANSFER,
    UNIT_1,
    UNIT_2,
    UNIT_3,
    YAKUTIAN,
    changed,
)


@dataclass
class Case:
    """`wrong` gives this code at `path` and nothing else; `right` on top of it gives nothing."""

    code: str
    base: dict
    wrong: dict
    right: dict
    path: str = ""

    def __post_init__(self):
        self.path = self.path or next(iter(self.wrong or self.right))
        self.failing = changed(self.base, self.wrong)
        self.passing = changed(self.failing, self.right)


def field(code, base, path, wrong, right):
    return Case(code, base, {path: wrong}, {path: right})


def gems(*units):
    return {"forms_5": [SNGO["forms_5"][0] | {"units": names} for names in units]}


def groups(*names):
    return {f"{MAIN}.groups": [NON_PRICE[MAIN]["groups"][0] | {"name": name} for name in names]}


HYDRO = changed(
    SNGO,
    {
        f"{GEM}.station_type": "hydro",
        f"{GEM}.equipment_kind": None,
        f"{PASSPORT}.station_type": "hydro",
        f"{PASSPORT}.object_types": [6],
        f"{PASSPORT}.main_fuels": [],
        f"{PASSPORT}.reserve_fuels": [],
        **{f"{unit}.turbine": "hydro" for unit in (UNIT_1, UNIT_2, UNIT_3)},
    },
)
STEAM = changed(
    SNGO,
    {
        f"{PASSPORT}.object_types": [3],
        **{f"{unit}.turbine": "steam_heating" for unit in (UNIT_1, UNIT_2, UNIT_3)},
    },
)
TRIPLE = changed(
    SNGO,
    {
        **{f"{unit}.linked_with": [1, 2, 3] for unit in (UNIT_1, UNIT_2, UNIT_3)},
        **{f"{unit}.linked_total_mw": 160 for unit in (UNIT_1, UNIT_2, UNIT_3)},
    },
)
TWO_SOLAR = changed(
    SOLAR,
    {
        "forms_5": [SOLAR["forms_5"][0], SOLAR["forms_5"][0] | {"units": ["ФЭСМ 6-10"]}],
    },
)
KOM_NGO_NOTE = (
    "Настоящее заявление предоставляется с целью внесения изменений в регистрационную информацию "
    "по условной ГТП генерации, согласованной в отношении генерирующего объекта КОМ НГО, в части "
    "изменения паспортных технологических характеристик указанного генерирующего объекта"
)

ERRORS = [
    field("required", SNGO, f"{MAIN}.signer_name", " — ", "И. Иванов"),
    Case(
        "required",
        KOM,
        {f"{GEM}.station_type": "other"},
        {f"{GEM}.station_type_other": "ДЭС"},
        f"{GEM}.station_type_other",
    ),
    Case(
        "required",
        SNGO,
        {f"{GEM}.basis": "other"},
        {f"{GEM}.basis_other": "Письмо"},
        f"{GEM}.basis_other",
    ),
    Case(
        "required",
        SNGO,
        {f"{PASSPORT}.main_fuels": ["gas", "other"]},
        {f"{PASSPORT}.main_fuel_other": "щепа"},
        f"{PASSPORT}.main_fuel_other",
    ),
    Case(
        "required",
        SNGO,
        {f"{PASSPORT}.reserve_fuels": ["other"]},
        {f"{PASSPORT}.reserve_fuel_other": "СУГ"},
        f"{PASSPORT}.reserve_fuel_other",
    ),
    field("bad_value", SNGO, "date", "31.06.2025", "30 июня 2025 г."),
    field("bad_value", SNGO, "purpose", "renewal", "-"),
    field("bad_value", SNGO, f"{GROUP}.equipment_type", "coal", "СНГО"),
    field("bad_value", SNGO, f"{MAIN}.price_zone", 3, 1),
    field("bad_value", SNGO, f"{GROUP}.capacity_mw", "0", "160,000"),
    field("bad_value", SNGO, f"{UNIT_1}.capacity_mw", "53.3001", 53.3),
    field("bad_value", SNGO, f"{UNIT_1}.capacity_mw", "by_selection", "53,3 МВт"),
    field("bad_value", SNGO, f"{UNIT_1}.steam_cross_links", "возможно", "да"),
    field("bad_value", SNGO, f"{PASSPORT}.station_type", "solar", "ТЭС"),
    field("bad_value", SNGO, f"{PASSPORT}.object_types", [1, 8], "1"),
    field("bad_value", SNGO, f"{PASSPORT}.main_fuels", ["gas", "wood"], "газ, мазут"),
    field("bad_value", AMENDMENT, f"{GEM}.gtp_code", "gudacha1", "GUDACHA1"),
    field("bad_value", TRANSFER, f"{MAIN}.transfer_gtp_code", "GZARYA1", "12345678"),
    Case(
        "duplicate_name",
        changed(NON_PRICE, {"purpose": "amendment", "attachments": []}),
        groups("ТЭЦ-1", "тэц – 1"),
        groups("ТЭЦ-1", "ТЭЦ-2"),
        f"{MAIN}.groups[1].name",
    ),
    field("duplicate_name", SNGO, f"{UNIT_2}.name", "г-1", "г-2"),
    Case(
        "duplicate_name",
        SNGO,
        gems(["Г-1", "Г-2"], ["Г-2", "Г-3"]),
        gems(["Г-1"], ["Г-2", "Г-3"]),
        "forms_5[1].units",
    ),
    field("operation", SNGO, f"{GROUP}.operation", None, "planned"),
    field("operation", KOMMOD, f"{GROUP}.operation", "planned", "–"),
    field("renewable_kind", SOLAR, f"{GROUP}.renewable_kind", "", "waste"),
    field("renewable_kind", SNGO, f"{GROUP}.renewable_kind", "wind", "-"),
    Case("by_selection", SOLAR, {f"{GROUP}.capacity_mw": "25"}, {"purpose": "amendment"}),
    field(
        "by_selection",
        SOLAR,
        f"{MAIN}.region",
        "Ростовская область",
        "Определяется по итогам отбора проектов ВИЭ",
    ),
    field("by_selection", SNGO, f"{GROUP}.capacity_mw", "by_selection", 160),
    field("by_selection", SNGO, f"{MAIN}.region", "by_selection", "Краснодарский край"),
    Case("by_selection", KOM, {f"{GEM}.region": "by_selection"}, {MAIN: SOLAR[MAIN]}),
    field("territory", KOM_NGO, f"{MAIN}.necessary_generation_territory", None, "Бодайбо"),
    field("transfer", TRANSFER, f"{MAIN}.transfer_holder", None, "АО «Заря»"),
    field("transfer", SNGO, f"{MAIN}.transfer_gtp_code", "GZARYA01", "–"),
    field(
        "note",
        NON_PRICE,
        f"{MAIN}.note",
        "Срочно",
        "Срочно. Для целей учета при формировании сводного прогнозного баланса",
    ),
    Case("note", KOM_NGO, {"purpose": "amendment"}, {f"{MAIN}.note": KOM_NGO_NOTE}, f"{MAIN}.note"),
    Case(
        "request",
        KOM,
        {f"{MAIN}.request_capacity_change": True},
        {f"{MAIN}.groups": KOMMOD[MAIN]["groups"]},
    ),
    Case(
        "request", KOM, {f"{MAIN}.request_gem": True}, {MAIN: SOLAR[MAIN] | {"request_gem": True}}
    ),
    Case(
        "sngo_zone",
        changed(SNGO, {"purpose": "amendment", "forms_5": []}),
        {f"{MAIN}.price_zone": "non_price"},
        {f"{MAIN}.price_zone": "1"},
    ),
    field("sngo_operation", SNGO, f"{GROUP}.operation", "commissioned", "planned"),
    field(
        "sngo_operation",
        SNGO,
        f"{GROUP}.operation",
        "modernised_former_non_price",
        "planned_former_non_price",
    ),
    field("sngo_edition", SNGO, "date", "2025-05-22", "2025-05-23"),
    field("yakutia_zone", YAKUTIAN, f"{GEM}.price_zone", "non_price", "2"),
    Case("form_5_missing", SNGO, {"forms_5": []}, {"purpose": "amendment"}, GROUP),
    Case("form_5_missing", KOM_NGO, {"forms_5": None}, {MAIN: YAKUTIAN[MAIN]}, GROUP),
    Case(
        "form_5_unexpected",
        YAKUTIAN,
        {f"{GROUP}.equipment_type": "kom", f"{MAIN}.region": "Калининградская обл."},
        {"forms_5": []},
        GEM,
    ),
    Case(
        "form_13zh_missing",
        AMENDMENT,
        {"forms_13zh": []},
        {f"{GROUP}.equipment_type": "kom"},
        GROUP,
    ),
    Case(
        "form_13zh_unexpected",
        KOM,
        {"forms_13zh": SNGO["forms_13zh"]},
        {f"{GROUP}.equipment_type": "sngo"},
        PASSPORT,
    ),
    Case(
        "form_13zh_unexpected",
        SNGO,
        {"forms_13zh": SNGO["forms_13zh"] * 2},
        {"forms_13zh": SNGO["forms_13zh"]},
        "forms_13zh[1]",
    ),
    Case(
        "passport_missing", KOM, {"attachments[0].form": "13Б"}, {"attachments[0].form": 12}, GROUP
    ),
    Case(
        "passport_missing", KOM, {"attachments[0].form": "схема"}, {"purpose": "amendment"}, GROUP
    ),
    field("unknown_gtp", SNGO, f"{GEM}.gtp_name", "Южная", "северная гпэ-3 (Г-1-Г-3)"),
    field("unknown_gtp", SNGO, f"{PASSPORT}.gtp_name", "Южная", "Ceвepнaя ГПЭ—3 (Г-1 – Г-3)"),
    field("station_mismatch", SNGO, f"{PASSPORT}.station_name", "Южная", NAME.upper()),
    field("location_mismatch", SNGO, f"{PASSPORT}.region", "Пермский край", "Краснодарский кр."),
    field("location_mismatch", SNGO, f"{GEM}.price_zone", "2", "Первая ценовая зона"),
    field("location_mismatch", TWO_SOLAR, "forms_5[1].region", "Пермский край", "by_selection"),
    Case("units_mismatch", SNGO, {f"{GEM}.units": ["Г-1", "Г-2"]}, {"purpose": "amendment"}),
    field("units_mismatch", AMENDMENT, f"{GEM}.units", ["Г-1", "Г-4"], ["г – 3", "Г-1"]),
    field("capacity_mismatch", SNGO, f"{GROUP}.capacity_mw", "160.001", "160"),
    field("total_mismatch", SNGO, f"{PASSPORT}.total_mw", "159,999", "160,000"),
    Case(
        "total_mismatch",
        SNGO,
        {f"{UNIT_1}.capacity_mw": "53.2"},
        {f"{UNIT_2}.capacity_mw": "53.4"},
        f"{PASSPORT}.total_mw",
    ),
    field("equipment_kind", SNGO, f"{GEM}.equipment_kind", None, "Неблочное."),
    field("equipment_kind", HYDRO, f"{GEM}.equipment_kind", "block", None),
    Case("gtp_code", AMENDMENT, {f"{GEM}.gtp_code": None}, {f"{GEM}.basis": "new_gtp"}),
    Case("gtp_code", SNGO, {f"{GEM}.gtp_code": "GUDACHA1"}, {"purpose": "amendment"}),
    Case(
        "gtp_code",
        AMENDMENT,
        {f"{GEM}.basis": "new_gtp"},
        {f"{GEM}.basis": "gtp_change"},
        f"{GEM}.gtp_code",
    ),
    field("unit_name", SOLAR, f"{GEM}.units", ["ФЭСМ 1", "ВЭУ"], ["фэсм"]),
    Case(
        "unit_name",
        SOLAR,
        {f"{GEM}.station_type": "wind"},
        {f"{GEM}.units": ["BЭУ 1-10"]},
        f"{GEM}.units",
    ),
    field("unit_name", PGU, f"{UNIT_1}.turbine", "steam_heating", "gas"),
    field("unit_name", PGU, f"{UNIT_2}.turbine", "gas", "steam_heating"),
    field("main_fuel", SNGO, f"{PASSPORT}.main_fuels", [], ["gas", "peat"]),
    field("main_fuel", HYDRO, f"{PASSPORT}.main_fuels", ["other"], "–"),
    field("reserve_fuel", SNGO, f"{PASSPORT}.reserve_fuels", ["nuclear"], ["gas"]),
    field("reserve_fuel", HYDRO, f"{PASSPORT}.reserve_fuels", ["diesel"], None),
    Case(
        "reserve_fuel",
        SNGO,
        {f"{PASSPORT}.main_fuels": ["kerosene"]},
        {f"{PASSPORT}.reserve_fuels": []},
        f"{PASSPORT}.reserve_fuels",
    ),
    field("linked_units", PGU, f"{UNIT_1}.linked_with", [3], [2]),
    field("linked_units", PGU, f"{UNIT_1}.linked_with", [2, "Г-9"], [1, 2]),
    field("linked_units", PGU, f"{UNIT_2}.linked_with", [], ["пгу-1 г-1 (гт)", "2"]),
    field("linked_units", TRIPLE, f"{UNIT_3}.linked_with", ["Г-1"], "Г-1, Г-2"),
    field("linked_total", PGU, f"{UNIT_1}.linked_total_mw", "50", "160"),
    field("linked_total", TRIPLE, f"{UNIT_3}.linked_total_mw", None, "160,0"),
    Case(
        "linked_total",
        SNGO,
        {f"{UNIT_1}.linked_total_mw": "53.3"},
        {f"{UNIT_1}.linked_total_mw": "-", f"{UNIT_1}.linked_with": "нет"},
    ),
    Case(
        "existing_station",
        SNGO,
        {f"{PASSPORT}.existing_station_code": "STEC0025"},
        {f"{PASSPORT}.existing_station_name": "ТЭЦ-25"},
        f"{PASSPORT}.existing_station_name",
    ),
]

WARNINGS = [
    field("register_number", SNGO, f"{MAIN}.register_number", "70", "2.3.0123"),
    field("region_unknown", NON_PRICE, f"{MAIN}.region", "Калининградск", "калининградская обл"),
    field("region_unknown", SOLAR, f"{GEM}.region", "Атлантида", "Адыгея"),
    Case(
        "region_zone",
        KOM,
        {f"{MAIN}.price_zone": 2, f"{GEM}.price_zone": 2},
        {f"{MAIN}.region": "Тува", f"{GEM}.region": "Республика Тыва"},
    ),
    Case(
        "region_zone",
        NON_PRICE,
        {f"{MAIN}.region": "Камчатский край"},
        {MAIN: YAKUTIAN[MAIN]},
        f"{MAIN}.price_zone",
    ),
    field("linked_alone", SNGO, f"{UNIT_1}.linked_with", [1], []),
    field("free_flow_zone", SNGO, f"{GEM}.free_flow_zone", None, 18),
    field("reserve_fuel_missing", SNGO, f"{PASSPORT}.reserve_fuels", [], ["fuel_oil"]),
    field("object_types", SNGO, f"{PASSPORT}.object_types", [1, 4], [1]),
    field("object_types", PGU, f"{PASSPORT}.object_types", [1], [1, 3]),
    field("object_types", STEAM, f"{PASSPORT}.object_types", [5], [3]),
    field("object_types", STEAM, f"{PASSPORT}.object_types", [7], [3]),
    Case(
        "combined_cycle_links",
        PGU,
        {
            f"{unit}.{key}": None
            for key in ("linked_with", "linked_total_mw")
            for unit in (UNIT_1, UNIT_2)
        },
        {"forms_13zh": PGU["forms_13zh"]},
    ),
    Case(
        "combined_cycle_links",
        STEAM,
        {f"{PASSPORT}.object_types": [2], f"{UNIT_1}.turbine": "gas"},
        {f"{PASSPORT}.object_types": [1, 3]},
        f"{PASSPORT}.units",
    ),
    field("unit_name", KOM, f"{GEM}.units", ["ПГУ-1 Г-1"], ["ПГУ-1 Г-1 (ГТ)"]),
    Case(
        "unit_name",
        changed(TRIPLE, {"purpose": "amendment", "forms_5": []}),
        {f"{UNIT_1}.name": "ПГУ-1"},
        {f"{UNIT_1}.name": "ПГУ-1 ( ГT )"},
    ),
    Case(
        "station_mismatch",
        HYDRO,
        {f"{GEM}.station_type": "renewable_hydro"},
        {f"{GEM}.station_type": "pumped_storage"},
        f"{PASSPORT}.station_type",
    ),
    Case("form_5_missing", SOLAR, {"forms_5": []}, {"purpose": "amendment"}, GROUP),
    Case("form_5_missing", KOMMOD, {"forms_5": []}, {"forms_5": KOM["forms_5"]}, GROUP),
    Case(
        "passport_missing",
        KOM_NGO,
        {"attachments": []},
        {"attachments": [{"form": "13е", "gtp_name": NAME}]},
        GROUP,
    ),
    Case(
        "attachment_gtp",
        SNGO,
        {"attachments": [{"form": "13", "gtp_name": "Южная"}]},
        {"attachments[0].gtp_name": None},
        "attachments[0].gtp_name",
    ),
    Case(
        "transfer_edition",
        changed(TRANSFER, {"forms_13zh": [], f"{GROUP}.equipment_type": "kom"}),
        {"date": "2025-05-22"},
        {f"{MAIN}.groups": KOMMOD[MAIN]["groups"]},
        f"{GROUP}.equipment_type",
    ),
    Case("unknown_key", SNGO, {f"{GEM}.gtp_kod": "X"}, {f"{GEM}.gtp_kod": None}, GEM),
]
