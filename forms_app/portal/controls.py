"""A form's page, ready to be drawn: each field with its value, its help and what is said of it."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from forms_app.portal.layout import Slot
from forms_app.portal.page import FormPage, Values, field_of
from forms_app.rules.captions import Wording
from forms_app.rules.labels import place_of, short_label
from forms_app.rules.schema import Kind

_SHORT = (Kind.DATE, Kind.CODE, Kind.CAPACITY, Kind.CAPACITY_OR_SELECTION)
_MOST_RADIOS = 4
_SELF_EVIDENT = ("units.turbine", "units.capacity_mw", "units.steam_cross_links")
_LINKS_HELP = (
    "Если режим работы нескольких ЕГО взаимосвязан, как у турбин одной ПГУ, выберите для них "
    "одну и ту же группу. Их перечень и суммарную мощность мы внесём в форму сами."
)


def anchor(path: str) -> str:
    return "f-" + re.sub(r"\W+", "-", path).strip("-")


@dataclass(frozen=True)
class Remark:
    """A finding or a reviewer's comment. The tones are error, warning and comment."""

    path: str
    tone: str
    text: str
    url: str = ""
    label: str = ""
    # It only asks for a field that is still empty, so it waits until the person has been there.
    is_pending: bool = False

    @property
    def anchor(self) -> str:
        return anchor(self.path)

    @property
    def in_summary(self) -> str:
        """The text after its row and field, unless it names the field itself."""
        row, field = place_of(self.path).partition(", ")[2], short_label(self.path)
        return ": ".join(filter(None, (row, "" if field in self.text else field, self.text)))


@dataclass(frozen=True)
class Control:
    slot: Slot
    widget: str
    values: Sequence[str]
    options: dict[str, str]
    is_input: bool
    fact: str
    remarks: Sequence[Remark]
    note_title: str
    note: str

    @property
    def id(self) -> str:
        return anchor(self.slot.path)

    @property
    def label(self) -> str:
        return short_label(self.slot.path)

    @property
    def hint(self) -> str:
        if self.slot.applies is False:
            return "При выбранных ответах поле не заполняется. Мы очистим его при сохранении."
        return self.slot.hint

    @property
    def kind(self) -> str:
        return field_of(self.slot).kind.name.lower()

    @property
    def is_short(self) -> bool:
        return field_of(self.slot).kind in _SHORT

    @property
    def is_inline(self) -> bool:
        """Many short options take one line rather than a column."""
        return len(self.options) > 3 and max(map(len, self.options.values())) < 25

    @property
    def is_invalid(self) -> bool:
        return any(remark.tone == "error" for remark in self.remarks)

    @property
    def is_shown(self) -> bool:
        return bool(self.is_input or self.fact or self.remarks)


def draw(
    page: FormPage,
    values: Values,
    remarks: Iterable[Remark],
    wording: Wording,
    visited: Collection[str] | None,
) -> list[dict[str, Any]]:
    """The sections. Pending remarks show at the `visited` paths, or everywhere if that is None."""
    said: dict[str, list[Remark]] = {}
    for remark in remarks:
        if not remark.is_pending or visited is None or remark.path in visited:
            said.setdefault(remark.path, []).append(remark)

    def controls(slots: Sequence[Slot], with_notes: bool = True) -> list[Control]:
        return [
            _control(page, slot, values[slot.path], said.get(slot.path, []), wording, with_notes)
            for slot in slots
        ]

    return [
        {
            "layout": section,
            "id": anchor(section.rows_path),
            "remarks": said.get(section.rows_path, []) if section.rows_path else [],
            "controls": controls(section.slots),
            "rows": [
                {
                    "layout": row,
                    "id": anchor(row.path),
                    "remarks": said.get(row.path, []),
                    "controls": controls(row.slots, with_notes=row is section.rows[0]),
                }
                for row in section.rows
            ],
        }
        for section in page.sections
    ]


def _control(
    page: FormPage,
    slot: Slot,
    values: Sequence[str],
    remarks: Sequence[Remark],
    wording: Wording,
    with_note: bool,
) -> Control:
    options = page.options(slot)
    is_input = bool(slot.applies or values)
    note_title, note = _note(slot, wording) if with_note else ("", "")
    return Control(
        slot=slot,
        widget=_widget(slot, options),
        values=values,
        options=options,
        is_input=is_input,
        fact=page.printed(slot.path) if slot.carried and not is_input else "",
        remarks=remarks,
        note_title=note_title,
        note=note,
    )


def _widget(slot: Slot, options: dict[str, str]) -> str:
    field = field_of(slot)
    if field.kind is Kind.FLAG:
        return "flag"
    if not options:
        return "textarea" if field.kind is Kind.NAMES or slot.path.endswith(".note") else "text"
    if field.kind in (Kind.CHOICES, Kind.NAMES):
        return "checkbox"
    is_brief = field.options and len(field.options) <= _MOST_RADIOS
    # A radio button cannot be unticked, and several long ones would swamp a row.
    return "radio" if is_brief and not slot.carried and "groups" not in slot.path else "select"


def _note(slot: Slot, wording: Wording) -> tuple[str, str]:
    form, key = wording.locate(slot.path)
    if field_of(slot).kind is Kind.LINKS:
        return "Как заполнить", _LINKS_HELP
    if key in _SELF_EVIDENT:
        return "", ""
    number = form.note_of.get(key)
    request = form.captions[key] if key.startswith("request_") else ""
    paragraphs = [request, form.hints.get(key, ""), form.notes[number] if number else ""]
    title = f"Примечание {number} к форме" if number else "Пояснение из формы"
    return title, "\n".join(filter(None, paragraphs))
