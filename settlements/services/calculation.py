"""The job that calculates a run. All of its rows appear in one transaction, or none do."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import datetime

from django.db import transaction

from core import audit, jsonio
from core.bulk import insert_rows
from core.dates import moscow_date
from core.jobs import JobRun, job
from core.jsonio import Json
from core.models import User
from core.roles import StaffRole
from core.tables.sheets import collector_paused
from registry.services.notifications import notify
from settlements.calculators.capacity import Settlement, as_json
from settlements.calculators.capacity.vocabulary import Stage
from settlements.models import GeneratorResult, Line, Run, RunData
from settlements.services import locks
from settlements.snapshots.changes import KEPT, changes_since
from settlements.snapshots.roster import Roster
from settlements.snapshots.trial import Remark, Trial

_SUMMARY = ("index", "zone_prices", "advance_prices", "payment_dates", "totals")


@job("settlements.calculate", title="Расчёт за мощность")
def calculate_run(attempt: JobRun, *, run_id: int) -> None:
    run = Run.objects.get(pk=run_id)
    if run.status != Run.Status.CALCULATING:
        return
    with collector_paused():
        attempt.progress(5, "Сбор и проверка исходных данных")
        trial = Trial(Roster(run.month), Stage(run.stage))
        if trial.settlement is None:
            _stop(run, trial.problems, attempt.now)
            return
        attempt.progress(30, "Распределение между покупателями")
        result = as_json(trial.settlement)
        del result["lines"]
        _describe(run, trial, trial.settlement, result)
        attempt.progress(50, "Запись результата")
        _store(run, trial, trial.settlement, result, attempt.now)


@transaction.atomic
def _stop(run: Run, problems: list[Remark], now: datetime) -> None:
    if locks.locked(run).status == Run.Status.CALCULATING:
        run.status, run.problems = Run.Status.STOPPED.value, list(map(asdict, problems[:KEPT]))
        run.save()
        summary = f"Остановлен {str(run).lower()}: не хватает данных"
        audit.record(actor=None, action="run.stop", subject=run, summary=summary, now=now)


def _describe(run: Run, trial: Trial, settlement: Settlement, result: Json) -> None:
    assert trial.vat
    dates, lines = settlement.dates, settlement.lines
    run.vat_percent, run.standing = trial.vat.percent, trial.standing().value
    run.first_advance_on, run.second_advance_on, *_ = *dates.advances, None
    run.final_on, run.line_count = dates.final, len(lines)
    run.amount = sum(total.amount for total in lines.totals)
    run.advances = sum(total.advances for total in lines.totals)
    warnings = trial.warnings()
    if run.is_final and moscow_date(run.created_at) <= run.month.last_day:
        warnings.insert(0, Remark("Итоговый расчёт выполнен до окончания месяца."))
    run.summary = jsonio.plain(
        {key: result[key] for key in _SUMMARY}
        | {
            "warnings": list(map(asdict, warnings[:KEPT])),
            "parameters": trial.parameters_read(),
            "changes": changes_since(run.replaces, trial) if run.replaces else [],
        }
    )


@transaction.atomic
def _store(run: Run, trial: Trial, settlement: Settlement, result: Json, now: datetime) -> None:
    if locks.locked(run).status != Run.Status.CALCULATING:
        return  # it was discarded meanwhile, or another attempt came first
    # Lines first: after a large statement, SQLite journals each later one to a file, not to memory.
    key = (run.pk,)
    insert_rows(Line, ("run_id", *Line.COLUMNS), map(key.__add__, settlement.lines.rows()))
    RunData.objects.create(run=run, snapshot=trial.text, result=jsonio.dumps(result))
    GeneratorResult.objects.bulk_create(_generators(run, settlement), batch_size=500)
    run.status = Run.Status.READY.value
    run.save()
    notify(
        users=User.objects.staff(StaffRole.CONTROLLER).exclude(pk=run.author_id),
        key=f"run:{run.pk}:ready",
        title=f"{run} ждёт проверки",
        url=run.get_absolute_url(),
        now=now,
    )
    summary = f"Выполнен {str(run).lower()}"
    audit.record(actor=None, action="run.calculate", subject=run, summary=summary, now=now)


def _generators(run: Run, settlement: Settlement) -> Iterator[GeneratorResult]:
    figures: dict[str, Json] = {row.gtp: {"exclusion": row.reason} for row in settlement.excluded}
    figures |= {claim.gtp: {"advance": claim.amount} for claim in settlement.claims}
    for sale in settlement.generators:
        figures[sale.gtp] = {
            name: value
            for name, value in vars(sale).items()
            if name not in ("gtp", "participant", "zone", "contract")
        }
    for generator in settlement.snapshot.generators:
        yield GeneratorResult(
            run=run,
            gtp_id=generator.gtp,
            participant_id=generator.participant,
            zone=generator.zone,
            contract=generator.contract or "",
            **figures.get(generator.gtp, {"advance": 0}),
        )
