"""Metered energy by hours, from a макет 80020, a table, or an archive of them."""

from collections.abc import Iterator, Mapping
from decimal import Decimal, localcontext
from typing import Any

from core import jsonio
from core.calculation import Calculator, Option
from core.explain import Formula, Mark, Term, Trace
from core.files import Upload
from core.jsonio import Json
from core.numbers import EXACT, format_number
from core.snapshot import Node
from settlements.calculators.hours import HOURS_IN_DAY
from settlements.calculators.metering.files import read_series
from settlements.calculators.metering.series import Channel, EnergyUnit, Series
from settlements.calculators.metering.tables import Numbering

TOTAL = Formula("Объём за сутки", "{hours}", "данные коммерческого учёта", Mark.INPUT, "кВт·ч")


def read(upload: Upload, options: Mapping[str, str]) -> Any:
    if upload.name.lower().endswith(".json"):
        return jsonio.loads(upload.content)
    given = Node(dict(options))
    numbering = given["hours"].choice(Numbering) if given["hours"] else None
    unit = given["unit"].choice(EnergyUnit) if given["unit"] else EnergyUnit.KWH
    return {"series": [_in_kwh(series, unit) for series in read_series(upload, numbering)]}


def _in_kwh(series: Series, default: EnergyUnit) -> Json:
    shift = 3 if (series.unit or default) is EnergyUnit.MWH else 0
    return {
        "code": series.code,
        "channel": series.channel,
        "name": series.name,
        "day": series.day,
        "hourly_kwh": [None if v is None else v.scaleb(shift, EXACT) for v in series.values],
        "non_commercial_hours": sorted(series.non_commercial),
    }


def calculate(snapshot: Node) -> Json:
    trace = Trace()
    days: dict[object, Json] = {}
    for node in snapshot.only("series")["series"]:
        day = _day(node, trace)
        if days.setdefault((day["code"], day["channel"], day["day"]), day) is not day:
            raise node.error("данные за эти сутки уже встречались")
    return {"series": list(days.values()), "steps": trace.as_json()}


def _day(node: Node, trace: Trace) -> Json:
    node.only("code", "channel", "name", "day", "hourly_kwh", "non_commercial_hours")
    values = [value.decimal(signed=True) if value else None for value in node["hourly_kwh"]]
    if len(values) != HOURS_IN_DAY:
        raise node["hourly_kwh"].error(f"нужно 24 значения, а указано {len(values)}")
    flagged = node["non_commercial_hours"]
    non_commercial = sorted({hour.integer() for hour in flagged or ()})
    if any(hour >= HOURS_IN_DAY for hour in non_commercial):
        raise flagged.error("часы нумеруются с 0 по 23")
    day: Json = {
        "code": node["code"].text() if node["code"] else "",
        "channel": node["channel"].choice(Channel) if node["channel"] else None,
        "name": node["name"].text() if node["name"] else "",
        "day": node["day"].date(),
        "hourly_kwh": values,
        "total_kwh": None,
        "missing_hours": [hour for hour, value in enumerate(values) if value is None],
        "non_commercial_hours": non_commercial,
    }
    if not day["missing_hours"]:
        with localcontext(EXACT):
            total = sum(filter(None, values), Decimal(0))
        term = Term("Σ объёмов за 24 часа", total, node["hourly_kwh"].path)
        day["total_kwh"] = trace(node.path, TOTAL, total, subject=_label(day), hours=term)
    return day


def report(result: Json) -> Iterator[str]:
    for day in result["series"]:
        total = day["total_kwh"]
        yield f"{_label(day)}: " + (
            "итога нет" if total is None else f"{format_number(total)} кВт·ч"
        )
        for key, what in (
            ("missing_hours", "нет данных за часы"),
            ("non_commercial_hours", "некоммерческие значения за часы"),
        ):
            if day[key]:
                yield f"  {what} (с 0): {', '.join(map(str, day[key]))}"


def _label(day: Json) -> str:
    return Series(day["code"], day["channel"], day["day"], "").label


CALCULATOR = Calculator(
    "metering",
    "Почасовые данные коммерческого учёта",
    calculate,
    report,
    read,
    options=(
        Option("hours", "нумерация часов в таблице, если она не видна из файла: 0-23 или 1-24"),
        Option(
            "unit", "единица таблицы, если она не названа в заголовке: kwh (по умолчанию) или mwh"
        ),
    ),
)
