"""Rules on the units of form 13Ж whose operation is linked, in the order in which they run."""

from collections.abc import Iterator

from core.numbers import mw
from core.text import fold
from forms_app.rules.engine import Problem, rule, warning
from forms_app.rules.package import Form13Zh
from forms_app.rules.values import listed
from forms_app.rules.vocabulary import ObjectType

_CLAUSE = "Форма 13Ж, группа ЕГО, режим работы которых взаимосвязан"


def linked_groups(form: Form13Zh) -> list[list[int]]:
    """The columns joined by any chain of links, whichever way it runs. Loners are groups of one."""
    group_of = {index: {index} for index in range(len(form.units))}
    for index in group_of:
        for other in form.linked_columns(index):
            if other not in group_of[index]:
                smaller, larger = sorted((group_of[index], group_of[other]), key=len)
                larger |= smaller
                group_of.update(dict.fromkeys(smaller, larger))
    distinct = {id(group): group for group in group_of.values()}
    return [sorted(group) for group in distinct.values()]


def unit_names(form: Form13Zh) -> list[str]:
    """The paths that must be sound before a name can be looked up among the units."""
    return [form.at("units"), *(path for u in form.units for path in (u.path, u.at("name")))]


@rule("linked_units", clause=_CLAUSE)
def links_name_known_units(form: Form13Zh) -> Iterator[Problem]:
    given = unit_names(form)
    for unit in form.units:
        if unknown := [link for link in unit.linked_with if form.column_of(link) is None]:
            yield Problem(
                unit.at("linked_with"),
                f"В этой форме нет ЕГО {listed(unknown)}. "
                "Укажите наименование ЕГО или номер её столбца.",
                given,
            )


@rule("linked_units", clause=_CLAUSE)
def members_list_each_other(form: Form13Zh) -> Iterator[Problem]:
    names = unit_names(form)
    for group in linked_groups(form):
        links = [form.units[index].at("linked_with") for index in group]
        given = names + links if len(group) > 1 else []
        for index, path in zip(group, links, strict=True):
            named = form.linked_columns(index) | {index}
            if unnamed := [form.units[other].name for other in group if other not in named]:
                yield Problem(
                    path,
                    "Все ЕГО одной группы должны перечислять друг друга, а здесь не хватает: "
                    f"{listed(unnamed)}. Дополните список или уберите лишнюю связь у других ЕГО.",
                    given,
                )


@rule("linked_total", clause="Форма 13Ж, суммарная мощность взаимосвязанных ЕГО")
def linked_total_is_the_sum_over_the_group(form: Form13Zh) -> Iterator[Problem]:
    names = unit_names(form)
    for group in linked_groups(form):
        units = [form.units[index] for index in group]
        given = [unit.at("linked_with") for unit in units]
        if any(unit.linked_with for unit in units):
            given += names
        actual = form.capacity_of(group)
        for unit in units:
            path, total = unit.at("linked_total_mw"), unit.linked_total_mw
            if len(group) == 1 and total:
                message = "Эта ЕГО не связана с другими. Очистите поле или укажите связанные ЕГО."
                yield Problem(path, message, given)
            elif len(group) > 1 and actual and total != actual:
                stated = f"Указано {mw(total)}" if total else "Мощность не указана"
                message = f"{stated}, а сумма по группе, включая эту ЕГО, — {mw(actual)}."
                yield Problem(path, f"{message} Укажите эту сумму.", given)


@warning("linked_alone", clause=_CLAUSE)
def a_group_has_several_units(form: Form13Zh) -> Iterator[Problem]:
    names = unit_names(form)
    for index, unit in enumerate(form.units):
        if unit.linked_with and not form.linked_columns(index):
            yield Problem(
                unit.at("linked_with"),
                "В группе только эта ЕГО. Добавьте в неё другие ЕГО или уберите связь.",
                given=names,
            )


@warning("combined_cycle_links", clause=_CLAUSE)
def combined_cycle_units_are_linked(form: Form13Zh) -> Iterator[Problem]:
    advice = "Турбины одной ПГУ обычно работают взаимосвязанно: объедините их в группу."
    loners = [form.units[group[0]] for group in linked_groups(form) if len(group) == 1]
    named_so = [unit for unit in loners if "пгу" in fold(unit.name or "") and not unit.linked_with]
    for unit in named_so:
        yield Problem(unit.at("linked_with"), f"ЕГО в составе ПГУ ни с чем не связана. {advice}")
    none_linked = form.units and not any(unit.linked_with for unit in form.units)
    if ObjectType.COMBINED_CYCLE in form.object_types and none_linked and not named_so:
        yield Problem(
            form.at("units"),
            f"Объект заявлен как ПГУ, но связанных ЕГО в нём нет. {advice}",
            given=[unit.at("linked_with") for unit in form.units],
        )
