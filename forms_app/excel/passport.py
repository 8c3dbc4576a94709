"""Form 13Ж in its prescribed layout, with the units across the columns."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from forms_app.excel.dressing import FormSheet, Line, Look, write_sheets
from forms_app.excel.layouts import FORMS, PASSPORT, options_of
from forms_app.printing.answers import Answers
from forms_app.rules.package import Form13Zh, Unit
from forms_app.rules.schema import Part, fields_of

TEXT = FORMS.form_13zh
_LEAST_COLUMNS = 3
_BLANK_COLUMNS = 5


def write_13zh(answers: Answers, form: Form13Zh, reference: str = "") -> bytes:
    """The form as it is filed: with no row but the prescribed ones."""
    cells = _with_numbers(answers.form_13zh(form), form)
    units = [*map(_with_numbers, answers.units(form), form.units)]
    return write_sheets(_prescribed(cells, units, max(len(units), _LEAST_COLUMNS), reference))


def blank_13zh() -> bytes:
    """With the form's own hints in its cells, to be typed over."""
    unit = {key: TEXT.hints.get(f"units.{key}", "") for key in fields_of(Unit)}
    return write_sheets(_prescribed(TEXT.hints, [unit], _BLANK_COLUMNS))


def _prescribed(
    cells: Mapping[str, Any], units: Sequence[Mapping[str, Any]], columns: int, reference: str = ""
) -> FormSheet:
    own = {key: value for key, value in cells.items() if key in TEXT.captions}
    footer = [Line(Look.NOTE, [reference])] if reference else []
    return FormSheet(PASSPORT.name, [*passport_lines(own, units, columns), *footer], columns)


def passport_lines(
    cells: Mapping[str, Any], units: Sequence[Mapping[str, Any]], columns: int
) -> Iterator[Line]:
    assert PASSPORT.single
    yield Line(Look.NAME, [TEXT.name])
    yield Line(Look.TITLE, [TEXT.title])
    for key, field in fields_of(Form13Zh).items():
        if key == "object_types":
            yield Line(Look.HEADING, [TEXT.phrases["general"]])
        if key in cells:
            caption = PASSPORT.single.captions[key][0]
            yield Line(Look.FIELD, [caption, cells[key]], options_of(field))
    yield Line(Look.HEADING, [TEXT.phrases["units"]])
    yield Line(Look.NUMBERS, ["№", *range(1, columns + 1)])
    for key, field in fields_of(Unit).items():
        caption = TEXT.captions[f"units.{key}"]
        yield Line(Look.ACROSS, [caption, *(unit[key] for unit in units)], options_of(field))
    yield Line(Look.NOTE)
    yield Line(Look.NOTE, ["Примечания."])
    yield from (Line(Look.NOTE, [f"{number}. {note}"]) for number, note in TEXT.notes.items())


def _with_numbers(cells: Mapping[str, str], part: Part) -> dict[str, Any]:
    """A capacity is a number that a spreadsheet can add up."""
    values = {key: getattr(part, key) for key in cells}
    return {
        key: value if isinstance(value, Decimal) else cells[key] for key, value in values.items()
    }
