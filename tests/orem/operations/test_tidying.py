from datetime import timedelta

from django.contrib.sessions.models import Session
from django.core.cache.backends.db import DatabaseCache
from django.core.management import call_command
from django.utils import timezone

from core import jobs
from tests import factories


def test_expired_sessions_and_counts_are_cleared(db):
    now = timezone.now()
    for key, hours in (("expired", -1), ("alive", 1)):
        Session.objects.create(session_key=key, expire_date=now + timedelta(hours=hours))
    call_command("createcachetable", "operations_cache")
    cache = DatabaseCache("operations_cache", {})
    cache.set("brief", 1, timeout=600)
    cache.set("lasting", 1, timeout=3000)

    jobs.tick(later := now + timedelta(minutes=20))
    factories.run_jobs(later)
    assert list(Session.objects.values_list("pk", flat=True)) == ["alive"]
    assert cache.get_many(["brief", "lasting"]) == {"lasting": 1}
