"""A Celery worker and its clock as threads of the server, for an installation with no broker."""

import logging
import threading
import time

from django.conf import settings
from django.db import connection
from django.utils import timezone

from core import jobs
from orem.celery import app

logger = logging.getLogger(__name__)


def start_embedded() -> None:
    worker = app.WorkController(
        pool="solo", concurrency=1, without_heartbeat=True, without_mingle=True, without_gossip=True
    )
    threading.Thread(target=worker.start, name="worker", daemon=True).start()
    threading.Thread(target=_beat, name="beat", daemon=True).start()


def _beat() -> None:
    while True:
        try:
            jobs.tick(timezone.now())
        except Exception:
            logger.exception("The tick failed")
        finally:
            connection.close()
        time.sleep(settings.JOB_TICK_SECONDS)
