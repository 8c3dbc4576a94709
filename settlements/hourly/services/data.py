"""Putting uploaded series where they belong. The import flow logs the upload itself."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from functools import cache

from django.db import transaction

from core.dates import format_date
from core.errors import InputError
from core.numbers import EXACT, format_number, mw
from core.text import quoted
from registry.models import Gtp, GtpVersion
from registry.services.gtp import lock
from settlements.calculators.hours import Hour, Quantity
from settlements.calculators.metering.series import EnergyUnit, Series
from settlements.hourly.models import HourlyDay, MeasuringPoint
from settlements.hourly.scope import Scope

# Output this many times the installed capacity is a mistake of units, not an overload.
IMPLAUSIBLE = 2
KEY = ("gtp_id", "source", "channel", "quantity", "day")


@dataclass
class Plan:
    """Unsaved days, the series that belong nowhere, and what forbids the upload."""

    days: list[HourlyDay] = field(default_factory=list)
    skipped: set[str] = field(default_factory=set)
    problems: list[InputError] = field(default_factory=list)


def plan_for_zone(series: Sequence[Series], zone: str) -> Plan:
    plan = Plan()
    if len({(each.code, each.channel) for each in series}) > 1:
        plan.problems.append(InputError("в файле несколько рядов, а нужен один: цены одной зоны"))
    for each in series:
        _add(plan, each, None, zone, Quantity.PRICE)
    return plan


def plan_for_gtps(series: Sequence[Series], quantity: Quantity, code: str, scope: Scope) -> Plan:
    """`code` names the ГТП or ЕГО of a table that has no column of codes."""
    plan, gtp_of = Plan(), cache(scope.gtp_of)
    points = defaultdict(list)
    if quantity is Quantity.METERED:
        for point in MeasuringPoint.objects.filter(gtp__in=scope.gtps()).select_related("gtp"):
            points[point.code, point.channel].append(point)
    if not code and not all(each.code for each in series):
        return Plan(
            problems=[InputError("в таблице нет столбца «Код»: укажите код ГТП или ЕГО в форме")]
        )

    for each in series:
        source = each.code or code
        gtp = None if each.channel else gtp_of(source)
        mapped = [p.gtp for p in points[source, each.channel or ""] if p.counts_on(each.day)]
        if code and gtp and source != code:
            plan.problems.append(
                InputError(f"в форме указан код {code}, а в файле — {source}", each.place)
            )
        elif gtp and not scope.holds(gtp.pk, each.day):
            whose = "за вашей организацией" if scope.participant else "ни за кем"
            cause = f"на {format_date(each.day)} ГТП {gtp} не закреплена {whose}"
            plan.problems.append(InputError(cause, each.place))
        elif owners := {g for g in filter(None, [gtp, *mapped]) if scope.holds(g.pk, each.day)}:
            for owner in owners:
                _add(plan, each, owner, source, quantity)
        elif each.metered or each.channel:
            # A макет usually holds the neighbours' points and the reactive channels too.
            plan.skipped.add(source + (f" (канал {each.channel})" if each.channel else ""))
        else:
            whose = "среди ваших" if scope.participant else "в реестре"
            plan.problems.append(
                InputError(f"кода {quoted(source)} нет {whose} ГТП и ЕГО", each.place)
            )
    if not plan.days and not plan.problems:
        cause = "ни один ряд файла не относится к ГТП или ЕГО. Сначала привяжите точки измерения: "
        plan.problems.append(InputError(cause + ", ".join(sorted(plan.skipped)[:20])))
    plan.problems += _implausible(plan.days)
    return plan


def _add(plan: Plan, series: Series, gtp: Gtp | None, source: str, quantity: Quantity) -> None:
    if series.metered and quantity is not Quantity.METERED:
        cause = f"макет 80020 содержит данные учёта, а выбрано «{quantity.label}»"
        plan.problems.append(InputError(cause, series.place))
    shift = 0 if series.unit is not EnergyUnit.KWH else 3 if quantity is Quantity.PRICE else -3
    for number, value in enumerate(series.values):
        if value is not None and value < 0 and quantity is not Quantity.METERED:
            cause = f"значение за {Hour(series.day, number).label} отрицательно"
            plan.problems.append(InputError(cause, series.place))
    plan.days.append(
        HourlyDay(
            gtp=gtp,
            source=source,
            channel=series.channel or "",
            quantity=quantity,
            day=series.day,
            hours=[None if v is None else f"{v.scaleb(shift, EXACT):f}" for v in series.values],
            non_commercial=sorted(series.non_commercial),
        )
    )


def _implausible(days: Sequence[HourlyDay]) -> Iterator[InputError]:
    peaks: dict[Gtp, tuple[Decimal, date]] = {}
    for row in days:
        if row.gtp and row.quantity != Quantity.PRICE:
            peak = max(map(Decimal, filter(None, row.hours)), default=Decimal(0)), row.day
            peaks[row.gtp] = max(peaks.get(row.gtp, peak), peak)
    for gtp, (value, day) in peaks.items():
        capacities = GtpVersion.objects.filter(gtp=gtp).values_list("installed_mw", flat=True)
        installed = max(filter(None, capacities), default=None)
        if installed and value > IMPLAUSIBLE * installed:
            yield InputError(
                f"{format_date(day)} указано {format_number(value)} МВт·ч за час, а установленная "
                f"мощность ГТП {gtp} — {mw(installed)}. Если значения в "
                "кВт·ч, напишите это в заголовке"
            )


def stored_counterparts(days: Sequence[HourlyDay]) -> list[HourlyDay | None]:
    if not days:
        return []
    dates = [row.day for row in days]
    stored = HourlyDay.objects.filter(
        source__in={row.source for row in days}, day__range=(min(dates), max(dates))
    )
    by_key = {_key(row): row for row in stored}
    return [by_key.get(_key(row)) for row in days]


def replaced_hours(days: Sequence[HourlyDay]) -> int:
    return sum(
        new is not None and old is not None and Decimal(new) != Decimal(old)
        for row, stored in zip(days, stored_counterparts(days), strict=True)
        if stored
        for new, old in zip(row.hours, stored.hours, strict=True)
    )


@transaction.atomic
def store_days(*, days: Sequence[HourlyDay], now: datetime) -> int:
    """An hour that the upload lacks keeps its stored value. Returns the number of hours given."""
    for gtp in sorted({row.gtp for row in days if row.gtp}, key=lambda gtp: gtp.pk):
        lock(gtp)
    new, changed, count = [], [], 0
    for row, stored in zip(days, stored_counterparts(days), strict=True):
        given = {number for number, value in enumerate(row.hours) if value is not None}
        count += len(given)
        if stored is None:
            row.updated_at = now
            new.append(row)
            continue
        stored.hours = [row.hours[n] if n in given else old for n, old in enumerate(stored.hours)]
        stored.non_commercial = sorted({*stored.non_commercial} - given | {*row.non_commercial})
        stored.updated_at = now
        changed.append(stored)
    HourlyDay.objects.bulk_create(new, batch_size=500)
    HourlyDay.objects.bulk_update(
        changed, ("hours", "non_commercial", "updated_at"), batch_size=100
    )
    return count


def _key(row: HourlyDay) -> tuple[object, ...]:
    return tuple(getattr(row, name) for name in KEY)
