"""The snapshot of a declared restriction."""

from dataclasses import dataclass
from decimal import Decimal

from core.dates import Month
from core.snapshot import Node
from settlements.calculators.hours import Hour, Period


@dataclass(frozen=True)
class Equipment:
    """A ГТП, or the one block that was tested. An hour without data is not in `output`."""

    installed_mw: Decimal
    declared_mw: Decimal
    base_mw: Decimal | None
    output: dict[Hour, Decimal]
    path: str


@dataclass(frozen=True)
class Declaration:
    month: Month
    gtp: Equipment
    base_mw: Decimal
    tests: tuple[Period, ...]
    block: Equipment | None


MAX_TESTS = 200
_EQUIPMENT = ("installed_mw", "declared_mw", "base_mw", "hourly_mw")


def read(snapshot: Node) -> Declaration:
    snapshot.only("month", *_EQUIPMENT, "tests", "block", "block_only", "group_restriction")
    month = snapshot["month"].month()
    period = Period.of_months(month)
    block = snapshot["block"].only(*_EQUIPMENT)
    if snapshot["group_restriction"] and snapshot["group_restriction"].flag():
        raise snapshot["group_restriction"].error(
            "при общегрупповых ограничениях этот порядок подтверждения не применяется"
        )
    if not block and snapshot["block_only"] and not snapshot["block_only"].flag():
        raise snapshot["block_only"].error(
            "в ГТП есть неблочные ГЕМ, поэтому ограничение подтверждается только испытанием блока"
        )
    tests = list(snapshot["tests"] or ())
    if len(tests) > MAX_TESTS:
        raise snapshot["tests"].error(f"испытаний за месяц не может быть больше {MAX_TESTS}")
    return Declaration(
        month=month,
        gtp=_equipment(snapshot, period),
        base_mw=snapshot["base_mw"].decimal(signed=True),
        tests=tuple(
            sorted({_test(pair, period) for pair in tests}, key=lambda t: (t.first, t.last))
        ),
        block=_equipment(block, period) if block else None,
    )


def _equipment(node: Node, period: Period) -> Equipment:
    installed = node["installed_mw"].decimal()
    # A restriction below zero is a declared excess over the installed capacity (clause 5.2.1).
    declared = node["declared_mw"].decimal(signed=True)
    base = node["base_mw"].decimal(signed=True) if node["base_mw"] else None
    for key, value in (("declared_mw", declared), ("base_mw", base)):
        if value is not None and value > installed:
            raise node[key].error("ограничение больше установленной мощности")
    hourly = node["hourly_mw"]
    values = list(hourly) if hourly else []
    if len(values) > len(period):
        raise hourly.error(f"значений {len(values)}, а часов в месяце {len(period)}")
    output = {
        hour: value.decimal(signed=True)
        for hour, value in zip(period.hours, values, strict=False)
        if value
    }
    return Equipment(installed, declared, base, output, node.path)


def _test(pair: Node, period: Period) -> Period:
    ends = [end.integer() for end in pair]
    if len(ends) != 2:
        raise pair.error("испытание задаётся двумя числами: первым и последним часом")
    first, last = ends
    if first > last:
        raise pair.error("испытание заканчивается раньше, чем начинается")
    if last >= len(period):
        raise pair.error(f"час {last} вне месяца: его часы нумеруются с 0 по {len(period) - 1}")
    return Period(period.first + first, period.first + last)
