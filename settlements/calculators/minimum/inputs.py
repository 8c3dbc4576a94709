"""The snapshot of a ГТП's minimum load. The same fields make the workbook."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from core.choices import Choice
from core.errors import InputError, InputErrors
from core.snapshot import Node
from core.text import quoted
from settlements.calculators.flow import Field, Kind
from settlements.calculators.flow.records import read_record, read_rows
from settlements.calculators.flow.sheets import HOUR
from settlements.calculators.hours import Hour

MAX_UNITS = 200


class Start(Choice):
    """On whose word a unit is running."""

    VSVGO = "vsvgo", "по ВСВГО", "ВСВГО"
    SCHEDULE = "schedule", "по требованию СО при формировании ПДГ", "ПДГ"
    DISPATCHER = "dispatcher", "по команде диспетчера", "диспетчер"
    PARTICIPANT = "participant", "по заявке участника до часа n−4", "участник"
    # Switched off by ВСВГО or the ПДГ, and started in fact or by a notice after hour n−4.
    EXTRA = "extra", "дополнительно по требованию участника", "дополнительно"


VALUES = (Field("thermal", "Тепловая электростанция", kind=Kind.FLAG, fixed=True),)
UNIT_CODE = Field("code", "Код ЕГО", kind=Kind.TEXT, fixed=True)
UNIT_FIELDS = (
    Field("block", "Входит в блочную ГЕМ", kind=Kind.FLAG, fixed=True),
    Field("optimised", "Оптимизируется в ВСВГО", kind=Kind.FLAG),
    Field(
        "passport_min_mw",
        "Нижний предел регулировочного диапазона",
        "МВт",
        required=False,
        hint="По форме 12 или 12А. Нужен для оборудования, включённого дополнительно",
    ),
)
RUN_FIELDS = (
    Field("unit", "Код ЕГО", kind=Kind.TEXT),
    Field("first", "Первый час", kind=Kind.HOUR),
    Field("last", "Последний час", kind=Kind.HOUR),
    Field("started", "Включено", kind=Start),
    Field(
        "planned_min_mw",
        "Минимум по уведомлению суток X−2",
        "МВт",
        required=False,
        hint="Согласованный СО, с учётом ограничений по режимным генерирующим единицам",
    ),
    Field("late_min_mw", "Минимум по уведомлению после часа n−4", "МВт", required=False),
    Field("forced", "Вынужденный режим", kind=Kind.FLAG, required=False),
)
HOUR_FIELDS = (
    Field("actual_min_mw", "Фактическая минимальная мощность", "МВт"),
    Field("notified_min_mw", "Минимальная мощность, заявленная к часу n−4", "МВт"),
    Field("delta9_mw", "Δ9 до применения п. 5.10", "МВт"),
)


@dataclass(frozen=True, kw_only=True)
class Unit:
    path: str
    code: str
    block: bool
    optimised: bool
    passport_min_mw: Decimal | None


@dataclass(frozen=True, kw_only=True)
class Run:
    """Hours in which a unit ran on the same terms."""

    path: str
    unit: str
    first: Hour
    last: Hour
    started: Start
    planned_min_mw: Decimal | None
    late_min_mw: Decimal | None
    forced: bool | None


@dataclass(frozen=True, kw_only=True)
class MinimumHour:
    path: str
    hour: Hour
    actual_min_mw: Decimal
    notified_min_mw: Decimal
    delta9_mw: Decimal


@dataclass(frozen=True, kw_only=True)
class Plant:
    thermal: bool
    units: dict[str, Unit]
    runs: list[Run]
    hours: list[MinimumHour]


def read(snapshot: Node) -> Plant:
    values = read_record(snapshot, VALUES, "units", "runs", "hours")
    units = {
        unit.code: unit for unit in read_rows(snapshot["units"], UNIT_FIELDS, Unit, index=UNIT_CODE)
    }
    runs = read_rows(snapshot["runs"], RUN_FIELDS, Run)
    hours = read_rows(snapshot["hours"], HOUR_FIELDS, MinimumHour, index=HOUR)
    problems = [
        snapshot[key].error("список пуст") for key in ("units", "hours") if not snapshot[key]
    ]
    if len(units) > MAX_UNITS:
        raise snapshot["units"].error(f"в ГТП не может быть больше {MAX_UNITS} ЕГО")
    for run in runs:
        if run.unit not in units:
            cause = f"ЕГО {quoted(run.unit)} нет в составе ГТП. Есть: {', '.join(units)}"
            problems.append(InputError(cause, f"{run.path}.unit"))
        if run.first > run.last:
            problems.append(InputError("последний час раньше первого", f"{run.path}.last"))
    runs.sort(key=lambda run: (run.unit, run.first))
    for earlier, run in pairwise(runs):
        if run.unit == earlier.unit and run.first <= earlier.last:
            cause = f"час {run.first.label} для {quoted(run.unit)} указан в двух строках"
            problems.append(InputError(cause, f"{run.path}.first"))
    if problems:
        raise InputErrors(problems)
    return Plant(**values, units=units, runs=runs, hours=hours)
