"""Celery workers and their clock: as processes on Redis, or as threads of the server."""

import fcntl
import logging
import os
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from celery import signals
from django.conf import settings
from django.db import connection
from django.utils import timezone

from core import jobs
from core.errors import Refusal
from core.models import Job
from orem.celery import app

logger = logging.getLogger(__name__)

EMBEDDED_GRACE_SECONDS = 10
# Workers have nothing to tell one another: the job's row is all that they share.
_SOLITARY: dict[str, Any] = {
    "without_heartbeat": True,
    "without_mingle": True,
    "without_gossip": True,
}


def work(*, processes: int, when_ready: Callable[[], None]) -> int:
    """Until SIGTERM, after which the jobs in hand are finished."""
    signals.setup_logging.connect(lambda **_: None, weak=False)  # Django has set it up
    signals.worker_ready.connect(lambda **_: when_ready(), weak=False)
    connection.close()
    worker = app.Worker(
        hostname=f"orem-{os.getpid()}@{socket.gethostname()}",
        concurrency=processes,
        quiet=True,
        redirect_stdouts=False,
        **_SOLITARY,
    )
    worker.start()
    return int(worker.exitcode or 0)


def beat(stopping: threading.Event) -> None:
    """It ticks here rather than through the queue, where a tick would wait behind the backlog."""
    while not stopping.is_set():
        try:
            jobs.tick(timezone.now())
        except Exception:
            logger.exception("The tick failed")
        finally:
            connection.close()
        stopping.wait(settings.JOB_TICK_SECONDS)


def require_broker() -> None:
    if settings.EMBEDDED_WORKER:
        raise Refusal(
            "Укажите адрес Redis в OREM_BROKER_URL. "
            "Без него задания выполняет сам сервер, и эта команда не нужна."
        )


@contextmanager
def embedded(stopping: threading.Event) -> Iterator[None]:
    """A worker and a clock for the length of the block. The job in hand may then finish."""
    idle = threading.Lock()
    signals.task_prerun.connect(lambda **_: idle.acquire(), weak=False)
    signals.task_postrun.connect(lambda **_: idle.release(), weak=False)
    with _taking_over():
        worker = app.WorkController(pool="solo", concurrency=1, **_SOLITARY)
        threading.Thread(target=worker.start, name="worker", daemon=True).start()
        threading.Thread(target=beat, args=[stopping], name="beat", daemon=True).start()
        yield
        idle.acquire(timeout=EMBEDDED_GRACE_SECONDS)


@contextmanager
def _taking_over() -> Iterator[None]:
    """If no other server lives here, a job that seems to run was interrupted, and need not wait."""
    with (settings.DATA_DIR / "worker.lock").open("a+") as presence:
        try:
            fcntl.flock(presence, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            pass
        else:
            Job.objects.filter(state=Job.State.RUNNING).update(state=Job.State.QUEUED)
        fcntl.flock(presence, fcntl.LOCK_SH)
        yield
