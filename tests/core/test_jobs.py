from datetime import timedelta

import pytest
from django.db import transaction

from core import jobs
from core.errors import Refusal
from core.models import Job
from tests.factories import at, staff

pytestmark = pytest.mark.django_db
NOW = at(2026, 3, 2)
LATER = NOW + timedelta(minutes=10)
script = []
done = []


class Killed(BaseException):
    """Stands for a worker that dies: nothing after it runs."""


@jobs.job("tests.scripted", title="Проверка")
def scripted(run, *, value):
    if script:
        raise script.pop(0)
    done.append(value)


@pytest.fixture(autouse=True)
def _fresh():
    script.clear()
    done.clear()


def test_a_key_gives_one_job_and_one_run():
    first = scripted.enqueue(key="a", now=NOW, value=1)
    assert scripted.enqueue(key="a", now=NOW, value=1) == first
    jobs.perform(first.pk, NOW)
    jobs.perform(first.pk, LATER)
    assert done == [1]
    assert Job.objects.get().state == "done"


def test_a_job_that_someone_waits_for_overtakes_bulk_work():
    in_bulk = jobs.job("tests.bulk", title="Рассылка", bulk=True)(scripted.work)
    first, second = (in_bulk.enqueue(key=key, now=NOW, value=key) for key in "ab")
    scripted.enqueue(key="c", now=NOW, value="awaited")
    for job in (first, second):
        jobs.perform_in_turn(job.pk, lambda: NOW)
    assert done == ["awaited", "a", "b"]


def test_a_job_is_sent_only_after_its_transaction_commits(django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        with transaction.atomic():
            scripted.enqueue(key="undone", now=NOW, value=1)
            transaction.set_rollback(True)
        scripted.enqueue(key="kept", now=NOW, value=2)
        assert done == []
    assert done == [2]


def test_the_sweep_sends_a_job_whose_message_was_lost():
    scripted.enqueue(key="a", now=NOW, value=1)
    jobs.sweep(NOW)
    assert done == [1]


@pytest.mark.parametrize(("waiting", "sent"), [(0, [0, 1, 2]), (2, [0]), (3, []), (9, [])])
def test_the_sweep_sends_only_what_the_broker_lacks(monkeypatch, waiting, sent):
    monkeypatch.setattr(jobs, "_messages_waiting", lambda: waiting)
    for value in range(3):
        scripted.enqueue(key=str(value), now=NOW, value=value)
    jobs.sweep(NOW)
    assert done == sent


def test_a_killed_job_is_left_alone_for_its_lease_then_shown_as_stuck_and_finished_once():
    script.append(Killed())
    job = scripted.enqueue(key="a", now=NOW, value=1)
    with pytest.raises(Killed):
        jobs.perform(job.pk, NOW)
    jobs.perform_due(NOW + timedelta(seconds=5))
    assert done == []
    assert list(Job.objects.stuck(LATER)) == [job]
    jobs.perform_due(LATER)
    assert done == [1]
    assert not Job.objects.stuck(LATER).exists()


def test_a_crash_is_tried_again_after_a_pause():
    script.append(OSError("disk full"))
    scripted.enqueue(key="a", now=NOW, value=1)
    jobs.perform_due(NOW)
    assert (done, Job.objects.get().state) == ([], "queued")
    jobs.perform_due(LATER)
    assert (done, Job.objects.get().error) == ([1], "")


def test_a_job_that_always_crashes_stops():
    script.extend(OSError() for _ in range(50))
    scripted.enqueue(key="a", now=NOW, value=1)
    for day in range(20):
        jobs.perform_due(NOW + timedelta(days=day))
    assert Job.objects.values_list("state", "attempts").get() == ("failed", jobs.MAX_ATTEMPTS)


def test_a_refusal_stops_the_job_until_staff_repeat_it(client_of):
    script.append(Refusal("Нет ключа подписи."))
    job = scripted.enqueue(key="a", now=NOW, value=1)
    jobs.perform_due(LATER)
    desk = client_of(staff("administrator"))
    assert "Нет ключа подписи." in desk.get("/admin/core/job/?stuck=yes").text
    desk.post(f"/admin/core/job/{job.pk}/retry/")
    job.refresh_from_db()
    jobs.perform_due(job.run_after)
    assert done == [1]
