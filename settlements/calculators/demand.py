"""The demand indicator (показатель востребованности) and the differentiation indicator's limits.

Регламент определения объемов фактически поставленной мощности, clauses 9.3 and 9.4. Which days
count is stated there. The ratio that they go into is reconstructed.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from operator import attrgetter

from core.calculation import Calculator
from core.choices import Choice
from core.dates import Month, format_date
from core.errors import InputError, InputErrors
from core.explain import Formula, Mark, Step, Term
from core.jsonio import Json
from core.numbers import format_number, round_half_up
from core.snapshot import Node
from registry.rules.vocabulary import PriceZone
from settlements.calculators.capacity import clauses
from settlements.calculators.capacity.reading import positive, price_zone, read_rows
from settlements.calculators.differentiation import Circumstances, differentiation

CONTROL_MONTHS = 48
SUMMER = {PriceZone.FIRST: range(5, 10), PriceZone.SECOND: range(6, 9)}
INDICATOR = Formula("Показатель востребованности", "", clauses.delivery("9.4"), Mark.RECONSTRUCTED)
_DAY = timedelta(days=1)


class UnitState(Choice):
    """A unit's day. Every state but the first lasts the whole day."""

    RUNNING = "running", "В работе", "работа", "включена", "включено"
    RESERVE = "reserve", "В резерве", "резерв", "холодный резерв"
    AGREED_REPAIR = "agreed_repair", "Согласованный ремонт", "плановый ремонт"
    MODERNISATION = "modernisation", "Согласованный ремонт для модернизации", "модернизация"
    OUTAGE = "outage", "Несогласованный ремонт или вынужденный простой", "вынужденный простой"
    NOT_ON_MARKET = "not_on_market", "Не на оптовом рынке", "не на рынке"


@dataclass(frozen=True)
class Period:
    first: date
    last: date
    state: UnitState


@dataclass(frozen=True)
class Unit:
    name: str
    installed_mw: Decimal
    thermal: bool
    periods: Sequence[Period]


@dataclass(frozen=True)
class Gtp:
    """`heating` means that it has only heating or back-pressure turbines."""

    gtp: str
    zone: PriceZone
    heating: bool
    units: Sequence[Unit]
    official_repair_limit: int | None = None


@dataclass(frozen=True)
class Demand:
    gtp: str
    indicator: Decimal
    control_days: int
    repair_limit: int | None
    qualifying_days: Mapping[str, int]
    explanation: Step


def demand_indicators(month: Month, gtps: Sequence[Gtp]) -> list[Demand]:
    """The repair limit is a mean over the ГТП given, so give the whole zone or official limits."""
    gtps = sorted(gtps, key=attrgetter("gtp"))
    days: dict[tuple[str, str], Counter[UnitState]] = {}
    errors = []
    for gtp in gtps:
        spans = _control_period(month, gtp)
        for unit in gtp.units:
            try:
                days[gtp.gtp, unit.name] = _count_days(unit, spans)
            except InputError as error:
                errors.append(error.at(f"ГТП {gtp.gtp}, ЕГО {unit.name}"))
    if errors:
        raise InputErrors(errors)
    limits = _repair_limits(gtps, days)
    return [_demand(gtp, days, limits.get((gtp.zone, gtp.heating))) for gtp in gtps]


def _control_period(month: Month, gtp: Gtp) -> list[tuple[date, date]]:
    """Its unbroken stretches, each as its first and last day."""
    spans: list[tuple[date, date]] = []
    for past in (month - back for back in range(CONTROL_MONTHS, 0, -1)):
        if gtp.heating and past.number in SUMMER[gtp.zone]:
            continue
        continues = spans and spans[-1][1] + _DAY == past.first_day
        spans.append((spans.pop()[0] if continues else past.first_day, past.last_day))
    return spans


def _count_days(unit: Unit, spans: list[tuple[date, date]]) -> Counter[UnitState]:
    days: Counter[UnitState] = Counter()
    periods = sorted(unit.periods, key=attrgetter("first"))
    for first, last in spans:
        expected = first
        for period in periods:
            start, end = max(period.first, first), min(period.last, last)
            if start > end:
                continue
            if start < expected:
                raise InputError(f"состояние за {format_date(start)} указано дважды")
            if start > expected:
                raise _gap(expected, start - _DAY)
            days[period.state] += (end - start).days + 1
            expected = end + _DAY
        if expected <= last:
            raise _gap(expected, last)
    return days


def _gap(first: date, last: date) -> InputError:
    return InputError(f"не указано состояние с {format_date(first)} по {format_date(last)}")


def _repair_limits(
    gtps: Sequence[Gtp], days: Mapping[tuple[str, str], Counter[UnitState]]
) -> dict[tuple[PriceZone, bool], int]:
    """The capacity-weighted mean of thermal units' days off, by zone and type of ГТП."""
    groups = defaultdict(list)
    for gtp in gtps:
        for unit in filter(attrgetter("thermal"), gtp.units):
            count = days[gtp.gtp, unit.name]
            off = count[UnitState.AGREED_REPAIR] + count[UnitState.OUTAGE]
            groups[gtp.zone, gtp.heating].append((unit.installed_mw, off))
    return {group: int(round_half_up(_weighted_mean(rows), 0)) for group, rows in groups.items()}


def _weighted_mean(rows: Sequence[tuple[Decimal, int]]) -> Fraction:
    return Fraction(sum(Fraction(mw) * n for mw, n in rows), sum(Fraction(mw) for mw, _ in rows))


def _demand(
    gtp: Gtp, days: Mapping[tuple[str, str], Counter[UnitState]], limit: int | None
) -> Demand:
    if gtp.official_repair_limit is not None:
        limit = gtp.official_repair_limit
    if not gtp.units:
        raise InputError("не указано ни одной ЕГО", f"ГТП {gtp.gtp}")
    units = sorted(gtp.units, key=attrgetter("name"))
    qualifying, terms = {}, dict[str, Term]()
    for number, unit in enumerate(units):
        count = days[gtp.gtp, unit.name]
        repair = count[UnitState.AGREED_REPAIR] + count[UnitState.MODERNISATION]
        if repair and limit is None:
            raise InputError(
                "предельную длительность ремонта не из чего вычислить: нет ЕГО ТЭС в ГТП того же "
                "типа и той же зоны. Укажите её по данным СО (repair_limit)",
                f"ГТП {gtp.gtp}",
            )
        qualifying[unit.name] = (
            count[UnitState.RUNNING] + count[UnitState.NOT_ON_MARKET] + min(repair, limit or 0)
        )
        terms[f"mw{number}"] = Term(f"Мощность {unit.name}", unit.installed_mw)
        terms[f"days{number}"] = Term(f"Зачтённые сутки {unit.name}", qualifying[unit.name])

    control_days = count.total()
    mean = _weighted_mean([(unit.installed_mw, qualifying[unit.name]) for unit in units])
    indicator = round_half_up(mean / control_days, 4)
    terms["installed"] = Term("Мощность ГТП", sum(unit.installed_mw for unit in units))
    terms["control"] = Term("Сутки контрольного периода", control_days)
    products = " + ".join(f"{{mw{n}}} × {{days{n}}}" for n in range(len(units)))
    formula = replace(INDICATOR, text=f"округл(({products}) / {{installed}} / {{control}}; 4)")
    step = Step(f"demand/{gtp.gtp}", formula, indicator, terms, f"ГТП {gtp.gtp}")
    return Demand(gtp.gtp, indicator, control_days, limit, qualifying, step)


def calculate(snapshot: Node) -> Json:
    snapshot.only("month", "gtps")
    month = snapshot["month"].month()
    rows = read_rows(
        snapshot["gtps"],
        lambda row: (_gtp(row), _differentiation(row["differentiation"], month)),
        lambda pair: f"ГТП {pair[0].gtp}",
    )
    differentiations = {gtp.gtp: value for gtp, value in rows}
    return {
        "month": month,
        "gtps": [
            vars(demand)
            | {
                "differentiation": differentiations[demand.gtp],
                "explanation": demand.explanation.as_json(),
            }
            for demand in demand_indicators(month, [gtp for gtp, _ in rows])
        ],
    }


def _gtp(row: Node) -> Gtp:
    row.only("gtp", "zone", "heating", "units", "repair_limit", "differentiation")
    return Gtp(
        gtp=row["gtp"].text(),
        zone=price_zone(row["zone"]),
        heating=row["heating"].flag(),
        units=read_rows(row["units"], _unit, lambda unit: f"ЕГО {unit.name}"),
        official_repair_limit=row["repair_limit"].integer() if row["repair_limit"] else None,
    )


def _unit(row: Node) -> Unit:
    row.only("name", "installed_mw", "thermal", "periods")
    periods = [_period(period) for period in row["periods"]]
    return Unit(row["name"].text(), positive(row["installed_mw"]), row["thermal"].flag(), periods)


def _period(row: Node) -> Period:
    row.only("from", "to", "state")
    period = Period(row["from"].date(), row["to"].date(), row["state"].choice(UnitState))
    if period.last < period.first:
        raise row.error("период заканчивается раньше, чем начинается")
    return period


def _differentiation(node: Node, month: Month) -> Decimal | None:
    if not node:
        return None
    names = [field.name for field in fields(Circumstances)]
    node.only("value", *names)
    facts = Circumstances(**{name: node[name].flag() for name in names if node[name]})
    value = node["value"].decimal(places=4) if node["value"] else None
    try:
        return differentiation(value, facts, month)
    except InputError as error:
        raise error.at(node["value"].path) from None


def report(result: Json) -> Iterator[str]:
    yield f"Показатели востребованности на {result['month'].label} (формула восстановлена)"
    for row in result["gtps"]:
        numbers = row["explanation"]["numbers"]
        yield f"{row['gtp']}: {format_number(row['indicator'], 4)} = {numbers}"
        if row["repair_limit"] is not None:
            yield f"  предельная длительность ремонта, суток: {row['repair_limit']}"
        if row["differentiation"] is not None:
            yield f"  показатель дифференциации: {format_number(row['differentiation'], 4)}"


CALCULATOR = Calculator("demand", "Показатель востребованности мощности", calculate, report)
