"""Clauses 5.4.2, 5.6.2 and 5.10 of the Порядок установления соответствия, in the new edition."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from decimal import Decimal, localcontext
from itertools import groupby

from core.errors import InputError
from core.explain import Formula, Mark, Term, Trace
from core.jsonio import Json
from core.numbers import EXACT
from core.snapshot import Node
from settlements.calculators.hours import Hour, Period, name_hours, unbroken
from settlements.calculators.minimum.inputs import MinimumHour, Plant, Run, Start, read

Running = dict[Hour, list[Run]]

ZERO = Decimal(0)
BY_SYSTEM_OPERATOR = {Start.VSVGO, Start.SCHEDULE, Start.DISPATCHER}

EXTRA_UNIT = Formula(
    "Минимум дополнительно включённого оборудования",
    "max({notified}; {passport})",
    "п. 5.6.2",
    Mark.STATED,
    "МВт",
)
EXTRA_UNIT_UNNOTIFIED = Formula(EXTRA_UNIT.title, "{passport}", "п. 5.6.2", Mark.STATED, "МВт")
INCREASE = Formula(
    "Увеличение минимальной мощности",
    "max(0; {actual} − {notified}; {extra})",
    "п. 5.6.2, формула (61)",
    Mark.STATED,
    "МВт",
)
DELTA9 = Formula(
    "Δ9 в часы работы оборудования", "{given} − {idle}", "п. 5.10", Mark.STATED, "МВт·ч"
)


def calculate(snapshot: Node) -> Json:
    plant, trace = read(snapshot), Trace()
    by_hour = _running(plant)
    with localcontext(EXACT):
        extra = {
            run: _extra_minimum(run, plant, trace)
            for run in plant.runs
            if run.started is Start.EXTRA
        }
        hours: list[Json] = []
        for period, rows, running in _alike(plant, by_hour):
            planned = _planned_minimum(period, running, plant, trace)
            added = sum((extra[run] for run in running if run in extra), ZERO)
            increase = _increase(period, rows[0], added, trace)
            hours += [
                {
                    "hour": str(row.hour),
                    "running": [run.unit for run in running],
                    "forced": any(run.forced for run in running),
                    "planned_min_mw": planned,
                    "extra_min_mw": added,
                    "increase_mw": increase,
                    # The new edition no longer sets Δ9 to zero in forced operation.
                    "delta9_mw": row.delta9_mw if running else ZERO,
                }
                for row in rows
            ]
        given = sum(row.delta9_mw for row in plant.hours)
        counted = sum(hour["delta9_mw"] for hour in hours)
        trace(
            "delta9_mwh",
            DELTA9,
            counted,
            given=Term("Δ9 за все часы", given, "hours"),
            idle=Term("Δ9 за часы, когда оборудование не работало", given - counted),
        )
        return {
            "increase_mwh": sum(hour["increase_mw"] for hour in hours),
            "increase_hours": sum(hour["increase_mw"] > 0 for hour in hours),
            "delta9_mwh": counted,
            "planned_rule": "system_operator" if _follows_system_operator(plant) else "all_blocks",
            "hours": hours,
            "warnings": _warnings(plant, by_hour),
            "steps": trace.as_json(),
        }


def _running(plant: Plant) -> Running:
    hours = [row.hour for row in plant.hours]
    running: Running = {hour: [] for hour in hours}
    for run in plant.runs:
        for hour in hours[bisect_left(hours, run.first) : bisect_right(hours, run.last)]:
            running[hour].append(run)
    return running


def _alike(plant: Plant, running: Running) -> list[tuple[Period, list[MinimumHour], list[Run]]]:
    """Consecutive hours with the same inputs, which one step explains."""
    by_hour = {row.hour: row for row in plant.hours}
    groups = groupby(
        plant.hours, lambda row: (running[row.hour], row.actual_min_mw, row.notified_min_mw)
    )
    return [
        (period, [by_hour[hour] for hour in period.hours], runs)
        for (runs, _, _), rows in groups
        for period in unbroken(row.hour for row in rows)
    ]


def _extra_minimum(run: Run, plant: Plant, trace: Trace) -> Decimal:
    unit = plant.units[run.unit]
    place = f"{unit.path}.passport_min_mw"
    if unit.passport_min_mw is None:
        raise InputError(
            f"{unit.code} включено дополнительно, и для него нужен нижний предел", place
        )
    terms = {"passport": Term("нижний предел по паспорту", unit.passport_min_mw, place)}
    if run.late_min_mw is not None:
        terms["notified"] = Term(
            "минимум по уведомлению", run.late_min_mw, f"{run.path}.late_min_mw"
        )
    return trace(
        f"extra/{unit.code}/{run.first}",
        EXTRA_UNIT if "notified" in terms else EXTRA_UNIT_UNNOTIFIED,
        max(unit.passport_min_mw, run.late_min_mw or ZERO),
        subject=f"{unit.code}, {Period(run.first, run.last).label}",
        **terms,
    )


def _increase(period: Period, row: MinimumHour, extra: Decimal, trace: Trace) -> Decimal:
    increase = max(ZERO, row.actual_min_mw - row.notified_min_mw, extra)
    if increase:
        trace(
            f"increase/{period.first}",
            INCREASE,
            increase,
            subject=period.label,
            actual=Term("фактический минимум", row.actual_min_mw, f"{row.path}.actual_min_mw"),
            notified=Term("минимум к часу n−4", row.notified_min_mw, f"{row.path}.notified_min_mw"),
            extra=Term("минимум дополнительно включённого оборудования", extra),
        )
    return increase


def _follows_system_operator(plant: Plant) -> bool:
    """A thermal plant's ГТП of blocks alone, none of them left out of ВСВГО."""
    return plant.thermal and all(unit.block and unit.optimised for unit in plant.units.values())


def _planned_minimum(period: Period, running: Sequence[Run], plant: Plant, trace: Trace) -> Decimal:
    counted = [run for run in running if plant.units[run.unit].block]
    if _follows_system_operator(plant):
        counted = [run for run in counted if run.started in BY_SYSTEM_OPERATOR]
    terms, total = {}, ZERO
    for index, run in enumerate(counted):
        place = f"{run.path}.planned_min_mw"
        if run.planned_min_mw is None:
            raise InputError(
                f"{run.unit} входит в плановый минимум, а его минимум не указан", place
            )
        terms[f"unit{index}"] = Term(f"минимум {run.unit}", run.planned_min_mw, place)
        total += run.planned_min_mw
    key = "planned/" + "+".join(run.path for run in counted)
    if counted and key not in trace.steps:
        text = " + ".join(f"{{{name}}}" for name in terms)
        formula = Formula("Плановый технологический минимум", text, "п. 5.4.2", Mark.STATED, "МВт")
        trace(key, formula, total, subject=f"впервые с {period.first.label}", **terms)
    return total


def _warnings(plant: Plant, running: Running) -> list[str]:
    idle = [row.hour for row in plant.hours if row.actual_min_mw and not running[row.hour]]
    if not idle:
        return []
    return [f"Указан фактический минимум, но нет работавшего оборудования: {name_hours(idle)}."]
