"""Rules within form 3Б1, in the order in which they run."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from difflib import get_close_matches

from core.dates import format_date
from core.text import fold, quoted
from forms_app.rules.context import Context, Edition, edition_on
from forms_app.rules.engine import Problem, rule, warning
from forms_app.rules.findings import REGULATION
from forms_app.rules.labels import short_label
from forms_app.rules.package import Form3B1, Group, Package
from forms_app.rules.vocabulary import (
    BY_SELECTION,
    BY_SELECTION_PHRASE,
    KOM_NGO_PHRASE,
    NON_PRICE_PHRASE,
    RENEWABLE_TYPES,
    Purpose,
)
from registry.rules.regions import YAKUTIA, region_key
from registry.rules.vocabulary import EquipmentType, Operation, PriceZone

ONLY_FOR_RENEWABLES = f"Значение «{BY_SELECTION_PHRASE}» допустимо только для объектов ВИЭ."


def repeated(named: Iterable[tuple[str, str | None]]) -> Iterator[tuple[str, str]]:
    """Of these paths and names, those whose name has been met before."""
    seen = set()
    for path, name in named:
        if name:
            if fold(name) in seen:
                yield path, name
            seen.add(fold(name))


def is_yakutia(region: str | None) -> bool:
    return region is not None and region_key(region) == region_key(YAKUTIA)


def note_phrases(package: Package) -> list[str]:
    """The fixed phrases that this package's note must hold."""
    form = package.form_3b1
    amends_kom_ngo = package.purpose is Purpose.AMENDMENT and form.has(EquipmentType.KOM_NGO)
    needed = {
        KOM_NGO_PHRASE: amends_kom_ngo,
        NON_PRICE_PHRASE: form.price_zone is PriceZone.NON_PRICE,
    }
    return [phrase for phrase, is_needed in needed.items() if is_needed]


def says(note: str | None, phrase: str) -> bool:
    return fold(phrase).replace(",", "") in fold(note or "").replace(",", "")


@rule("duplicate_name", clause="Форма 3Б1, примечание 3")
def groups_have_their_own_names(form: Form3B1) -> Iterator[Problem]:
    for path, name in repeated((group.at("name"), group.name) for group in form.groups):
        yield Problem(path, f"ГТП {quoted(name)} в заявлении уже есть. Дайте этой другое имя.")


@rule("sngo_edition", clause=f"{REGULATION}, п. 2.5.3")
def sngo_is_dated_after_the_amendment(package: Package, context: Context) -> Iterator[Problem]:
    is_early = edition_on(package.date, context) is Edition.BEFORE_SNGO
    if is_early and package.form_3b1.has(EquipmentType.SNGO):
        yield Problem(
            "date",
            f"Тип оборудования «СНГО» действует с {format_date(context.amended_on)}, а заявление "
            "датировано раньше. Исправьте дату или тип оборудования.",
        )


@rule("sngo_zone", clause=f"{REGULATION}, п. 2.5.3")
def sngo_is_in_a_price_zone(form: Form3B1) -> Iterator[Problem]:
    if form.price_zone is PriceZone.NON_PRICE and form.has(EquipmentType.SNGO):
        yield Problem(
            form.at("price_zone"),
            "Объекты СНГО строятся только в ценовых зонах. "
            "Выберите первую или вторую зону либо другой тип оборудования.",
        )


@rule("operation", clause="Форма 3Б1, примечание 5")
def operation_is_given_except_for_kommod(group: Group) -> Iterator[Problem]:
    path = group.at("operation")
    if group.equipment_type is EquipmentType.KOMMOD:
        if group.operation:
            yield Problem(path, "Для КОММод вид эксплуатации не указывается. Очистите поле.")
    elif group.equipment_type and not group.operation:
        yield Problem(path, "Выберите вид эксплуатации оборудования.")


@rule("sngo_operation", clause="Форма 13Ж, примечание 1")
def sngo_is_yet_to_be_built(group: Group) -> Iterator[Problem]:
    exists = group.operation in (Operation.COMMISSIONED, Operation.MODERNISED_FORMER_NON_PRICE)
    if exists and group.equipment_type is EquipmentType.SNGO:
        yield Problem(
            group.at("operation"),
            "Объект СНГО — это оборудование, которое ещё предстоит построить. "
            "Выберите планируемое оборудование или другой тип.",
        )


@rule("renewable_kind", clause="Форма 3Б1, примечание 7")
def renewable_kind_is_given_for_renewables(group: Group) -> Iterator[Problem]:
    path = group.at("renewable_kind")
    if group.is_renewable and not group.renewable_kind:
        yield Problem(path, "Выберите вид объекта генерации ВИЭ.")
    elif group.equipment_type and not group.is_renewable and group.renewable_kind:
        yield Problem(
            path,
            f"Для типа «{group.equipment_type.label}» вид объекта ВИЭ не указывается. "
            "Очистите поле.",
        )


@rule("by_selection", clause="Форма 3Б1, примечание 4")
def selection_decides_a_renewable_capacity(group: Group, package: Package) -> Iterator[Problem]:
    path = group.at("capacity_mw")
    if group.is_renewable:
        if package.purpose is Purpose.NEW and isinstance(group.capacity_mw, Decimal):
            yield Problem(
                path,
                "Мощность нового объекта ВИЭ до отбора не указывается. "
                f"Замените число словами «{BY_SELECTION_PHRASE}».",
            )
    elif group.equipment_type and group.capacity_mw == BY_SELECTION:
        yield Problem(path, f"{ONLY_FOR_RENEWABLES} Укажите мощность числом.")


@rule("by_selection", clause="Форма 3Б1, примечание 1")
def selection_decides_a_renewable_region(form: Form3B1, package: Package) -> Iterator[Problem]:
    if form.region == BY_SELECTION:
        if form.lacks(*RENEWABLE_TYPES):
            yield Problem(form.at("region"), f"{ONLY_FOR_RENEWABLES} Укажите субъект РФ.")
    elif form.region and form.is_all_renewable and package.purpose is Purpose.NEW:
        yield Problem(
            form.at("region"),
            "Субъект РФ для нового объекта ВИЭ до отбора не указывается. "
            f"Замените его словами «{BY_SELECTION_PHRASE}».",
        )


@rule("territory", clause="Форма 3Б1, примечание 1")
def kom_ngo_names_its_territory(form: Form3B1) -> Iterator[Problem]:
    if form.has(EquipmentType.KOM_NGO) and not form.necessary_generation_territory:
        yield Problem(
            form.at("necessary_generation_territory"),
            "Для КОМ НГО укажите территорию технологически необходимой генерации.",
        )


@rule("transfer", clause="Форма 3Б1, примечание 8")
def transfer_fields_follow_the_purpose(form: Form3B1, package: Package) -> Iterator[Problem]:
    for name in ("transfer_holder", "transfer_gtp_code"):
        path, value = form.at(name), getattr(form, name)
        if package.purpose is Purpose.TRANSFER:
            if not value:
                message = f"Для перехода ГТП заполните поле «{short_label(path)}»."
                yield Problem(path, message, given=[form.path])
        elif package.purpose and value:
            yield Problem(
                path,
                "Поле заполняется только при переходе ГТП от другого участника. "
                "Очистите его или измените цель заявления.",
            )


@rule("note", clause="Форма 3Б1, примечание 9")
def note_holds_the_fixed_phrases(form: Form3B1, package: Package) -> Iterator[Problem]:
    for phrase in note_phrases(package):
        if not says(form.note, phrase):
            yield Problem(
                form.at("note"),
                f"В примечании нет обязательной фразы. Добавьте её: «{phrase}».",
                given=[form.at("price_zone")] if phrase == NON_PRICE_PHRASE else [],
            )


@rule("request", clause="Форма 3Б1, примечание 10")
def capacity_change_is_asked_for_kommod(form: Form3B1) -> Iterator[Problem]:
    if form.request_capacity_change and form.lacks(EquipmentType.KOMMOD):
        yield Problem(
            form.at("request_capacity_change"),
            "Эта просьба относится только к ГТП КОММод, а их в заявлении нет. Снимите отметку.",
        )


@rule("request", clause="Форма 3Б1, примечание 11")
def gem_is_asked_for_renewables(form: Form3B1) -> Iterator[Problem]:
    if form.request_gem and form.lacks(*RENEWABLE_TYPES):
        yield Problem(
            form.at("request_gem"),
            "Эта просьба относится только к объектам ВИЭ, а их в заявлении нет. Снимите отметку.",
        )


@warning("register_number", clause="Форма 3Б1, регистрационный номер")
def register_number_looks_usual(form: Form3B1) -> Iterator[Problem]:
    if form.register_number and not re.fullmatch(r"[0-9]\.[0-9]\.[0-9]{4}", form.register_number):
        yield Problem(
            form.at("register_number"),
            f"Номер {quoted(form.register_number)} не похож на обычный, такой как 1.1.0070. "
            "Сверьте его с Реестром субъектов оптового рынка.",
        )


def unknown_region(path: str, region: str | None, context: Context) -> Iterator[Problem]:
    if region and region != BY_SELECTION and not context.official_region(region):
        guess = get_close_matches(region[:100], context.regions, n=1, cutoff=0.8)
        advice = f"Возможно, это «{guess[0]}»." if guess else "Проверьте написание."
        yield Problem(path, f"Субъекта РФ {quoted(region)} нет в справочнике. {advice}")


@warning("region_unknown", clause="Форма 3Б1, примечание 1")
def region_is_in_the_table(form: Form3B1, context: Context) -> Iterator[Problem]:
    yield from unknown_region(form.at("region"), form.region, context)


@warning("region_zone", clause="Форма 3Б1, примечание 2")
def region_is_in_the_zone(form: Form3B1, context: Context) -> Iterator[Problem]:
    region = context.official_region(form.region or "")
    if not region or (is_yakutia(region) and not form.lacks(EquipmentType.KOM_NGO)):
        return
    zone = context.regions[region]
    if form.price_zone and form.price_zone != zone:
        where = zone.label.lower() if zone else "территория вне оптового рынка"
        yield Problem(
            form.at("price_zone"),
            f"По справочнику {region} — {where}. Проверьте зону и субъект РФ.",
            given=[form.at("region")],
        )


@warning("transfer_edition", clause="Форма 3Б1, примечание 8 прежней редакции")
def earlier_edition_transfers_three_types(
    group: Group, package: Package, context: Context
) -> Iterator[Problem]:
    foreseen = (None, *RENEWABLE_TYPES, EquipmentType.KOMMOD, EquipmentType.KOM_NGO)
    is_early = edition_on(package.date, context) is Edition.BEFORE_SNGO
    if is_early and package.purpose is Purpose.TRANSFER and group.equipment_type not in foreseen:
        yield Problem(
            group.at("equipment_type"),
            f"До {format_date(context.amended_on)} форма предусматривала переход только объектов "
            "ВИЭ, КОММод и КОМ НГО. Проверьте тип оборудования и дату заявления.",
            given=["date"],
        )
