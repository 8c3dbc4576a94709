"""Reading stored hours: as uploaded for a ГТП or a ЕГО, or else summed over its points."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from decimal import Decimal, localcontext
from functools import cached_property
from typing import NamedTuple

from core.choices import Choice
from core.numbers import EXACT, round_half_up
from registry.models import Gtp
from settlements.calculators.hours import HOURS_IN_DAY, Hour, Period, Quantity, name_hours
from settlements.hourly.models import HourlyDay, MeasuringPoint
from settlements.hourly.scope import Scope


class Reading(NamedTuple):
    value: Decimal
    commercial: bool

    @property
    def rounded(self) -> Decimal:
        """Short enough for a grid of 24 columns."""
        return round_half_up(self.value, 0 if abs(self.value) >= 100 else 1)


def readings(
    scope: Scope, gtp: Gtp | None, source: str, quantity: Quantity, period: Period
) -> dict[Hour, Reading]:
    """With no ГТП, `source` is a price zone, whose prices everyone may see."""
    points = []
    if gtp and quantity is Quantity.METERED:
        points = list(MeasuringPoint.objects.filter(gtp=gtp, target=source))
    rows = HourlyDay.objects.filter(
        gtp=gtp,
        quantity=quantity,
        day__range=(period.first.day, period.last.day),
        source__in={source, *(point.code for point in points)},
    )
    stored = {(row.source, row.channel, row.day): row for row in rows}
    found = {}
    for day in {day for _, _, day in stored if not gtp or scope.holds(gtp.pk, day)}:
        own = stored.get((source, "", day))
        parts = [(p.sign, stored.get((p.code, p.channel, day))) for p in points if p.counts_on(day)]
        for number in range(HOURS_IN_DAY):
            candidates = filter(None, (_sum([(1, own)], number), _sum(parts, number)))
            best = max(candidates, key=lambda reading: reading.commercial, default=None)
            if best and Hour(day, number) in period:
                found[Hour(day, number)] = best
    return found


def _sum(parts: list[tuple[int, HourlyDay | None]], number: int) -> Reading | None:
    """An hour is known only when every part of it is."""
    total, commercial = Decimal(0), True
    with localcontext(EXACT):
        for sign, row in parts:
            if row is None or row.hours[number] is None:
                return None
            total += sign * Decimal(row.hours[number])
            commercial &= number not in row.non_commercial
    return Reading(total, commercial) if parts else None


class State(Choice):
    PRESENT = "present", "есть данные"
    NON_COMMERCIAL = "non-commercial", "некоммерческое значение"
    MISSING = "missing", "нет данных"


@dataclass(frozen=True)
class Coverage:
    period: Period
    found: dict[Hour, Reading]

    def state(self, hour: Hour) -> State:
        if hour not in self.found:
            return State.MISSING
        return State.PRESENT if self.found[hour].commercial else State.NON_COMMERCIAL

    @cached_property
    def counts(self) -> Counter[str]:
        states = Counter(map(self.state, self.period.hours))
        return Counter({state.name.lower(): states[state] for state in State})

    @property
    def gaps(self) -> list[tuple[State, str]]:
        """The missing and the non-commercial hours, in words."""
        return [
            (state, name_hours(hours, limit=20))
            for state in (State.MISSING, State.NON_COMMERCIAL)
            if (hours := [hour for hour in self.period.hours if self.state(hour) is state])
        ]

    @cached_property
    def grid(self) -> list[tuple[date, list[tuple[State, Reading | None]]]]:
        return [
            (day, [(self.state(h), self.found.get(h)) for h in Period.of_days(day, day).hours])
            for day in self.period.days
        ]
