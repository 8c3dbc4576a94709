"""Макет 80020: a day of metered energy as XML, in whole kWh.

What is known of the layout comes from public files and parsers, not from its regulation.
"""

import io
import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from core.dates import parse_date
from core.errors import InputError
from core.files import MEGABYTE, decode_text
from core.numbers import format_number, parse_decimal
from core.tables import Problems
from core.text import is_blank, normalise_code, printable, quoted
from settlements.calculators.hours import HOURS_IN_DAY
from settlements.calculators.metering.series import Channel, EnergyUnit, Series

MAX_BYTES = 32 * MEGABYTE
MAX_ELEMENTS = 1_000_000
MAX_DEPTH = 20
MOSCOW_ZONE = "1"
MINUTES = 60

# The declaration is dropped: an editor that saves the file anew rarely corrects its encoding.
_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")
_CLOCK = re.compile(r"([01][0-9]|2[0-4]):?([0-5][0-9])")
_STATUSES = {"0": False, "1": True}


def is_xml(content: bytes) -> bool:
    return content[:400].translate(None, b"\x00\xef\xbb\xbf\xff\xfe").lstrip().startswith(b"<")


def read_80020(content: bytes) -> list[Series]:
    message = _parse(content)
    if message.tag != "message" or message.get("class", "").strip() != "80020":
        raise InputError('это XML, но не макет 80020: нет элемента <message class="80020">')
    day = _day(message.findtext("datetime/day"))
    found, problems = [], Problems()
    for area in message.iter("area"):
        if (zone := area.get("timezone", "").strip() or MOSCOW_ZONE) != MOSCOW_ZONE:
            raise InputError(
                f"часовой пояс {quoted(zone)} не поддерживается: "
                f'выгрузите макет по московскому времени (timezone="{MOSCOW_ZONE}")'
            )
        for series, element in _all_series(area, day):
            _fill(series, element, problems)
            found.append(series)
    problems.raise_if_any()
    if not found:
        raise InputError("в макете нет ни точек измерения, ни групп точек поставки, ни перетоков")
    return found


def _parse(content: bytes) -> Element:
    if len(content) > MAX_BYTES:
        raise InputError(f"макет больше {MAX_BYTES // MEGABYTE} МБ")
    text = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), decode_text(content))
    if text.count("<") - text.count("</") > MAX_ELEMENTS:
        raise InputError(f"в макете больше {format_number(MAX_ELEMENTS)} элементов")
    depth = 0
    try:
        for event, element in iterparse(io.StringIO(text), ("start", "end"), forbid_dtd=True):
            depth += 1 if event == "start" else -1
            if event == "start":
                element.tag = element.tag.rpartition("}")[2]
            if depth > MAX_DEPTH:
                raise InputError(f"вложенность элементов глубже {MAX_DEPTH} уровней")
    except DefusedXmlException:
        raise InputError("в макете не допускаются DOCTYPE и сущности XML") from None
    except ParseError as error:
        line, column = error.position
        raise InputError(
            "нарушен формат XML: файл повреждён или загружен не полностью",
            f"строка {line}, позиция {column + 1}",
        ) from None
    root: Element = element  # it is the last to end
    return root


def _day(text: str | None) -> date:
    if text is None or is_blank(text):
        raise InputError("не указаны сутки", "элемент datetime/day")
    try:
        return parse_date(re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text.strip()))
    except InputError as error:
        raise error.at("элемент datetime/day") from None


def _all_series(area: Element, day: date) -> Iterator[tuple[Series, Element]]:
    def series(owner: Element, code: str, channel: Channel | None = None) -> Series:
        place = f"{owner.tag} {quoted(code)}" + (f", канал {channel}" if channel else "")
        name = printable(owner.get("name", "")).strip()
        return Series(code, channel, day, place, name, EnergyUnit.KWH, metered=True)

    for element in area:
        if element.tag == "measuringpoint":
            code = _code(element, "code")
            for channel in element.findall("measuringchannel"):
                try:
                    kind = Channel.parse(channel.get("code", ""))
                except InputError as error:
                    raise error.at(f"measuringpoint {quoted(code)}, код канала") from None
                yield series(element, code, kind), channel
        elif element.tag == "peretok":
            yield (
                series(element, f"{_code(element, 'codefrom')}-{_code(element, 'codeto')}"),
                element,
            )
        elif element.find("period") is not None:  # a delivery group, or a single delivery point
            yield series(element, _code(element, "code")), element


def _code(element: Element, attribute: str) -> str:
    if code := normalise_code(element.get(attribute, "")):
        return code
    raise InputError(
        f"не указан атрибут {attribute}", f"{element.tag} {quoted(element.get('name', ''))}"
    )


def _fill(series: Series, element: Element, problems: Problems) -> None:
    """An hour has a value only when its periods cover all of it and none of them is empty."""
    covered = [0] * HOURS_IN_DAY  # a bit for each minute
    parts: list[list[Decimal | None]] = [[] for _ in covered]
    for period in element.findall("period"):
        start, end = period.get("start", "").strip(), period.get("end", "").strip()
        try:
            hour, minutes = _minutes(start, end)
            if covered[hour] & minutes:
                raise InputError("это время в макете уже встречалось")
            covered[hour] |= minutes
            value, non_commercial = _value(period, signed=series.channel is None)
        except InputError as error:
            problems.add(error.at(f"{series.place}, период {quoted(f'{start}–{end}')}"))
            continue
        parts[hour].append(value)
        if non_commercial and value is not None:
            series.non_commercial.add(hour)
    for hour, values in enumerate(parts):
        if covered[hour].bit_count() == MINUTES and None not in values:
            series.values[hour] = sum(filter(None, values), Decimal(0))
        else:
            series.non_commercial.discard(hour)


def _minutes(start: str, end: str) -> tuple[int, int]:
    """The hour that a period lies in, and a bit for each of its minutes."""
    first, last = _CLOCK.fullmatch(start), _CLOCK.fullmatch(end)
    if not first or not last:
        raise InputError("начало и конец периода записываются как ЧЧММ")
    hour, begins = int(first[1]), int(first[2])
    ends = (int(last[1]) * MINUTES + int(last[2]) or HOURS_IN_DAY * MINUTES) - hour * MINUTES
    if hour >= HOURS_IN_DAY or not begins < ends <= MINUTES:
        raise InputError("период должен лежать внутри одного часа")
    return hour, (1 << ends) - (1 << begins)


def _value(period: Element, *, signed: bool) -> tuple[Decimal | None, bool]:
    values = period.findall("value")
    if len(values) > 1:
        raise InputError("в периоде несколько значений")
    if not values or is_blank(values[0].text):
        return None, False
    status = values[0].get("status", "").strip() or "0"
    if status not in _STATUSES:
        raise InputError(f"статус {quoted(status)} неизвестен: допустимы 0 и 1")
    return parse_decimal(values[0].text, places=0, signed=signed), _STATUSES[status]
