"""Two controllers publish one run at the same moment."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import date

import pytest
from django.db import connection
from django.utils import timezone

from core import jobs
from core.dates import Month
from core.models import AuditEntry
from core.roles import StaffRole
from settlements.calculators.capacity.vocabulary import Stage
from settlements.ledger.models import Entry
from settlements.services import locks, runs
from tests import factories
from tests.settlements import months

pytestmark = pytest.mark.django_db(transaction=True)
OCTOBER = Month(2025, 10)


@pytest.fixture
def race(monkeypatch):
    """Each waits, after its checks, for the other to pass them too. A lock keeps the other out."""
    monkeypatch.setattr(jobs, "_nudge", lambda job_id: None)
    months.prepare(OCTOBER, [factories.gtp(right_from=date(2020, 1, 1))])
    run = months.calculate(OCTOBER, Stage.ADVANCE)
    checkers = [factories.staff(StaffRole.CONTROLLER) for _ in range(2)]
    both_checked, changes_since = threading.Barrier(2), runs.changes_since

    def outcomes(publish, patience):
        def check_and_wait(*arguments):
            with suppress(threading.BrokenBarrierError):
                both_checked.wait(patience)
            return changes_since(*arguments)

        def attempt(checker):
            try:
                return type(publish(run=run, checker=checker, now=timezone.now())).__name__
            except Exception as error:
                return type(error).__name__
            finally:
                connection.close()

        monkeypatch.setattr(runs, "changes_since", check_and_wait)
        with ThreadPoolExecutor(2) as pool:
            return sorted(pool.map(attempt, checkers))

    return outcomes


def test_one_publishes_and_the_other_is_told_that_it_is_done(race):
    assert race(runs.publish_run, patience=1) == ["Refusal", "Run"]
    assert AuditEntry.objects.filter(action="run.publish").count() == 1
    assert Entry.objects.count() == 2


def test_without_the_lock_both_pass_the_checks_and_only_the_trigger_stops_one(race, monkeypatch):
    monkeypatch.setattr(locks, "lock_month", lambda month: None)
    # On SQLite the transaction is itself the lock.
    publish = runs.publish_run.__wrapped__ if connection.vendor == "sqlite" else runs.publish_run

    assert race(publish, patience=60) == ["IntegrityError", "Run"]
