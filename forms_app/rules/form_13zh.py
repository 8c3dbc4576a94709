"""Rules within form 13Ж, in the order in which they run."""

from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass

from core.numbers import mw
from core.text import fold, quoted
from forms_app.rules.engine import Problem, rule, warning
from forms_app.rules.form_3b1 import repeated
from forms_app.rules.form_5 import advice_on_suffix, combined_cycle_without_suffix
from forms_app.rules.package import Form13Zh
from forms_app.rules.vocabulary import FUELLED_STATIONS, STEAM_TURBINES, Fuel, ObjectType
from registry.rules.vocabulary import StationType, Turbine

_TURBINES: Mapping[str, Set[Turbine]] = {
    "газовая турбина": {Turbine.GAS},
    "паровая турбина": STEAM_TURBINES,
    "газопоршневой двигатель": {Turbine.GAS_PISTON},
    "гидротурбина": {Turbine.HYDRO},
}
_GAS, _STEAM, _PISTON, _HYDRO = _TURBINES


@dataclass(frozen=True)
class _Makeup:
    """What a type of generating object consists of."""

    station: StationType
    turbines: tuple[str, ...]
    fuel: Fuel | None = None


_MAKEUPS = {
    ObjectType.OPEN_CYCLE: _Makeup(StationType.THERMAL, (_GAS,)),
    ObjectType.COMBINED_CYCLE: _Makeup(StationType.THERMAL, (_GAS, _STEAM)),
    ObjectType.STEAM_ON_GAS: _Makeup(StationType.THERMAL, (_STEAM,), Fuel.GAS),
    ObjectType.GAS_PISTON: _Makeup(StationType.THERMAL, (_PISTON,)),
    ObjectType.STEAM_ON_COAL: _Makeup(StationType.THERMAL, (_STEAM,), Fuel.COAL),
    ObjectType.HYDRO: _Makeup(StationType.HYDRO, (_HYDRO,)),
    ObjectType.NUCLEAR: _Makeup(StationType.NUCLEAR, (_STEAM,), Fuel.NUCLEAR),
}


@rule("duplicate_name", clause="Форма 13Ж, примечание 4")
def units_have_their_own_names(form: Form13Zh) -> Iterator[Problem]:
    for path, name in repeated((unit.at("name"), unit.name) for unit in form.units):
        yield Problem(path, f"ЕГО {quoted(name)} в этой форме уже есть. Дайте этой другое имя.")


@rule("existing_station", clause="Форма 13Ж, местоположение генерирующего оборудования")
def existing_station_has_code_and_name(form: Form13Zh) -> Iterator[Problem]:
    if bool(form.existing_station_code) != bool(form.existing_station_name):
        yield Problem(
            form.at(f"existing_station_{'name' if form.existing_station_code else 'code'}"),
            "Для энергоблока на действующей электростанции нужны и её код, и название. "
            "Заполните оба поля, а для новой станции очистите оба.",
        )


@rule("total_mismatch", clause="Форма 13Ж, суммарная установленная мощность")
def total_equals_sum_of_units(form: Form13Zh) -> Iterator[Problem]:
    actual = form.sum_of_units
    if form.total_mw and actual and form.total_mw != actual:
        yield Problem(
            form.at("total_mw"),
            f"Указано {mw(form.total_mw)}, а сумма мощностей ЕГО — {mw(actual)}. "
            "Исправьте мощности ЕГО или суммарную мощность.",
        )


@rule("main_fuel", clause="Форма 13Ж, основной вид топлива")
def main_fuel_follows_the_station(form: Form13Zh) -> Iterator[Problem]:
    path = form.at("main_fuels")
    if form.station_type in FUELLED_STATIONS:
        if not form.main_fuels:
            yield Problem(path, "Для ТЭС и АЭС выберите хотя бы один основной вид топлива.")
    elif form.station_type and form.main_fuels:
        yield Problem(path, "Основное топливо указывается только для ТЭС и АЭС. Очистите поле.")


@rule("reserve_fuel", clause="Форма 13Ж, резервный вид топлива")
def reserve_fuel_is_for_gas_stations(form: Form13Zh) -> Iterator[Problem]:
    path = form.at("reserve_fuels")
    if Fuel.NUCLEAR in form.reserve_fuels:
        yield Problem(path, "Ядерное топливо не бывает резервным. Уберите его из списка.")
    elif form.reserve_fuels and form.station_type and not form.burns_gas:
        yield Problem(
            path,
            "Резервное топливо указывается только для ТЭС, работающих на газе. Очистите поле.",
            given=[form.at("main_fuels")] if form.station_type is StationType.THERMAL else [],
        )


@rule("required", clause="Форма 13Ж, тип электростанции и виды топлива")
def other_type_and_fuel_are_spelled_out(form: Form13Zh) -> Iterator[Problem]:
    if form.station_type is StationType.OTHER and not form.station_type_other:
        yield Problem(
            form.at("station_type_other"), "Выбран иной тип электростанции. Назовите его."
        )
    for fuels, text in (("main_fuels", "main_fuel_other"), ("reserve_fuels", "reserve_fuel_other")):
        if Fuel.OTHER in getattr(form, fuels) and not getattr(form, text):
            yield Problem(form.at(text), "Выбрано иное топливо. Назовите его.", [form.at(fuels)])


@rule("unit_name", clause="Форма 13Ж, примечание 4")
def suffix_agrees_with_the_turbine(form: Form13Zh) -> Iterator[Problem]:
    for unit in form.units:
        for suffix, turbine in (("(ГТ)", _GAS), ("(ПТ)", _STEAM)):
            is_named_so = fold(unit.name or "").endswith(fold(suffix))
            if is_named_so and unit.turbine and unit.turbine not in _TURBINES[turbine]:
                yield Problem(
                    unit.at("turbine"),
                    f"«{suffix}» в наименовании {quoted(unit.name)} — это {turbine}, а выбрано "
                    f"«{unit.turbine.label}». Исправьте наименование или тип турбины.",
                    given=[unit.at("name")],
                )


@warning("unit_name", clause="Форма 13Ж, примечание 4")
def combined_cycle_units_have_a_suffix(form: Form13Zh) -> Iterator[Problem]:
    for unit in form.units:
        if unit.name and combined_cycle_without_suffix(unit.name):
            yield Problem(unit.at("name"), advice_on_suffix(unit.name))


@warning("reserve_fuel_missing", clause="Форма 13Ж, резервный вид топлива")
def gas_station_has_a_reserve_fuel(form: Form13Zh) -> Iterator[Problem]:
    if form.burns_gas and not form.reserve_fuels:
        yield Problem(
            form.at("reserve_fuels"),
            "Для ТЭС на газе не указано резервное топливо. Выберите его, если оно есть в проекте.",
        )


@warning("object_types", clause="Форма 13Ж, тип генерирующего объекта")
def object_types_fit_the_station(form: Form13Zh) -> Iterator[Problem]:
    for object_type in form.object_types:
        makeup = _MAKEUPS[object_type]
        if form.station_type not in (None, makeup.station, StationType.OTHER):
            yield _misfit(form, object_type, f"тип электростанции «{makeup.station.label}»")
        elif makeup.fuel and form.main_fuels and makeup.fuel not in form.main_fuels:
            needs = f"основное топливо «{makeup.fuel.label}»"
            yield _misfit(form, object_type, needs, form.at("main_fuels"))


@warning("object_types", clause="Форма 13Ж, тип генерирующего объекта")
def object_types_fit_the_turbines(form: Form13Zh) -> Iterator[Problem]:
    if not form.units or not form.object_types:
        return
    given = [path for unit in form.units for path in (unit.path, unit.at("turbine"))]
    present = [
        name for name, kinds in _TURBINES.items() if any(u.turbine in kinds for u in form.units)
    ]
    expected = {name: kind for kind in form.object_types for name in _MAKEUPS[kind].turbines}
    if absent := [name for name in expected if name not in present]:
        yield _misfit(form, expected[absent[0]], f"ЕГО, в которой есть {absent[0]}", *given)
    elif extra := [name for name in present if name not in expected]:
        yield Problem(
            form.at("object_types"),
            f"Среди ЕГО есть {extra[0]}, а у выбранных типов объекта такого оборудования нет. "
            "Проверьте тип объекта и типы турбин.",
            given,
        )


def _misfit(form: Form13Zh, object_type: ObjectType, needs: str, *given: str) -> Problem:
    return Problem(
        form.at("object_types"),
        f"Тип объекта {object_type.value} («{object_type.label}») предполагает {needs}. "
        "Проверьте, верно ли он выбран.",
        given,
    )
