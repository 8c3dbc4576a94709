"""Rules within form 5, in the order in which they run."""

from collections.abc import Iterator

from core.text import fold, quoted
from forms_app.rules.context import Context, Edition, edition_on
from forms_app.rules.engine import Problem, rule, warning
from forms_app.rules.form_3b1 import repeated
from forms_app.rules.package import Form5, Package
from forms_app.rules.values import listed
from forms_app.rules.vocabulary import STATIONS_WITH_EQUIPMENT_KIND, Basis, Purpose
from registry.rules.vocabulary import PriceZone, StationType

UNIT_PREFIXES = {
    StationType.SOLAR: "ФЭСМ",
    StationType.RENEWABLE_SOLAR: "ФЭСМ",
    StationType.WIND: "ВЭУ",
    StationType.RENEWABLE_WIND: "ВЭУ",
}


def is_for_a_new_gtp(form: Form5, package: Package) -> bool:
    is_new = package.purpose is Purpose.NEW
    return form.basis is Basis.NEW_GTP or (is_new and form.basis is Basis.CONDITIONAL_GTP)


def combined_cycle_without_suffix(name: str) -> bool:
    key = fold(name)
    return "пгу" in key and not key.endswith(("(гт)", "(пт)"))


def advice_on_suffix(name: str) -> str:
    return (
        f"В наименовании ЕГО парогазовой установки {quoted(name)} нет типа турбины. "
        "Добавьте в конце «(ГТ)» или «(ПТ)»."
    )


@rule("required", clause="Форма 5, пункты 2 и 9")
def other_is_spelled_out(form: Form5) -> Iterator[Problem]:
    if form.station_type is StationType.OTHER and not form.station_type_other:
        yield Problem(
            form.at("station_type_other"), "Выбран иной тип электростанции. Назовите его."
        )
    if form.basis is Basis.OTHER and not form.basis_other:
        yield Problem(form.at("basis_other"), "Выбрано иное основание. Назовите его.")


@rule("duplicate_name", clause="Форма 5, пункт 3")
def a_unit_is_in_one_gem(package: Package) -> Iterator[Problem]:
    units = ((form.at("units"), name) for form in package.forms_5 for name in form.units)
    for path, name in repeated(units):
        yield Problem(
            path,
            f"ЕГО {quoted(name)} указана в формах 5 дважды. ЕГО входит только в одну ГЕМ: "
            "уберите повтор.",
        )


@rule("equipment_kind", clause="Форма 5, пункт 4")
def equipment_kind_follows_the_station(form: Form5) -> Iterator[Problem]:
    path = form.at("equipment_kind")
    if form.station_type in STATIONS_WITH_EQUIPMENT_KIND:
        if not form.equipment_kind:
            yield Problem(path, "Выберите тип оборудования: блочное или с поперечными связями.")
    elif form.station_type and form.equipment_kind:
        yield Problem(
            path,
            "Для ГЭС, ГАЭС, СЭС, ВЭС и объектов ВИЭ тип генерирующего оборудования "
            "не указывается. Очистите поле.",
        )


@rule("gtp_code", clause="Форма 5, пункт 8")
def only_an_existing_gtp_has_a_code(form: Form5, package: Package) -> Iterator[Problem]:
    path = form.at("gtp_code")
    if form.basis in (Basis.GTP_CHANGE, Basis.GEM_CHANGE) and not form.gtp_code:
        yield Problem(path, "Изменяется действующая ГТП или её ГЕМ. Укажите код этой ГТП.")
    elif form.gtp_code and is_for_a_new_gtp(form, package):
        yield Problem(
            path, "У новой ГТП кода ещё нет: его присвоят при регистрации. Очистите поле."
        )


@rule("unit_name", clause="Форма 5, примечание 5")
def solar_and_wind_units_are_named_so(form: Form5) -> Iterator[Problem]:
    if form.station_type and (prefix := UNIT_PREFIXES.get(form.station_type)):
        wrong = [name for name in form.units if not fold(name).startswith(fold(prefix))]
        if wrong:
            yield Problem(
                form.at("units"),
                f"Наименование ЕГО такой станции начинается с «{prefix}», например «{prefix}» "
                f"или «{prefix} 1-5». Переименуйте: {listed(wrong)}.",
            )


@warning("unit_name", clause="Форма 5, примечание 4")
def combined_cycle_units_name_their_turbine(form: Form5, package: Package) -> Iterator[Problem]:
    group = package.group_of(form)
    if not (group and package.form_13zh_of(group)):  # otherwise form 13Ж says so
        for name in filter(combined_cycle_without_suffix, form.units):
            yield Problem(form.at("units"), advice_on_suffix(name))


@warning("free_flow_zone", clause="Форма 5, пункт 6")
def free_flow_zone_is_given(form: Form5, package: Package, context: Context) -> Iterator[Problem]:
    if form.price_zone in (PriceZone.FIRST, PriceZone.SECOND) and not form.free_flow_zone:
        may_have_none = edition_on(package.date, context) is Edition.SNGO
        unless = ", если территория станции отнесена к такой зоне" if may_have_none else ""
        yield Problem(
            form.at("free_flow_zone"),
            f"Не указана зона свободного перетока. Укажите её номер или код{unless}.",
        )
