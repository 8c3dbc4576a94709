"""A run's life: one person starts it, a job calculates it, and another person publishes it."""

from datetime import datetime

from django.db import transaction

from core import audit
from core.dates import Month
from core.errors import Refusal
from core.models import Job, User, next_number
from core.roles import StaffRole
from core.tables.sheets import collector_paused
from settlements import selectors
from settlements.calculators.capacity.vocabulary import Stage
from settlements.ledger.services import post_run
from settlements.models import GeneratorResult, Line, Run, RunData, Staleness
from settlements.outputs.issuing import announce_run
from settlements.services import locks
from settlements.services.calculation import calculate_run
from settlements.snapshots.changes import changes_since
from settlements.snapshots.roster import Roster
from settlements.snapshots.trial import Trial

Status = Run.Status


@transaction.atomic
def start_run(*, month: Month, stage: Stage, author: User, now: datetime, reason: str = "") -> Run:
    """Where the stage is published already, this is a correction and needs a reason.

    It takes the place of an earlier run that was never published.
    """
    author.require_role(StaffRole.ACCOUNTANT)
    locks.lock_month(month)
    _keep_deducted_advances(month, stage)
    replaces, reason = selectors.current_run(month, stage), reason.strip()
    if replaces and not reason:
        raise Refusal(f"{replaces} уже опубликован. Чтобы исправить его, укажите причину.")
    unpublished = list(Run.objects.open().filter(month=month, stage=stage))
    for earlier in unpublished:
        if earlier.status == Status.CALCULATING and job_of(earlier).is_pending:
            raise Refusal(f"{earlier} уже выполняется.")
    run = Run.objects.create(
        number=next_number("settlement-run"),
        month=month,
        stage=stage.value,
        replaces=replaces,
        reason=reason if replaces else "",
        author=author,
        created_at=now,
    )
    calculate_run.enqueue(key=str(run.pk), now=now, run_id=run.pk)
    for earlier in unpublished:
        _discard(earlier, f"Заменён расчётом № {run.number}", author, now)
    summary = f"Запущен {str(run).lower()}" + (f". Причина: {run.reason}" if replaces else "")
    audit.record(actor=author, action="run.start", subject=run, summary=summary, now=now)
    return run


@transaction.atomic
def publish_run(*, run: Run, checker: User, now: datetime) -> Run:
    checker.require_role(StaffRole.CONTROLLER)
    run = locks.locked(run)
    if run.status != Status.READY:
        raise Refusal(f"Расчёт нельзя опубликовать: он в состоянии «{run.get_status_display()}».")
    if run.author_id == checker.pk:
        raise Refusal("Расчёт проверяет и публикует не тот, кто его запустил.", "same_person")
    stage = Stage(run.stage)
    _keep_deducted_advances(run.month, stage)
    with collector_paused():
        if changes := changes_since(run, Trial(Roster(run.month), stage)):
            named = "; ".join(change["what"].rstrip(".") for change in changes[:3])
            raise Refusal(
                f"После расчёта изменились исходные данные: {named}"
                f"{' и другие' if changes[3:] else ''}. Его нужно выполнить заново.",
                "stale",
            )
        run.status, run.checker, run.published_at = Status.PUBLISHED.value, checker, now
        run.save(update_fields=["status", "checker", "published_at"])
        # A final run closes the advances too: what is wrong in them it has made good.
        settled = Staleness.objects.filter(run__month=run.month, run__status=Status.PUBLISHED)
        settled.delete()
        announce_run.enqueue(key=str(run.pk), now=now, run_id=run.pk)
        post_run(run=run, now=now)
        summary = f"Проверен и опубликован {str(run).lower()}"
        audit.record(
            actor=checker, action="run.publish", subject=run, summary=summary, now=now, seal=True
        )
    return run


@transaction.atomic
def discard_run(*, run: Run, reason: str, actor: User, now: datetime) -> None:
    actor.require_role(StaffRole.ACCOUNTANT, StaffRole.CONTROLLER)
    run = locks.locked(run)
    if run.status in (Status.PUBLISHED, Status.DISCARDED):
        raise Refusal(f"Расчёт нельзя отклонить: он в состоянии «{run.get_status_display()}».")
    if not reason.strip():
        raise Refusal("Укажите, почему расчёт отклонён.")
    _discard(run, f"Отклонён {str(run).lower()}: {reason.strip()}", actor, now)


def job_of(run: Run) -> Job:
    return Job.objects.get(name=calculate_run.name, key=str(run.pk))


def _discard(run: Run, summary: str, actor: User, now: datetime) -> None:
    """Its number and its history stay. Its figures go, so that nothing can show them."""
    run.status = Status.DISCARDED.value
    run.save(update_fields=["status"])
    for model in Line, GeneratorResult, RunData, Staleness:
        model.objects.filter(run=run).delete()
    audit.record(actor=actor, action="run.discard", subject=run, summary=summary, now=now)


def _keep_deducted_advances(month: Month, stage: Stage) -> None:
    if stage is Stage.ADVANCE and (final := selectors.current_run(month, Stage.FINAL)):
        raise Refusal(
            f"{final} уже вычел опубликованные авансы, поэтому они не меняются. "
            "Исправьте итоговый расчёт."
        )
