"""Telling a table's records from what people put around them: totals, gaps and signatures."""

import re
from collections.abc import Sequence
from functools import lru_cache

from core.tables.columns import Column
from core.tables.grid import Value, as_text
from core.tables.header import Header
from core.text import fold, is_blank

_TOTALS = {fold(word) for word in ("итого", "итог", "всего", "total", "подытог")}
_TOTAL_SEQUELS = {fold(word) for word in ("по", "за", "на", "с", "без", "к", "в", "руб", "₽")}
_GRAND_TOTAL = fold("общий итог")
_WORD_GAP = re.compile(r"[\s:,.()]+")


def is_total(value: Value) -> bool:
    """«Итого:» and «Всего по договору» are totals. «Итого-Энерго» is a name."""
    if not isinstance(value, str):
        return False
    first, second, *_ = [*map(fold, _WORD_GAP.split(value.strip(), 2)), ""]
    if first in _TOTALS:
        return not second or second in _TOTAL_SEQUELS
    return first + second == _GRAND_TOTAL


def find_records(header: Header, columns: Sequence[Column]) -> tuple[list[int], list[str]]:
    """The indexes of the rows that hold records, and notes on the filled rows that do not."""
    rows = header.sheet.rows
    positions = sorted(header.positions.values())
    heading = rows[header.bottom]

    @lru_cache(maxsize=50_000)
    def is_ordinary(value: Value) -> bool:
        return not (is_blank(value) or is_total(value) or value in heading)

    textual = [c for c in columns if not c.numeric and c.key in header.positions]
    words = [header.positions[column.key] for column in textual]

    def holds_only_sums(row: list[Value]) -> bool:
        """The word «Итого» may also stand to the right of its sum, or of a row's number."""
        labels = [row[position] for position in words if not is_blank(row[position])]
        return bool(labels) and all(map(is_total, labels))

    records, totals = [], []
    lead = min((header.positions[c.key] for c in textual if c.required), default=positions[0])
    for index in range(header.bottom + 1, len(rows)):
        row = rows[index]
        if is_ordinary(row[lead]) and (not lead or not any(map(is_total, row[:lead]))):
            records.append(index)
        elif row == heading or all(is_blank(row[position]) for position in positions):
            continue
        elif is_total(next(value for value in row if not is_blank(value))) or holds_only_sums(row):
            totals.append(index)
        else:
            records.append(index)
    if records and _numbers_the_columns(rows[records[0]]):
        del records[0]
    remarks = _take_closing_remarks(records, header, columns)
    skipped = {"Итоговые строки пропущены": totals, "Текст под таблицей пропущен": remarks}
    return records, [f"{what}: {_listed(found)}." for what, found in skipped.items() if found]


def _numbers_the_columns(row: list[Value]) -> bool:
    """Official forms put «1 2 3 …» under the headings."""
    texts = [as_text(value) for value in row if not is_blank(value)]
    return len(texts) >= 3 and texts == [str(number + 1) for number in range(len(texts))]


def _take_closing_remarks(
    records: list[int], header: Header, columns: Sequence[Column]
) -> list[int]:
    """Lines of prose that stand apart under the table, such as «Исполнитель: Иванова»."""
    required = [header.positions[column.key] for column in columns if column.required]
    figures = [header.positions[c.key] for c in columns if c.numeric and c.key in header.positions]

    def is_remark(row: list[Value]) -> bool:
        filled = [value for value in row if not is_blank(value)]
        return (
            all(isinstance(value, str) for value in filled)
            and " " in as_text(filled[0])
            and 2 * sum(not is_blank(row[position]) for position in required) <= len(required)
            and not any(re.search("[0-9]", str(row[p])) for p in figures if row[p] != filled[0])
        )

    start = len(records)
    while start > 1 and is_remark(header.sheet.rows[records[start - 1]]):
        start -= 1
    # What follows the last record with no gap is an unfinished record, and must be reported.
    while start < len(records) and records[start] == records[start - 1] + 1:
        start += 1
    remarks = records[start:]
    del records[start:]
    return remarks


def _listed(indexes: list[int]) -> str:
    numbers = ", ".join(str(index + 1) for index in indexes[:10])
    more = " и другие" if len(indexes) > 10 else ""
    return f"{'строки' if len(indexes) > 1 else 'строка'} {numbers}{more}"
