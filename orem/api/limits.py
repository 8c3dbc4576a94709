"""How much of the server one user may take."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from django.core.cache import cache
from rest_framework.exceptions import Throttled

from core.models import User

HEAVY_AT_ONCE = 2
SLOT_WAIT_SECONDS = 2
_slots = threading.BoundedSemaphore(HEAVY_AT_ONCE)


def count(name: str, user: User, allowed: int, now: datetime) -> None:
    """By user, so that more tokens give no more requests."""
    key = f"api:{name}:{user.pk}:{int(now.timestamp()) // 60}"
    cache.add(key, 0, timeout=120)
    if cache.incr(key) > allowed:
        raise Throttled(wait=60 - now.second)


@contextmanager
def heavy_slot() -> Iterator[None]:
    """Calculations never get to occupy all of the server's threads."""
    if not _slots.acquire(timeout=SLOT_WAIT_SECONDS):
        raise Throttled(wait=5)
    try:
        yield
    finally:
        _slots.release()
