"""A ГТП's minimum load by hours: the planned minimum, its increase, and Δ9."""

from decimal import Decimal

from core.calculation import Calculator
from core.jsonio import Json
from registry.rules.vocabulary import GtpKind, StationType
from settlements.calculators import restriction
from settlements.calculators.flow import (
    Case,
    Figure,
    Flow,
    Report,
    ResultTable,
    Sheet,
    Span,
    Table,
    Values,
)
from settlements.calculators.flow.report import as_text
from settlements.calculators.hours import Hour
from settlements.calculators.minimum import inputs
from settlements.calculators.minimum.formulas import calculate

_HOURLY = {
    "planned_min_mw": "Плановый минимум, МВт",
    "extra_min_mw": "Включено дополнительно, МВт",
    "increase_mw": "Увеличение минимума, МВт",
    "delta9_mw": "Δ9, МВт",
}
_PLANNED_RULES = {
    "system_operator": "В плановый минимум входит оборудование, включённое по ВСВГО, по требованию "
    "СО или по команде диспетчера: это ГТП тепловой станции только "
    "из блоков, оптимизируемых в ВСВГО.",
    "all_blocks": "В плановый минимум входит всё фактически включённое блочное оборудование.",
}


def present(result: Json) -> Report:
    rows = [
        (
            Hour.parse(row["hour"]).label,
            ", ".join(row["running"]) + (" (вынужденный режим)" if row["forced"] else "") or None,
            *(Decimal(row[key]) for key in _HOURLY),
        )
        for row in result["hours"]
    ]
    return Report(
        [
            Figure("Увеличение минимума за период", Decimal(result["increase_mwh"]), "МВт·ч"),
            Figure("Часов с увеличением", result["increase_hours"]),
            Figure("Δ9 в часы работы", Decimal(result["delta9_mwh"]), "МВт·ч"),
        ],
        _PLANNED_RULES[result["planned_rule"]],
        result["warnings"],
        [ResultTable("По часам", ("Час", "В работе", *_HOURLY.values()), rows, len(rows) > 48)],
    )


def _sheets(case: Case) -> list[Sheet]:
    return [
        Values("Станция", inputs.VALUES),
        Table("units", "Оборудование", (inputs.UNIT_CODE, *inputs.UNIT_FIELDS)),
        Table(
            "runs",
            "Работа оборудования",
            inputs.RUN_FIELDS,
            note="По строке на каждый отрезок времени, когда ЕГО работала на одних условиях. "
            "Час задаётся своим началом, например 05.07.2025 04:00.",
        ),
        Table("hours", "По часам", inputs.HOUR_FIELDS, over=case.period.hours),
    ]


def _prefill(case: Case) -> Json:
    return {
        "thermal": case.station_type is StationType.THERMAL,
        "units": [{"code": unit.code, "block": unit.block} for unit in case.units],
    }


CALCULATOR = Calculator("minimum", "Минимальная мощность оборудования", calculate, as_text(present))
FLOWS = (
    Flow(
        slug="minimum",
        title=CALCULATOR.title,
        summary="Плановый технологический минимум, его увеличение и Δ9 по каждому часу.",
        regulation=restriction.REGULATION,
        calculator=CALCULATOR,
        gtp_kind=GtpKind.GENERATION,
        span=Span.DAYS,
        sheets=_sheets,
        prefill=_prefill,
        present=present,
    ),
)
