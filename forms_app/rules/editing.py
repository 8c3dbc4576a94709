"""Changes to a draft that keep its forms in step. Each returns a new, completed draft."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from core.jsonio import Json
from core.text import fold
from forms_app.rules.completion import (
    blank_form_5,
    complete,
    must_have_form_5,
    typed_only,
    well_shaped,
)
from forms_app.rules.package import Form5, Form13Zh, Group, Package
from forms_app.rules.parsing import parse_package
from forms_app.rules.paths import leaves, set_at, steps, value_at
from registry.rules.vocabulary import EquipmentType


def revise(data: object, changes: Mapping[str, object]) -> Json:
    """Sets values by path. What was carried from them, and what names them, follows."""
    draft = typed_only(data)
    before = parse_package(draft)
    for path, value in changes.items():
        set_at(draft, path, value)
    after = parse_package(draft)
    _follow_units(draft, before, after)
    _follow_groups(draft, before, after)
    _drop_unneeded_blanks(draft, before)
    return complete(draft)


def add_row(data: object, path: str) -> Json:
    """Adds a ГТП to `form_3b1.groups`, or a unit to `forms_13zh[n].units`."""
    draft = well_shaped(data)
    value_at(draft, path).append({})
    return complete(draft)


def add_form_5(data: object, group: Group) -> Json:
    """Adds a ГЕМ, with the units of form 13Ж that are in none yet."""
    draft = well_shaped(data)
    package = parse_package(draft)
    form = blank_form_5(group, package)
    if passport := package.form_13zh_of(group):
        taken = {fold(name) for gem in package.forms_5_of(group) for name in gem.units}
        form["units"] = [u.name for u in passport.units if u.name and fold(u.name) not in taken]
    draft["forms_5"].append(form)
    return complete(draft)


def remove(data: object, path: str) -> Json:
    """Removes a form or a row, with all that exists only for its sake."""
    draft = well_shaped(data)
    package = parse_package(draft)
    doomed = [path]
    for group in package.form_3b1.groups:
        if group.path == path:
            forms = package.forms_and_attachments
            doomed += [form.path for form in forms if package.group_of(form) is group]
    if steps(path)[0] == "forms_13zh" and len(steps(path)) == 4:
        draft = typed_only(draft)
        _forget_unit(draft, package, path)
    for each in reversed(doomed):
        rows, _, index = each.rpartition("[")
        del value_at(draft, rows)[int(index[:-1])]
    return complete(draft)


def link_to(form: Form13Zh, column: int) -> str:
    """How a link names a unit: by its name, or by its number while the name would not find it."""
    name = form.units[column].name
    return name if name and form.column_of(name) == column else str(column + 1)


def _forget_unit(draft: Json, package: Package, path: str) -> None:
    form = next(f for f in package.forms_13zh if path.startswith(f.at("units")))
    gone = [unit.path for unit in form.units].index(path)
    kept = [column for column in range(len(form.units)) if column != gone]
    shorter = Form13Zh(units=tuple(form.units[column] for column in kept))
    for column in kept:
        if linked := form.linked_columns(column):
            links = [link_to(shorter, kept.index(c)) for c in sorted(linked - {gone, column})]
            set_at(draft, form.units[column].at("linked_with"), links or None)
    name, group = form.units[gone].name, package.group_of(form)
    if name and group and shorter.column_of(name) is None:
        for gem in package.forms_5_of(group):
            if value_at(draft, gem.at("units")):
                set_at(draft, gem.at("units"), [u for u in gem.units if fold(u) != fold(name)])


def _follow_groups(draft: Json, before: Package, after: Package) -> None:
    forms = after.forms_and_attachments
    renamed = _renames(
        [group.name for group in before.form_3b1.groups],
        [group.name for group in after.form_3b1.groups],
        mentioned=(form.gtp_name for form in forms if form.gtp_name),
    )
    for form in forms:
        if name := renamed.get(fold(form.gtp_name or "")):
            set_at(draft, form.at("gtp_name"), name)


def _follow_units(draft: Json, before: Package, after: Package) -> None:
    for old, new in zip(before.forms_13zh, after.forms_13zh, strict=True):
        group = after.group_of(new)
        gems = after.forms_5_of(group) if group else ()
        renamed = _renames(
            [unit.name for unit in old.units],
            [unit.name for unit in new.units],
            mentioned=(name for gem in gems for name in gem.units),
        )
        lists = [(gem.at("units"), gem.units) for gem in gems]
        lists += [
            (unit.at("linked_with"), unit.linked_with)
            for unit, was in zip(new.units, old.units, strict=True)
            if unit.linked_with == was.linked_with
        ]
        for path, names in lists:
            if any(fold(name) in renamed for name in names):
                set_at(draft, path, [renamed.get(fold(name), name) for name in names])


def _renames(
    before: Sequence[str | None], after: Sequence[str | None], mentioned: Iterable[str]
) -> dict[str, str]:
    """New names by folded old ones.

    While a name is being retyped it may be blank, or equal to its neighbour. What mentions it
    then keeps the last sound name, and is picked up when the row has a sound name again.
    """
    old_uses, new_uses = (Counter(fold(name or "") for name in names) for names in (before, after))
    left_behind = [key for key in dict.fromkeys(map(fold, mentioned)) if key not in old_uses]
    left_behind = [key for key in left_behind if key not in new_uses]
    renamed = {}
    for old, new in zip(before, after, strict=True):
        if not new or new == old or new_uses[fold(new)] > 1:
            continue
        if old and old_uses[fold(old)] == 1:
            renamed[fold(old)] = new
        elif left_behind:
            renamed[left_behind.pop(0)] = new
    return renamed


def _drop_unneeded_blanks(draft: Json, before: Package) -> None:
    """Takes back the forms that `complete` added, once nothing calls for them."""
    after = parse_package(draft)
    for key in ("forms_5", "forms_13zh"):
        pairs = zip(draft[key], getattr(before, key), getattr(after, key), strict=True)
        draft[key] = [
            row
            for row, old, new in pairs
            if not (_is_called_for(old, before) and not _is_called_for(new, after))
            or any(v for path, v in leaves(new) if not path.endswith((".gtp_name", ".basis")))
        ]


def _is_called_for(form: Form5 | Form13Zh, package: Package) -> bool:
    group = package.group_of(form)
    if group and isinstance(form, Form5):
        return must_have_form_5(group, package)
    return group is not None and group.equipment_type is EquipmentType.SNGO
