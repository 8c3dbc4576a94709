"""Finding a form on a sheet, wherever it stands and whichever way it runs."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from core.errors import InputError
from core.tables import Cell, Sheet
from core.tables.grid import Value, as_text
from core.text import fold, quoted
from forms_app.excel.cells import without_hint
from forms_app.excel.layouts import FORMS, Block, Layout, caption_key

_HEADINGS = frozenset(map(caption_key, FORMS.form_13zh.phrases.values()))
_NOTES = re.compile(r"примечани[ея]($|[.:])")
_NUMBER_SIGN = re.compile(r"(№|n|nо|номер)(п/?п|его)?\.?")
_TOTAL = re.compile(r"(итого|всего)\b", re.IGNORECASE)


def is_furniture(text: str) -> bool:
    """A heading, the notes or a total: part of the sheet, and no field's value."""
    return _ends_a_block(text) or bool(_TOTAL.match(text))


def _ends_a_block(text: str) -> bool:
    folded = fold(text)
    return bool(
        caption_key(text) in _HEADINGS or _NOTES.match(folded) or _NUMBER_SIGN.fullmatch(folded)
    )


@dataclass(frozen=True)
class Entry:
    """What stands at one step from a caption. `value` is "" for an empty cell or a hint."""

    cell: Cell
    value: Value

    def __bool__(self) -> bool:
        return self.value != ""


@dataclass(frozen=True)
class Found:
    """One block's captions on a sheet. Values follow them to the right, or else downwards."""

    sheet: Sheet
    block: Block
    captions: Mapping[str, Cell]
    # Where every caption of the sheet stands: values end there.
    taken: frozenset[tuple[int, int]]

    @cached_property
    def runs_down(self) -> bool:
        cells = self.captions.values()
        return len({cell.row for cell in cells}) < len({cell.column for cell in cells})

    @property
    def missing(self) -> list[str]:
        expected = self.block.captions.keys() - self.block.optional - self.captions.keys()
        return [key for key in self.block.captions if key in expected]

    def entries(self, key: str) -> dict[int, Entry]:
        """By row or column, everything that follows a caption."""
        return dict(self._follow(self.captions[key], self.block.hints.get(key, "")))

    def next_to(self, key: str) -> Cell:
        """Where a value is expected."""
        caption = self.captions[key]
        line, step = self._position(caption)
        while self._at(line, step).address == caption.address:
            step += 1
        return self._at(line, step)

    def rows(self) -> Iterator[tuple[str, dict[str, Entry]]]:
        """Each filled row or column of a table, with the number that the sheet gives it."""
        lines = {key: self.entries(key) for key in self.captions}
        numbers = self._numbers()
        start = max(min(entries, default=0) for entries in lines.values())
        end = min((max(each) for each in (*lines.values(), numbers) if each), default=0)
        seen: set[str] = set()
        for step in range(start, end + 1):
            row = {key: entries[step] for key, entries in lines.items() if step in entries}
            number = numbers[step].cell.label if numbers.get(step) else ""
            filled = {entry.cell.address for entry in row.values() if entry}
            is_aside = number and not any(map(str.isdigit, number))
            is_total = any(_TOTAL.match(entry.cell.label) for entry in row.values())
            # A row that is merged over several lines of the sheet shows nothing new in them.
            if filled - seen and not is_aside and not is_total:
                yield number.strip("№. "), row
            seen |= filled

    def _numbers(self) -> dict[int, Entry]:
        line, step = min(map(self._position, self.captions.values()))
        for above in (self._at(line - back, step) for back in (1, 2)):
            if _NUMBER_SIGN.fullmatch(fold(above.label)):
                return dict(self._follow(above, ""))
        return {}

    def _follow(self, caption: Cell, hint: str) -> Iterator[tuple[int, Entry]]:
        first, start = self._position(caption)
        lines = [first]  # a merged caption has several
        while self._at(lines[-1] + 1, start).address == caption.address:
            lines.append(lines[-1] + 1)
        length = self.sheet.height if self.runs_down else self.sheet.width
        for step in range(start + 1, length):
            cells = {cell.address: cell for cell in (self._at(line, step) for line in lines)}
            if caption.address in cells:
                continue
            filled = [cell for cell in cells.values() if cell]
            if any(map(self._is_the_end, filled)):
                return
            yield step, _entry(filled, hint) if filled else Entry(self._at(first, step), "")

    def _is_the_end(self, cell: Cell) -> bool:
        return (cell.row, cell.column) in self.taken or _ends_a_block(cell.label)

    def _position(self, cell: Cell) -> tuple[int, int]:
        return (cell.column, cell.row) if self.runs_down else (cell.row, cell.column)

    def _at(self, line: int, step: int) -> Cell:
        return self.sheet.shown(step, line) if self.runs_down else self.sheet.shown(line, step)


def _entry(cells: Sequence[Cell], hint: str) -> Entry:
    """Pasted from a text editor, the paragraphs of one cell land in several."""
    value = cells[0].value
    if len(cells) > 1 and all(cell.label for cell in cells):
        value = "\n".join(as_text(cell.value) for cell in cells)
    return Entry(cells[0], without_hint(value, hint) if isinstance(value, str) else value)


@dataclass(frozen=True)
class Form:
    """One form on a sheet. A long table of rows may go on in further blocks."""

    layout: Layout
    single: Found | None
    tables: Sequence[Found]


def find_forms(sheet: Sheet, layouts: Sequence[Layout]) -> list[Form]:
    """The forms of the layout that the sheet has most captions of, in reading order."""
    texts = [cell for cell in sheet.cells() if isinstance(cell.value, str)]
    labels = {cell.label for cell in texts}
    counts = [len({each.recognise(t, exactly=True) for t in labels} - {None}) for each in layouts]
    layout = layouts[counts.index(max(counts))]
    blocks = [block for block in (layout.single, layout.rows) if block]
    if max(counts) < max(2, sum(len(b.captions) - len(b.optional) for b in blocks) / 3):
        return []
    reading = {label: layout.recognise(label) for label in labels}
    captions = [(cell, *found) for cell in texts if (found := reading[cell.label])]
    taken = frozenset((cell.row, cell.column) for cell, _, _ in captions)
    return [
        Form(
            layout,
            Found(sheet, layout.single, single, taken) if layout.single and single else None,
            [Found(sheet, layout.rows, table, taken) for table in tables if layout.rows and table],
        )
        for single, tables in _split(captions)
    ]


Captions = dict[str, Cell]


def _split(captions: Sequence[tuple[Cell, bool, str]]) -> list[tuple[Captions, list[Captions]]]:
    """A caption that comes again starts the next form, or the next block of its rows."""
    forms: list[tuple[Captions, list[Captions]]] = [({}, [{}])]
    for cell, is_of_rows, key in captions:
        single, tables = forms[-1]
        earlier = (tables[-1] if is_of_rows else single).get(key)
        if earlier and earlier.row == cell.row:
            raise InputError(
                f"подпись {quoted(cell.label)} уже есть в ячейке {earlier.address}. "
                "Разместите формы одну под другой или на разных листах",
                cell.place,
            )
        if earlier and is_of_rows:
            tables.append({})
        elif earlier:
            forms.append(({}, [{}]))
        (forms[-1][1][-1] if is_of_rows else forms[-1][0])[key] = cell
    return forms
