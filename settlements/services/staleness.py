"""Flagging the runs whose inputs have changed.

A change only says which months it might touch. A job then settles each of them afresh and compares,
so a flag means a real difference, and it comes off when the change is undone.
"""

from datetime import datetime
from typing import Any
from uuid import uuid4

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils import timezone

from core import audit
from core.dates import Month
from core.jobs import JobRun, job
from core.models import Job, User
from core.roles import StaffRole
from registry.models import RegisterChange
from registry.services.notifications import notify
from settlements.calculators.capacity.vocabulary import Stage
from settlements.models import Run, Staleness
from settlements.models.runs import RunQuerySet
from settlements.services import locks
from settlements.snapshots.building import month_url
from settlements.snapshots.changes import changes_since
from settlements.snapshots.roster import Roster
from settlements.snapshots.trial import Trial


@transaction.atomic
def inputs_changed(
    *,
    now: datetime,
    first: Month | None = None,
    last: Month | None = None,
    stage: Stage | None = None,
) -> None:
    """Call it in the transaction that makes the change. With no months, it may touch any."""
    runs = _watched().filter(stage=stage) if stage else _watched()
    runs = runs.filter(month__gte=first) if first else runs
    runs = runs.filter(month__lte=last) if last else runs
    if ids := set(runs.values_list("pk", flat=True)):
        audit.lock()
        # A waiting job will do, and the lock keeps it waiting until this change is committed.
        waiting = Job.objects.select_for_update().filter(
            name=recheck_run.name, state=Job.State.QUEUED
        )
        ids -= {arguments["run_id"] for arguments in waiting.values_list("arguments", flat=True)}
    for run_id in sorted(ids, reverse=True):
        recheck_run.enqueue(key=f"{run_id}:{uuid4().hex}", now=now, run_id=run_id)


def on_register_change(*, instance: RegisterChange, **_: Any) -> None:
    inputs_changed(now=instance.recorded_at, first=Month.of(instance.effective_on))


def on_calendar_change(**_: Any) -> None:
    inputs_changed(now=timezone.now())


@job("settlements.recheck", title="Сверка расчёта с исходными данными")
@transaction.atomic
def recheck_run(attempt: JobRun, *, run_id: int) -> None:
    run = locks.locked(Run.objects.get(pk=run_id))
    if not _watched().complete().filter(pk=run_id).exists():
        return
    changes = changes_since(run, Trial(Roster(run.month), Stage(run.stage)))
    if not changes:
        Staleness.objects.filter(run=run).delete()
        return
    _, is_new = Staleness.objects.update_or_create(
        run=run,
        defaults={"changes": changes},
        create_defaults={"changes": changes, "noticed_at": attempt.now},
    )
    if is_new and run.is_published:
        notify(
            users=User.objects.staff(StaffRole.ACCOUNTANT),
            key=f"run:{run.pk}:stale:{attempt.job.pk}",
            title=f"{run}: изменились исходные данные",
            body="Посмотрите, что изменилось, и решите, нужно ли исправление.",
            url=month_url(run.month),
            now=attempt.now,
        )


def _watched() -> RunQuerySet:
    """Runs that may yet be published or corrected. Advances cannot be, once they are deducted."""
    published = Run.objects.published()
    corrected = published.filter(replaces=OuterRef("pk"))
    closed = published.filter(month=OuterRef("month"), stage=Stage.FINAL)
    return (
        Run.objects.exclude(status__in=(Run.Status.STOPPED, Run.Status.DISCARDED))
        .exclude(Exists(corrected))
        .exclude(Exists(closed), stage=Stage.ADVANCE)
    )
