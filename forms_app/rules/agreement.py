"""Rules on facts that stand in several forms, in the order in which they run."""

from collections.abc import Iterator
from decimal import Decimal

from core.numbers import mw
from core.text import fold, quoted
from forms_app.rules.composition import gtp_names, may_be_yakutian_kom_ngo
from forms_app.rules.context import Context
from forms_app.rules.engine import Problem, rule, warning
from forms_app.rules.form_3b1 import ONLY_FOR_RENEWABLES, is_yakutia, unknown_region
from forms_app.rules.labels import place_of
from forms_app.rules.links import unit_names
from forms_app.rules.package import Form3B1, Form5, Form13Zh, Group, Package
from forms_app.rules.values import listed
from forms_app.rules.vocabulary import BY_SELECTION, RENEWABLE_TYPES, Purpose
from registry.rules.regions import region_key
from registry.rules.vocabulary import EquipmentType, PriceZone, StationType

_ALSO_AGREE = (
    {StationType.PUMPED_STORAGE, StationType.HYDRO},
    {StationType.PUMPED_STORAGE, StationType.OTHER},
)


def _forms(package: Package) -> tuple[Form5 | Form13Zh, ...]:
    return (*package.forms_5, *package.forms_13zh)


def _differs(form: Form5 | Form13Zh, name: str, here: str, there: str) -> Problem:
    return Problem(
        form.at(name),
        f"Здесь указано {quoted(here)}, а в форме 3Б1 — {quoted(there)}. "
        "Укажите одно и то же во всех формах.",
        given=[form.path, f"form_3b1.{name}"],
    )


@rule("station_mismatch", clause="Форма 5, пункт 1; форма 13Ж, наименование электростанции")
def station_has_one_name(main: Form3B1, package: Package) -> Iterator[Problem]:
    for form in _forms(package):
        here, there = form.station_name, main.station_name
        if here and there and fold(here) != fold(there):
            yield _differs(form, "station_name", here, there)


@warning("station_mismatch", clause="Форма 5, пункт 2; форма 13Ж, тип электростанции")
def station_has_one_type(package: Package) -> Iterator[Problem]:
    first_seen: dict[StationType, str] = {}
    for form in _forms(package):
        if (here := form.station_type) is None:
            continue
        others = [t for t in first_seen if t is not here and {t, here} not in _ALSO_AGREE]
        if others and here not in first_seen:
            yield Problem(
                form.at("station_type"),
                f"Здесь тип станции — «{here.label}», а в другой форме — «{others[0].label}» "
                f"({place_of(first_seen[others[0]])}). Проверьте, какой из них верен.",
                given=[form.path, first_seen[others[0]]],
            )
        first_seen.setdefault(here, form.path)


@rule("by_selection", clause="Форма 3Б1, примечание 1")
def only_renewables_leave_the_region_open(main: Form3B1, package: Package) -> Iterator[Problem]:
    if not main.lacks(*RENEWABLE_TYPES):
        return
    for form in _forms(package):
        if form.region == BY_SELECTION:
            message = f"{ONLY_FOR_RENEWABLES} Укажите субъект РФ."
            yield Problem(form.at("region"), message, given=[form.path, main.at("region")])


@rule("location_mismatch", clause="Форма 5, пункт 5; форма 13Ж, местоположение")
def station_has_one_region(main: Form3B1, package: Package) -> Iterator[Problem]:
    placed = [(f, f.region) for f in _forms(package) if f.region and f.region != BY_SELECTION]
    for form, here in placed:
        if main.region == BY_SELECTION:
            first, there = placed[0]
            if region_key(here) != region_key(there):
                yield Problem(
                    form.at("region"),
                    f"Здесь указано {quoted(here)}, а в другой форме — {quoted(there)} "
                    f"({place_of(first.path)}). Укажите одно и то же во всех формах.",
                    given=[form.path, first.path, main.at("region")],
                )
        elif main.region and region_key(here) != region_key(main.region):
            yield _differs(form, "region", here, main.region)


@warning("region_unknown", clause="Форма 5, пункт 5")
def region_left_open_is_in_the_table(
    form: Form5, main: Form3B1, context: Context
) -> Iterator[Problem]:
    if main.region == BY_SELECTION:  # otherwise form 3Б1 has the same region, and says so
        yield from unknown_region(form.at("region"), form.region, context)


@rule("yakutia_zone", clause="Форма 5, примечание 6")
def yakutian_kom_ngo_is_in_zone_two(form: Form5, package: Package) -> Iterator[Problem]:
    group = package.group_of(form)
    is_kom_ngo = group is not None and group.equipment_type is EquipmentType.KOM_NGO
    in_yakutia = is_yakutia(form.region) or is_yakutia(package.form_3b1.region)
    if is_kom_ngo and in_yakutia and form.price_zone is not PriceZone.SECOND:
        yield Problem(
            form.at("price_zone"),
            "Для объекта КОМ НГО в Республике Саха (Якутия) укажите вторую ценовую зону.",
            given=[form.at("region")],
        )


@rule("location_mismatch", clause="Форма 5, пункт 5")
def station_has_one_zone(form: Form5, main: Form3B1, package: Package) -> Iterator[Problem]:
    here, there = form.price_zone, main.price_zone
    is_exempt = may_be_yakutian_kom_ngo(package.group_of(form), main.region, form.region)
    if here and there and here is not there and not is_exempt:
        yield _differs(form, "price_zone", here.label, there.label)


@rule("units_mismatch", clause="Форма 5, пункт 3")
def forms_list_the_same_units(package: Package) -> Iterator[Problem]:
    any_form_5 = gtp_names(package, "forms_5")
    for group in package.named_groups.values():
        passport, forms = package.form_13zh_of(group), package.forms_5_of(group)
        if passport is None or not forms:
            continue
        given = [passport.path, *unit_names(passport)]
        described = {fold(unit.name): unit.name for unit in passport.units if unit.name}
        for form in forms:
            if extra := [name for name in form.units if fold(name) not in described]:
                yield Problem(
                    form.at("units"),
                    f"В форме 13Ж этой ГТП нет ЕГО {listed(extra)}. "
                    f"Укажите ЕГО так же, как в ней: {listed(described.values())}.",
                    given=[form.path, *given],
                )
        in_gems = {fold(name) for form in forms for name in form.units}
        left_out = [name for key, name in described.items() if key not in in_gems]
        needs_all = package.purpose in (Purpose.NEW, Purpose.TRANSFER)
        if needs_all and left_out and in_gems <= described.keys():
            yield Problem(
                forms[-1].at("units"),
                f"Ни в одной форме 5 нет ЕГО {listed(left_out)} из формы 13Ж. "
                "Включите каждую ЕГО в одну из ГЕМ.",
                given=[*given, *any_form_5, *(form.at("units") for form in forms)],
            )


@rule("capacity_mismatch", clause="Форма 3Б1, примечание 4")
def total_equals_the_groups_capacity(group: Group, package: Package) -> Iterator[Problem]:
    form, declared = package.form_13zh_of(group), group.capacity_mw
    if form is None or form.total_mw is None or not isinstance(declared, Decimal):
        return
    # When the units add up to the declared capacity, `total_mismatch` has named the one fault.
    if declared not in (form.total_mw, form.sum_of_units):
        yield Problem(
            group.at("capacity_mw"),
            f"В форме 3Б1 указано {mw(declared)}, а в форме 13Ж — {mw(form.total_mw)}. "
            "Укажите одну и ту же мощность в обеих формах.",
            given=[form.path],
        )
