"""The Celery application."""

import os
import time
from typing import Any

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "orem.settings")

REST_SECONDS = 5


class Impatient(Celery):
    """After a failure it leaves the broker alone for a while, and the sweep re-sends later.

    A request that orders a hundred jobs thus waits for a silent broker once, not a hundred times.
    """

    resting_until = 0.0

    def send_task(self, *args: Any, **options: Any) -> Any:
        if time.monotonic() < self.resting_until:
            raise ConnectionError("the broker failed a moment ago")
        try:
            return super().send_task(*args, **options)
        except Exception:
            self.resting_until = time.monotonic() + REST_SECONDS
            raise


app = Impatient("orem")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()
