"""The cell of form 13Ж that says «да» and lists the units whose operation is linked."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from core.text import fold

YES = "да"

_NO = re.compile(r"\W*(нет|не входит|ложь)\W*", re.IGNORECASE)
_YES = re.compile(r"[«\"]?д[аa]\b[»\"]?[\s,;:.–—-]*(?:с\s)?", re.IGNORECASE)
_BRACKETED = re.compile(r"\((.*)\)\.?", re.DOTALL)
_SEPARATOR = re.compile(r"([,;+\n]|\sи\s)")
_NUMBER_SIGN = re.compile(r"^(?:ЕГО|ст\.)?\s*№*\s*(?=[0-9])", re.IGNORECASE)
_MOST_PIECES_IN_A_NAME = 6
_LONGEST_RANGE = 200


@dataclass(frozen=True)
class Columns:
    """The units' names, and the numbers that the sheet prints above them."""

    names: Sequence[str] = ()
    numbers: Sequence[str] = ()

    def find(self, text: str) -> int | None:
        return self._indexes.get(fold(text), self._indexes.get(fold(_NUMBER_SIGN.sub("", text))))

    def link(self, index: int, typed: str = "") -> str:
        """As typed, if the rules would take that for the same unit."""
        is_number = typed == str(index + 1) and self._indexes.get(typed) == index
        if typed and (is_number or fold(typed) == fold(self.names[index])):
            return typed
        return self.names[index] or str(index + 1)

    @cached_property
    def _indexes(self) -> Mapping[str, int]:
        """«Г-1» also stands for «ПГУ-1 Г-1 (ГТ)», unless another unit could be meant."""
        short: dict[str, set[int]] = {}
        for index, name in enumerate(self.names):
            bare = re.sub(r"\([^()]*\)$", "", name)
            for spelling in filter(None, (bare, *bare.split()[-1:])):
                if not spelling.isdigit():
                    short.setdefault(fold(spelling), set()).add(index)
        return (
            {key: min(found) for key, found in short.items() if len(found) == 1}
            | {number or str(index + 1): index for index, number in enumerate(self.numbers)}
            | {fold(name): index for index, name in enumerate(self.names) if name}
        )


NO_COLUMNS = Columns()


def read_links(text: str, columns: Columns) -> list[str]:
    """A bare «да» stays in the list, where no unit answers to it, and so is reported."""
    if _NO.fullmatch(text):
        return []
    if columns.find(text) is None and (yes := _YES.match(text)):
        text = text[yes.end() :]
    if columns.find(text) is None and (bracketed := _BRACKETED.fullmatch(text)):
        text = bracketed[1]
    return [link for piece in _pieces(text, columns) for link in _links(piece, columns)] or [YES]


def _pieces(text: str, columns: Columns) -> Iterator[str]:
    """The longest runs that are a unit's name, since a name may hold a comma of its own."""
    parts = _SEPARATOR.split(text)
    start = 0
    while start < len(parts):
        longest = min(len(parts), start + 2 * _MOST_PIECES_IN_A_NAME - 1)
        ends = range(longest, start + 1, -2)
        known = (end for end in ends if columns.find("".join(parts[start:end])) is not None)
        end = next(known, start + 1)
        if piece := "".join(parts[start:end]).strip():
            yield piece
        start = end + 1


def _links(piece: str, columns: Columns) -> list[str]:
    if (index := columns.find(piece)) is not None:
        return [columns.link(index, piece)]
    bare = piece.strip('«»". ')
    for words in ([bare], bare.split(), bare.split(".")):
        found = [columns.find(word) for word in words]
        if found and None not in found:
            return [columns.link(index) for index in found if index is not None]
    for dash in re.finditer("[-–—]", bare[:_LONGEST_RANGE]):
        first, last = columns.find(bare[: dash.start()]), columns.find(bare[dash.end() :].strip())
        if first is not None and last is not None and first < last:
            return [columns.link(index) for index in range(first, last + 1)]
    return [piece]
