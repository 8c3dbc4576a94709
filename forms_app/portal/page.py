"""One form of a draft as the values of an HTML form, and back."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from core.choices import Choice
from core.errors import InputError
from core.jsonio import Json
from core.text import fold, is_code, normalise_code, printable
from forms_app.portal.layout import Form, Slot, sections_of, slots_of
from forms_app.rules import Package, parse_package, values
from forms_app.rules.completion import typed_only, well_shaped
from forms_app.rules.editing import link_to, revise
from forms_app.rules.links import linked_groups
from forms_app.rules.package import Form13Zh, Unit
from forms_app.rules.paths import field_at, leaves, value_at
from forms_app.rules.schema import Field, Kind
from forms_app.rules.vocabulary import BY_SELECTION, ObjectType

# By path, as a browser posts them. A field that is not filled in has an empty list.
Values = Mapping[str, Sequence[str]]

SPARE_LINKED_GROUPS = 5


def forms_of(package: Package) -> dict[str, Form]:
    forms: tuple[Form, ...] = (package.form_3b1, *package.forms_13zh, *package.forms_5)
    return {form.path: form for form in forms}


def field_of(slot: Slot) -> Field:
    field = field_at(slot.path)
    assert field, slot.path
    return field


def cleaned(posted: Sequence[object]) -> list[str]:
    texts = (printable(str(item)).replace("\r\n", "\n").strip() for item in posted)
    return [text for text in texts if text]


class FormPage:
    """Raises KeyError if the draft has no form at this path."""

    def __init__(self, data: object, path: str) -> None:
        self.data = well_shaped(data)
        self.package = parse_package(self.data)
        self.form = forms_of(self.package)[path]
        self.sections = sections_of(self.form, self.package)
        self.slots = {slot.path: slot for slot in slots_of(self.sections)}

    @cached_property
    def values(self) -> Values:
        """What the inputs hold. What is carried is left out, so that it keeps following."""
        typed = typed_only(self.data)
        return {
            path: self._linked_group(path)
            if field_of(slot).kind is Kind.LINKS
            else _as_typed(slot, value_at(typed if slot.carried else self.data, path))
            for path, slot in self.slots.items()
        }

    def printed(self, path: str) -> str:
        """The value as the form prints it, or as it was typed if it cannot be read."""
        if isinstance(self.form, Form13Zh) and (column := self._columns.get(path)) is not None:
            linked = sorted(self.form.linked_columns(column) - {column})
            return ", ".join(link_to(self.form, other) for other in linked) or "нет"
        return values.spelled_out(self._exact[path]) or ", ".join(self.values[path])

    def options(self, slot: Slot) -> dict[str, str]:
        """Labels by value. A stored value that is not among them is offered too, and so kept."""
        field = field_of(slot)
        offered = {name: name for name in slot.names} | {
            each.value: _option_label(each)
            for each in field.options
            if each not in slot.without or each in self.values[slot.path]
        }
        if field.kind is Kind.LINKS:
            most = len(set(self._group_numbers.values())) + SPARE_LINKED_GROUPS
            count = min(most, max(1, len(self._columns) // 2))
            numbers = sorted({*range(1, count + 1), *self._group_numbers.values()})
            offered = {str(number): f"Группа {number}" for number in numbers}
        unlisted = {text: text for text in self.values[slot.path] if text not in offered}
        return offered | unlisted if offered else {}

    def with_values(self, posted: Values) -> Json:
        """The draft after these values, without those that no longer apply."""
        changes = {path: _stored(slot, posted[path]) for path, slot in self.slots.items()}
        draft = revise(self.data, changes | self._links(posted))
        package = parse_package(draft)
        if (form := forms_of(package).get(self.form.path)) is None:
            return draft
        unneeded = [s.path for s in slots_of(sections_of(form, package)) if s.applies is False]
        return revise(draft, dict.fromkeys(unneeded))

    @cached_property
    def _exact(self) -> Mapping[str, object]:
        return dict(leaves(self.package))

    # On the page a unit picks a numbered group; in the form it lists the group's other units.

    @cached_property
    def _columns(self) -> Mapping[str, int]:
        units = self.form.units if isinstance(self.form, Form13Zh) else ()
        return {unit.at("linked_with"): column for column, unit in enumerate(units)}

    @cached_property
    def _group_numbers(self) -> Mapping[int, int]:
        form = self.form
        assert isinstance(form, Form13Zh)
        groups = [g for g in linked_groups(form) if any(form.units[c].linked_with for c in g)]
        return {column: number for number, group in enumerate(groups, 1) for column in group}

    def _linked_group(self, path: str) -> list[str]:
        number = self._group_numbers.get(self._columns[path])
        return [str(number)] if number else []

    def _links(self, posted: Values) -> dict[str, object]:
        if not isinstance(self.form, Form13Zh):
            return {}
        names = ("".join(posted[unit.at("name")][:1]) for unit in self.form.units)
        renamed = Form13Zh(units=tuple(Unit(name=None if values.is_empty(n) else n) for n in names))
        links: dict[str, object] = {}
        for path, column in self._columns.items():
            if posted[path]:
                mates = [c for p, c in self._columns.items() if posted[p] == posted[path]]
                others = [mate for mate in mates if mate != column] or [column]
                links[path] = [link_to(renamed, other) for other in others]
        return links


def _option_label(option: Choice) -> str:
    return f"{option.value} — {option.label}" if isinstance(option, ObjectType) else option.label


def _as_typed(slot: Slot, stored: object) -> list[str]:
    field = field_of(slot)
    if values.is_empty(stored):
        return cleaned([field.when_blank] if field.kind is Kind.CHOICE and field.when_blank else [])
    items = stored if isinstance(stored, list) else [stored]
    try:
        exact = values.read(field, stored)
    except InputError:
        texts = cleaned(items)
        return texts if field.kind is Kind.CHOICES or slot.names else ["\n".join(texts)]
    match field.kind:
        case Kind.FLAG:
            return ["да"] if exact else []
        case Kind.CHOICE:
            return [exact.value]
        case Kind.CHOICES:
            return [option.value for option in field.options if option in exact]
        case Kind.NAMES if slot.names:
            offered = {fold(name): name for name in slot.names}
            return [offered.get(fold(name), name) for name in exact]
        case Kind.NAMES:
            return ["\n".join(exact)]
        case Kind.DATE:
            return [values.shown(exact)]
    return [values.shown(exact)] if exact == BY_SELECTION else cleaned(items)


def _stored(slot: Slot, posted: Sequence[str]) -> object:
    if not posted:
        return None
    match field_of(slot).kind:
        case Kind.FLAG:
            return True
        case Kind.CHOICES:
            return list(posted)
        case Kind.NAMES:
            return cleaned([line for text in posted for line in text.splitlines()])
        case Kind.CODE if is_code(code := normalise_code(posted[0])):
            return code
    return posted[0]
