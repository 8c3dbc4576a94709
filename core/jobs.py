"""Background jobs that survive a lost message and a killed worker.

A job may be started more than once, so each one is idempotent. Declare them in an app's `jobs`
module, which is imported at start-up:

    @job("forms.render", title="Печатные формы заявления")
    def render_forms(run: JobRun, *, revision_id: int) -> None: ...

    render_forms.enqueue(key=str(revision.pk), now=now, revision_id=revision.pk)
"""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from celery import current_app
from django.conf import settings
from django.db import DatabaseError, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from core import audit
from core.errors import InputError, Refusal
from core.models import Job, User
from core.text import printable

logger = logging.getLogger(__name__)

MAX_ATTEMPTS = 8
SWEEP_BATCH = 500


@dataclass(frozen=True)
class JobRun:
    """One attempt at a job."""

    job: Job
    now: datetime

    def progress(self, percent: int, stage: str) -> None:
        """Pages see it only when it is called outside a transaction."""
        self.row().update(percent=percent, stage=stage)

    def row(self) -> QuerySet[Job]:
        """The job, unless a later attempt has taken it over."""
        return Job.objects.filter(pk=self.job.pk, attempts=self.job.attempts)


@dataclass(frozen=True)
class JobKind:
    name: str
    title: str
    work: Callable[..., None]
    priority: Job.Priority

    def enqueue(self, *, key: str, now: datetime, **arguments: Any) -> Job:
        """Records the job in the caller's transaction, once for each key."""
        details = {"title": self.title, "arguments": arguments, "created_at": now, "run_after": now}
        record, created = Job.objects.get_or_create(
            name=self.name, key=key, defaults=details | {"priority": self.priority}
        )
        if created:
            transaction.on_commit(partial(_nudge, record.pk))
        return record


_KINDS: dict[str, JobKind] = {}
_PERIODIC: list[Callable[[datetime], None]] = []


def job(name: str, *, title: str, bulk: bool = False) -> Callable[[Callable[..., None]], JobKind]:
    """`bulk` is for work that comes by the hundred, and so lets a person's own job go first."""
    priority = Job.Priority.BULK if bulk else Job.Priority.AWAITED

    def declare(work: Callable[..., None]) -> JobKind:
        _KINDS[name] = JobKind(name, title, work, priority)
        return _KINDS[name]

    return declare


def periodic(plan: Callable[[datetime], None]) -> Callable[[datetime], None]:
    """Calls `plan(now)` on every tick. It enqueues what is due, under keys such as the date."""
    _PERIODIC.append(plan)
    return plan


def perform(job_id: int, now: datetime) -> None:
    """Runs the job, unless it is finished or another worker has it."""
    with transaction.atomic():
        claim = Job.objects.filter(pk=job_id).due(now)
        if not claim.update(state=Job.State.RUNNING, attempts=F("attempts") + 1, heartbeat_at=now):
            return
        run = JobRun(Job.objects.get(pk=job_id), now)
    logger.info("Job %s (%s) starts, attempt %s", job_id, run.job.name, run.job.attempts)
    try:
        if run.job.attempts > MAX_ATTEMPTS:
            raise Refusal("Задание раз за разом прерывалось и остановлено.")
        with _heartbeat(run):
            _KINDS[run.job.name].work(run, **run.job.arguments)
    except (InputError, Refusal) as error:
        run.row().update(state=Job.State.FAILED, error=printable(str(error)), finished_at=now)
    except Exception as error:
        logger.exception("Job %s (%s) failed", job_id, run.job.name)
        run.row().update(
            state=Job.State.QUEUED if run.job.attempts < MAX_ATTEMPTS else Job.State.FAILED,
            error=printable(f"Внутренняя ошибка: {type(error).__name__}: {error}"),
            run_after=now + timedelta(seconds=3 ** (run.job.attempts - 1)),
        )
    else:
        run.row().update(state=Job.State.DONE, percent=100, error="", finished_at=timezone.now())


def perform_in_turn(job_id: int, clock: Callable[[], datetime]) -> None:
    """Runs the job after any that are more urgent, since messages come in the order sent."""
    own = Job.objects.filter(pk=job_id).values("priority")
    while urgent := _due_ids(clock()).filter(priority__lt=own).order_by("priority", "pk").first():
        perform(urgent, clock())
    perform(job_id, clock())


def perform_due(now: datetime) -> None:
    """Runs every due job here and now, those that they enqueue included."""
    while (job_id := _due_ids(now).first()) is not None:
        perform(job_id, now)


def sweep(now: datetime) -> None:
    """Re-sends what a dead worker or broker dropped.

    Messages are taken in order, so where the broker holds fewer than there are jobs, those of the
    oldest are the ones missing. A backlog is thus never sent twice, however long it waits.
    """
    if not (due := Job.objects.due(now).count()):
        return
    try:
        missing = due - _messages_waiting()
    except Exception:
        logger.warning("The broker does not answer, and %s jobs wait for it", due)
        return
    for job_id in _due_ids(now)[: max(0, min(missing, SWEEP_BATCH))]:
        _nudge(job_id)


def tick(now: datetime) -> None:
    sweep(now)
    for plan in _PERIODIC:
        try:
            plan(now)
        except Exception:
            logger.exception("Planning failed in %s", plan.__qualname__)


@transaction.atomic
def retry(*, job: Job, actor: User, now: datetime) -> None:
    audit.lock()
    failed = Job.objects.filter(pk=job.pk, state=Job.State.FAILED)
    if not failed.update(state=Job.State.QUEUED, attempts=0, run_after=now, finished_at=None):
        raise Refusal("Повторить можно только задание, которое завершилось ошибкой.")
    transaction.on_commit(partial(_nudge, job.pk))
    audit.record(
        actor=actor, action="job.retry", subject=job, summary=f"Повтор задания «{job}»", now=now
    )


@transaction.atomic
def retry_all(*, actor: User, now: datetime) -> int:
    """For after an outage, which may have stopped thousands. Returns how many there were."""
    audit.lock()
    failed = list(Job.objects.filter(state=Job.State.FAILED).order_by("pk"))
    for job in failed:
        retry(job=job, actor=actor, now=now)
    return len(failed)


def _due_ids(now: datetime) -> QuerySet[Job, int]:
    return Job.objects.due(now).order_by("pk").values_list("pk", flat=True)


def _messages_waiting() -> int:
    with current_app.connection_for_write() as broker:
        channel: Any = broker.default_channel
        return int(channel.queue_declare(current_app.conf.task_default_queue).message_count)


def _nudge(job_id: int) -> None:
    try:
        current_app.signature("core.perform", args=(job_id,)).apply_async()
    except Exception:
        logger.warning("The broker took no message for job %s; the sweep will re-send it", job_id)


@contextmanager
def _heartbeat(run: JobRun) -> Iterator[None]:
    finished = threading.Event()

    def beat() -> None:
        while not finished.wait(settings.JOB_LEASE_SECONDS / 3):
            try:
                run.row().update(heartbeat_at=timezone.now())
            except DatabaseError:
                logger.warning("Job %s missed a heartbeat", run.job.pk)
            finally:
                connection.close()

    threading.Thread(target=beat, name=f"heartbeat-{run.job.pk}", daemon=True).start()
    try:
        yield
    finally:
        finished.set()
