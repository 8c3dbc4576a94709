"""Finding the declared columns in a sheet: under a title, in any order, over merged cells."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import lru_cache
from itertools import islice

from core.errors import InputError
from core.tables.columns import Column
from core.tables.grid import Sheet, column_letters
from core.text import fold, quoted

SEARCHED_ROWS = 50
MAX_DEPTH = 3
MAX_HEADING = 300

_SUFFIX = re.compile(r"(.+?)\s*(?:\(([^()]*)\)|,([^,]*))")
_PUNCTUATION = str.maketrans("", "", '.,:*·⋅∙×"_-()')
_ROUBLES = re.compile(fold("^в?(?:рублях|рублей|рубли|руб|р|₽|rub)(?=/|$)"))
_MEASURE = re.compile(fold("тыс|млн|млрд|коп|вт|руб|₽|%|usd|eur|долл|евро"))
_UNIT_ONLY = re.compile(fold("в?(?:тыс|млн|млрд|коп|[кмг]?втч?|руб|₽|%|шт|мес|/)+"))


@lru_cache(maxsize=4096)
def _key(text: str) -> str:
    return fold(text).translate(_PUNCTUATION)


@lru_cache(maxsize=4096)
def _split(heading: str) -> tuple[str, str]:
    """«Сумма, ₽» is the name «сумма» and the unit «руб»."""
    match = _SUFFIX.fullmatch(heading.rstrip(" *:"))
    if not match:
        return _key(heading), ""
    return _key(match[1]), _unit(match[2] or match[3] or "")


def _unit(text: str) -> str:
    return _ROUBLES.sub("руб", _key(text))


@dataclass
class Header:
    """Where the columns stand. `bottom` is the last row of the header."""

    sheet: Sheet
    top: int = 0
    bottom: int = 0
    positions: dict[str, int] = field(default_factory=dict)
    problems: list[InputError] = field(default_factory=list)
    unknown: dict[int, str] = field(default_factory=dict)


class Headings:
    """Every way in which the declared columns may be titled."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.columns = columns
        self.exact = {_key(column.key): column for column in columns}
        stems: dict[str, list[Column]] = {}
        for column in columns:
            for name in (column.title, *column.aliases):
                self.exact[_key(name)] = column
                stems.setdefault(_split(name)[0], []).append(column)
        self.stems = self.exact | {
            stem: found[0] for stem, found in stems.items() if len({c.key for c in found}) == 1
        }

    def __contains__(self, text: str) -> bool:
        return self.match(text) is not None

    def match(self, text: str) -> tuple[Column, bool] | None:
        """The column, and whether the text names it exactly rather than with another ending."""
        if not text or len(text) > MAX_HEADING:
            return None
        if column := self.exact.get(_key(text)):
            return column, True
        column = self.stems.get(_key(text)) or self.stems.get(_split(text)[0])
        return (column, False) if column else None

    def find(self, sheet: Sheet) -> Header:
        """The first and shallowest band of rows that names the most columns."""
        best = Header(sheet)
        filled = (index for index, row in enumerate(sheet.rows) if row.count("") < len(row))
        for top in islice(filled, SEARCHED_ROWS):
            for bottom in range(top, min(top + MAX_DEPTH, sheet.height)):
                header = self._read(sheet, top, bottom)
                rank, best_rank = ((len(h.positions), h.top - h.bottom) for h in (header, best))
                if rank > best_rank:
                    best = header
                if any(isinstance(value, float) for value in sheet.rows[bottom]):
                    break  # numbers are data, and no header goes on below them
            if len(best.positions) == len(self.columns) and top >= best.bottom:
                break
        if best.positions and _holds_only_units(sheet, best.bottom + 1):
            best = self._read(sheet, best.top, best.bottom + 1)
        self._check_missing(best)
        return best

    def _read(self, sheet: Sheet, top: int, bottom: int) -> Header:
        header = Header(sheet, top, bottom)
        claims: dict[str, list[tuple[bool, int, str]]] = {}
        for index in range(sheet.width):
            names = list(_names(sheet, top, bottom, index))
            matches = [(found, name) for name in names if (found := self.match(name))]
            if matches:
                (column, exact), name = max(matches, key=lambda match: match[0][1])
                claims.setdefault(column.key, []).append((exact, index, name))
            if names:
                header.unknown[index] = names[0]
        for column in self.columns:
            if own := claims.get(column.key):
                _settle(header, column, [claim for claim in own if claim[0]] or own)
        return header

    def _check_missing(self, header: Header) -> None:
        """A misspelt optional column is refused too, or its values would be lost unnoticed."""
        unknown = {_key(name): name for name in header.unknown.values()}
        for column in self.columns:
            if column.key in header.positions:
                continue
            close = get_close_matches(
                _key(column.title), unknown, n=1, cutoff=0.7 if column.required else 0.85
            )
            if close or column.required:
                cause = f"нет столбца {quoted(column.title)}"
                if close:
                    cause += f". Если это {quoted(unknown[close[0]])}, исправьте заголовок"
                header.problems.append(InputError(cause, header.sheet.place(header.bottom)))


def _holds_only_units(sheet: Sheet, row: int) -> bool:
    labels = [cell.label for cell in sheet.row(row) if cell]
    return bool(labels) and all(_UNIT_ONLY.fullmatch(_unit(label)) for label in labels)


def _names(sheet: Sheet, top: int, bottom: int, index: int) -> Iterator[str]:
    """What a column may be called: its headings read downwards, and then each alone."""
    if all(sheet.rows[row][index] == "" for row in range(top, bottom + 1)):
        return
    labels = (sheet.shown(row, index).label for row in range(top, bottom + 1))
    parts = list(dict.fromkeys(filter(None, labels)))
    if len(parts) > 1:
        yield ", ".join(parts)
    yield from reversed(parts)


def _settle(header: Header, column: Column, claims: list[tuple[bool, int, str]]) -> None:
    exact, index, name = claims[0]
    header.positions[column.key] = index
    del header.unknown[index]
    place = header.sheet.place(header.bottom, index)
    if len(claims) > 1:
        letters = ", ".join(column_letters(claim[1]) for claim in claims)
        cause = f"столбец {quoted(column.title)} встречается несколько раз ({letters})"
        header.problems.append(InputError(f"{cause}. Оставьте один", place))
    # The unit may also stand in a row of its own, under the name.
    stacked = next(_names(header.sheet, header.top, header.bottom, index))
    given = _split(stacked)[1] if stacked.startswith(f"{name}, ") else ""
    given = given or ("" if exact else _split(name)[1])
    wanted = _unit(column.unit) or _split(column.title)[1]
    if column.numeric and wanted and given != wanted and _MEASURE.search(given):
        unit = f" в {column.unit}" if column.unit else ""
        cause = f"в заголовке {quoted(stacked)} другая единица измерения"
        header.problems.append(InputError(f"{cause}: нужно {quoted(column.title)}{unit}", place))
