"""Hourly series in a table: a row for each hour, or a row for each day with the hours across."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, time, timedelta
from decimal import Decimal
from typing import NamedTuple

from core.choices import Choice
from core.errors import InputError
from core.files import Upload
from core.tables import Column, Problems, Row, Sheet, Table, parse_table, read_sheets
from core.tables.grid import as_text
from core.tables.header import SEARCHED_ROWS, Headings
from core.text import fold, normalise_code, quoted
from settlements.calculators.hours import HOURS_IN_DAY, Hour
from settlements.calculators.metering.series import Channel, EnergyUnit, Series


class Numbering(Choice):
    FROM_0 = "0", "с 0 по 23", "0-23"
    FROM_1 = "1", "с 1 по 24", "1-24"


class Status(Choice):
    COMMERCIAL = "0", "коммерческое", "коммерческая", "коммерческий"
    NON_COMMERCIAL = "1", "некоммерческое", "некоммерческая", "некоммерческий"


class HourLabel(NamedTuple):
    """«5» may be the hour that starts at 05:00 or the one that ends then. «5–6» is certain."""

    number: int
    is_interval: bool = False
    is_clock: bool = False


_HOUR_LABEL = re.compile(
    fold("(?:hour|час|ч|h)?_?") + r"(?P<start>[0-9]{1,2})(?P<clock>[:.]00(?::00)?)?"
    r"(?:-(?P<end>[0-9]{1,2})(?:[:.]00(?::00)?)?)?" + fold(r"(?:час(?:а|ов)?|ч\.?|h)?")
)
_UNIT = re.compile(fold(r"(тыс\.?|млн\.?)?(квт|мвт|kw|mw)[·⋅∙*×.-]?(?:ч|h)"))


def parse_hour_label(value: object) -> HourLabel:
    if isinstance(value, timedelta):
        value = f"{value / timedelta(hours=1):g}:00"
    text = value.isoformat() if isinstance(value, time) else as_text(value)
    if match := _HOUR_LABEL.fullmatch(re.sub(r"[.,]0$", "", fold(text))):
        start = int(match["start"])
        if match["end"] is None and start <= HOURS_IN_DAY:
            return HourLabel(start, is_clock=bool(match["clock"]))
        if start < HOURS_IN_DAY and int(match["end"]) in (start + 1, (start + 1) % HOURS_IN_DAY):
            return HourLabel(start, is_interval=True)
    raise InputError(f"{quoted(text)} — не час. Нужен номер с 0 по 23 или с 1 по 24")


DAY = Column.date(
    "date",
    "Дата",
    aliases=("Сутки", "Операционные сутки", "Дата и время", "Начало часа", "datetime", "timestamp"),
)
HOUR = Column(
    "hour",
    "Час",
    parse_hour_label,
    expects="номер с 0 по 23 или с 1 по 24",
    aliases=("Номер часа", "Время", "Интервал", "time"),
)
VALUE = Column.decimal(
    "value",
    "Значение",
    signed=True,
    required=False,
    aliases=(
        "Объём", "Выработка", "Производство", "Потребление", "Электроэнергия", "Факт", "План",
        "Цена", "Цена РСВ", "кВт·ч", "МВт·ч", "kwh", "mwh", "volume", "price",
    ),
)  # fmt: skip
CODE = Column.text(
    "code", "Код", required=False, aliases=("Код ГТП", "ГТП", "Код ЕГО", "ЕГО", "Код точки", "gtp")
)
CHANNEL = Column.choice("channel", "Канал", Channel, required=False)
STATUS = Column.choice("status", "Статус", Status, required=False)
_HEADINGS = Headings([DAY, HOUR, VALUE, CODE, CHANNEL, STATUS])


def read_hourly_table(upload: Upload, numbering: Numbering | None = None) -> list[Series]:
    sheets = [s for s in read_sheets(upload, is_heading=_HEADINGS.__contains__) if not s.hidden]
    across = [wide for sheet in sheets if (wide := _with_hours_across(sheet, numbering))]
    problems = Problems()
    if across:
        hours = [
            Column.decimal(f"h{n}", _title(n), signed=True, required=False)
            for n in range(HOURS_IN_DAY)
        ]
        table = parse_table(across, [DAY, CODE, CHANNEL, *hours], problems=problems)
        cells = _wide_cells(table)
    else:
        table = _long_table(sheets, problems)
        cells = _long_cells(table, numbering, problems)
    unit = _unit(next(sheet for sheet in sheets if sheet.name == table.sheet_name), table)

    found: dict[tuple[str, Channel | None, date], Series] = {}
    seen: dict[tuple[str, Channel | None, Hour], int] = {}
    repeated = set()
    for row, hour, value in cells:
        code, channel = normalise_code(row["code"] or ""), row["channel"]
        if (earlier := seen.setdefault((code, channel, hour), row.number)) != row.number:
            if row.number not in repeated:
                problems.add(row.error(f"час {hour.label} уже указан в строке {earlier}"))
            repeated.add(row.number)
            continue
        key = code, channel, hour.day
        series = found.get(key) or found.setdefault(key, Series(*key, row.place(), unit=unit))
        series.values[hour.number] = value
        if value is not None and not across and row["status"] is Status.NON_COMMERCIAL:
            series.non_commercial.add(hour.number)
    problems.raise_if_any()
    return sorted(
        found.values(), key=lambda series: (series.code, series.channel or "", series.day)
    )


Cells = Iterator[tuple[Row, Hour, Decimal | None]]


def _wide_cells(table: Table) -> Cells:
    return ((row, Hour(row["date"], n), row[f"h{n}"]) for row in table for n in range(HOURS_IN_DAY))


def _long_cells(table: Table, numbering: Numbering | None, problems: Problems) -> Cells:
    if "hour" not in table.values:
        return ((row, row["date"], row["value"]) for row in table)
    try:
        shift = _first_number(table.values["hour"], numbering)
    except InputError:
        problems.raise_if_any()  # a row that was left out may be the one that tells
        raise
    return ((row, Hour(row["date"], _start(row["hour"], shift)), row["value"]) for row in table)


def _long_table(sheets: Sequence[Sheet], problems: Problems) -> Table:
    """The hour stands in a column of its own, or together with the date."""
    headers = [_HEADINGS.find(sheet) for sheet in sheets]
    apart = any({"date", "hour"} <= header.positions.keys() for header in headers)
    moment = replace(
        DAY, parse=Hour.parse, aliases=(*DAY.aliases, HOUR.title, *HOUR.aliases, "hour")
    )
    when = [DAY, HOUR] if apart else [moment]
    table = parse_table(sheets, [*when, VALUE, CODE, CHANNEL, STATUS], problems=problems)
    if "value" not in table.positions:
        raise InputError(
            "нет ни столбца «Значение» (или «Объём», «Цена»), ни столбцов с номерами часов"
        )
    if not apart and not any(hour.number for hour in table.values["date"]):
        problems.add(InputError("нет столбца «Час», а в датах не указано время"))
    return table


def _with_hours_across(sheet: Sheet, numbering: Numbering | None) -> Sheet | None:
    """The sheet with its hour headings made uniform, if it has a row of them."""
    for index, row in enumerate(sheet.rows[:SEARCHED_ROWS]):
        labels = {}
        for column, value in enumerate(row):
            try:
                labels[column] = parse_hour_label(value)
            except InputError:
                continue
        if len(set(labels.values())) >= HOURS_IN_DAY // 2:
            try:
                shift = _first_number(list(labels.values()), numbering)
            except InputError as error:
                raise error.at(sheet.place(index)) from None
            heading = [
                _title(_start(labels[c], shift)) if c in labels else v for c, v in enumerate(row)
            ]
            return replace(sheet, rows=[*sheet.rows[:index], heading, *sheet.rows[index + 1 :]])
    return None


def _title(number: int) -> str:
    return f"{number:02}:00–{number + 1:02}:00"


def _start(label: HourLabel, shift: int) -> int:
    return label.number if label.is_interval else label.number - shift


def _first_number(labels: Sequence[HourLabel], numbering: Numbering | None) -> int:
    """Whether the day's first hour is called 0 or 1."""
    numbers = {label.number for label in labels if not label.is_interval}
    possible = {first for first, alien in ((0, HOURS_IN_DAY), (1, 0)) if alien not in numbers}
    if not possible:
        raise InputError("есть и час 0, и час 24. Нумеруйте часы с 0 по 23 или с 1 по 24")
    if numbering:
        if int(numbering) not in possible:
            raise InputError(f"часы нумеруются не {numbering.label}, как было указано")
        return int(numbering)
    if len(possible) > 1 and not all(label.is_interval or label.is_clock for label in labels):
        raise InputError(
            "нет ни часа 0, ни часа 24, поэтому неясно, с какого номера начинаются сутки. "
            "Укажите нумерацию часов или добавьте недостающий час без значения"
        )
    return min(possible)


def _unit(sheet: Sheet, table: Table) -> EnergyUnit | None:
    """The unit named over the values, or else anywhere above the first record."""
    above = range(table.numbers[0] - 1 if table else 0)
    column = table.positions.get("value")
    over_values = [] if column is None else [sheet.shown(row, column) for row in above]
    for cells in (over_values, [cell for row in above for cell in sheet.row(row)]):
        units = set()
        for cell in cells:
            for multiple, name in _UNIT.findall(fold(cell.label)):
                kilo = name in (fold("кВт"), fold("kW"))
                if multiple and not (kilo and multiple.startswith(fold("тыс"))):
                    raise cell.error("значения нужны в кВт·ч или МВт·ч")
                units.add(EnergyUnit.KWH if kilo and not multiple else EnergyUnit.MWH)
        if len(units) > 1:
            raise InputError(
                "над таблицей названы и кВт·ч, и МВт·ч. Оставьте одну единицу", sheet.place()
            )
        if units:
            return units.pop()
    return None
