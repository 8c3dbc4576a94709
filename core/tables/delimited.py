"""CSV in any common encoding, with commas, semicolons or tabs, and any line ending."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

from core.errors import InputError
from core.files import decode_text
from core.tables.grid import Sheet, Value
from core.tables.limits import Limits

_DELIMITERS = "\t;,"  # a comma is the likeliest to be a part of a value, so it comes last
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 100, 200_000
_MAX_LINE = 1_000_000
_MAX_SHARED_TEXTS = 200_000
_DECLARATION = re.compile(r'"?sep=([^\r\n"])"?[\r\n]', re.IGNORECASE)
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table|meta)", re.IGNORECASE)
_LINE = re.compile(rf"(?!\Z)[^\r\n]{{0,{_MAX_LINE + 1}}}(?:\r{{0,2}}\n|\r)?")


def read_delimited(content: bytes, limits: Limits, is_heading: Callable[[str], bool]) -> Sheet:
    text = decode_text(content).removesuffix("\x1a")
    if _MARKUP.match(text):
        raise InputError("это страница HTML или XML. Откройте её в Excel и сохраните как XLSX")
    limits.check(rows=text.count("\n") or text.count("\r"))
    declared = _DECLARATION.match(text)
    delimiter = declared[1] if declared else _delimiter(text[:_SAMPLE_CHARACTERS], is_heading)
    limits.check(cells=text.count(delimiter))
    try:
        rows = _rows(text, delimiter, limits, strict=True)
    except csv.Error:
        rows = _rows(text, delimiter, limits, strict=False)
    lengths = list(map(len, rows))
    width = max(lengths, default=0)
    for row in rows:
        if len(row) < width:
            row.extend([""] * (width - len(row)))
    return Sheet("", rows, lengths=lengths)


def _rows(text: str, delimiter: str, limits: Limits, *, strict: bool) -> list[list[Value]]:
    """Leniency lets `"Ромашка" ООО` through, but not a quote that swallows the next lines."""
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
    rows: list[list[Value]] = []
    texts: dict[str, str] = {}
    shared = texts.setdefault  # a repeated text is kept once, which saves most of the memory
    width = most_rows = 0
    try:
        for row in reader:
            if not strict and any("\n" in value or "\r" in value for value in row):
                raise csv.Error
            if len(row) > width or len(rows) >= most_rows:
                width = max(width, len(row), 1)
                limits.check(rows=len(rows) + 1, columns=width, cells=(len(rows) + 1) * width)
                most_rows = min(limits.rows, limits.cells // width)
            if len(texts) > _MAX_SHARED_TEXTS:
                texts.clear()
            rows.append([*map(shared, row, row)])
    except csv.Error:
        if strict:
            raise
        raise InputError(
            "не закрыта кавычка или значение слишком длинное", f"строка {len(rows) + 1}"
        ) from None
    return rows


def _lines(text: str) -> Iterator[str]:
    for number, match in enumerate(_LINE.finditer(text), 1):
        if len(line := match[0]) > _MAX_LINE:
            raise InputError("строка длиннее миллиона знаков", f"строка {number}")
        yield line


def _delimiter(sample: str, is_heading: Callable[[str], bool]) -> str:
    """The one that reveals the most headings, and then the first that cuts the lines evenly."""
    headings, even = {}, {}
    for delimiter in _DELIMITERS:
        rows: list[list[str]] = []
        with suppress(csv.Error):
            reader = csv.reader(_lines(sample), delimiter=delimiter, skipinitialspace=True)
            rows.extend(islice(filter(None, reader), _SAMPLE_ROWS))
        headings[delimiter] = max((sum(map(is_heading, row)) for row in rows), default=0)
        even[delimiter] = max(Counter(len(r) for r in rows if len(r) > 1).values(), default=0)
    best = [each for each in _DELIMITERS if headings[each] == max(headings.values())]
    if headings[best[0]] and not any(even[each] for each in best if each != ","):
        return best[0]  # in a table of one column, commas are decimal
    return next(each for each in best if 2 * even[each] >= max(even[other] for other in best))
