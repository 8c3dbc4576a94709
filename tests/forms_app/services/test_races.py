"""Real threads on real connections. Each race has a control that fails with the locks off."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial

import pytest
from django.db import DatabaseError, connection
from django.db.models import QuerySet

from core import audit
from core.errors import Refusal
from core.roles import StaffRole
from forms_app.models import Application, Revision
from forms_app.workflow import APPROVE
from registry.models import Gtp, Holding
from tests import factories
from tests.forms_app import applications as make
from tests.forms_app.packages import MAIN, TRANSFER

pytestmark = pytest.mark.django_db(transaction=True)


def race(calls, *, locks):
    """Each call stops before its first write until the others reach theirs, or plainly cannot."""
    start, checked = threading.Barrier(len(calls)), threading.Barrier(len(calls))

    def run(call):
        pauses = [0.5 if locks else 30]

        def pause_before_writing(execute, sql, *arguments):
            if pauses and sql.startswith(("INSERT", "UPDATE", "DELETE", "SELECT pg_advisory")):
                with suppress(threading.BrokenBarrierError):
                    checked.wait(pauses.pop())
            return execute(sql, *arguments)

        connection.ensure_connection()
        if not locks:
            connection.transaction_mode = None  # SQLite's lock is BEGIN IMMEDIATE
        start.wait()
        try:
            with connection.execute_wrapper(pause_before_writing):
                call()
        except Refusal:
            return "refused"
        except DatabaseError:
            return "crashed"
        finally:
            connection.close()
        return "done"

    with pytest.MonkeyPatch.context() as patch, ThreadPoolExecutor(len(calls)) as pool:
        if not locks:
            patch.setattr(QuerySet, "select_for_update", lambda self, **_: self.all())
            patch.setattr("registry.services.gtp.lock", lambda gtp: None)
        return sorted(pool.map(run, calls))


def approval(application):
    own_copy = Application.objects.get(pk=application.pk)
    return partial(make.decide, own_copy, APPROVE, factories.staff(StaffRole.APPROVER))


def five_submissions(member, locks):
    make.draft(member)
    calls = [partial(make.submit, Application.objects.get(), member) for _ in range(5)]

    assert race(calls, locks=locks) == ["done"] * 5
    assert [revision.application.number for revision in Revision.objects.all()] == ["2025-0001"]
    assert member.user.notifications.count() == 1


def two_saves(member, locks):
    make.draft(member)
    calls = [
        partial(make.edit, Application.objects.get(), member, {f"{MAIN}.number": number})
        for number in "12"
    ]
    assert race(calls, locks=locks) == ["done", "refused"]


def two_approvals(member, locks):
    application = make.recommended(member)

    assert race([approval(application), approval(application)], locks=locks) == ["done", "refused"]
    assert Gtp.objects.count() == 1


def two_transfers(member, locks):
    factories.gtp(factories.participant(short_name="АО «Заря»"), code="GZARYA01")
    calls = [approval(make.recommended(buyer, TRANSFER)) for buyer in (member, factories.member())]

    assert race(calls, locks=locks) == ["done", "refused"]
    assert Holding.objects.count() == 2


RACES = [five_submissions, two_saves, two_approvals, two_transfers]


@pytest.fixture(autouse=True)
def _jobs_wait(monkeypatch):
    monkeypatch.setattr("core.jobs._nudge", lambda job_id: None)


@pytest.mark.parametrize("scenario", RACES)
def test_a_race_has_one_winner(member, scenario):
    scenario(member, locks=True)
    assert list(audit.faults()) == []


@pytest.mark.parametrize("scenario", RACES)
def test_the_same_race_goes_wrong_without_the_locks(member, scenario):
    with pytest.raises(AssertionError, match="'done'"):
        scenario(member, locks=False)


def test_one_unit_goes_into_one_of_two_simultaneous_applications(member, stranger):
    calls = [partial(make.submit, make.draft(who), who) for who in (member, stranger)]
    assert race(calls, locks=True) == ["done", "refused"]
