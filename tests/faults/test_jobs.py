"""The product's own jobs, when a second worker takes one over and when the storage is full."""

import errno
from datetime import date, timedelta
from itertools import count
from uuid import uuid4

import pytest
from django.apps import apps
from django.db import connection, transaction
from django.db.transaction import Atomic
from django.utils import timezone

from core import jobs
from core.dates import Month
from core.imports import services as imports
from core.models import Job
from core.roles import StaffRole
from documents import integrity
from documents.models import Document, StoredFile
from documents.storage import DurableStorage
from settlements.calculators.capacity.vocabulary import Stage
from settlements.outputs.issuing import order_documents
from settlements.outputs.report import Report
from settlements.services import runs
from tests import factories
from tests.core.tables.files import csv
from tests.settlements import months
from tests.settlements.ledger import books

pytestmark = pytest.mark.usefixtures("operator_key")
MONTH = Month(2025, 6)


@pytest.fixture(autouse=True)
def _quick_work(monkeypatch):
    """Two renders differ, as real ones do, and a small file goes to the worker like a large."""
    monkeypatch.setattr(Report, "pdf", lambda *_: uuid4().bytes)
    monkeypatch.setattr(imports, "INLINE_BYTES", 0)


def prepare_month():
    seller = factories.member().participant
    months.prepare(MONTH, [factories.gtp(seller, right_from=date(2020, 1, 1))])


def calculation():
    prepare_month()
    factories.staff(StaffRole.CONTROLLER)
    author = factories.staff(StaffRole.ACCOUNTANT)
    return runs.job_of(
        runs.start_run(month=MONTH, stage=Stage.ADVANCE, author=author, now=books.NOW)
    )


def published():
    prepare_month()
    return months.publish(months.calculate(MONTH, Stage.ADVANCE))


def announcement():
    published()
    return Job.objects.get(name="settlements.announce")


def documents():
    return order_documents(published(), None, books.NOW)


def payments_file():
    ledger = books.Books()
    upload = csv(books.OPERATIONS, "BUY00001;Д-1;РД;GEN00001;оплата;14.06.2025;5")
    by = {"user": ledger.accountant, "now": books.NOW}
    batch = imports.receive(kind="ledger-operations", upload=upload, parameters={}, **by)
    factories.run_jobs()
    imports.confirm(batch=batch, **by)
    return Job.objects.get(name="imports.apply")


def row_counts():
    """A file that the losing attempt has stored belongs to no document, and harms nothing."""
    return {
        model: model._base_manager.count() for model in apps.get_models() if model is not StoredFile
    }


def outcome(job, now, taken_over_at=None):
    """Runs it and undoes it. Before its nth transaction, another worker runs the whole job."""
    enter, transactions = Atomic.__enter__, count()
    with transaction.atomic(), pytest.MonkeyPatch.context() as patch:
        depth = len(connection.atomic_blocks)

        def stall(block):
            if len(connection.atomic_blocks) == depth and next(transactions) == taken_over_at:
                jobs.perform(job.pk, now + timedelta(hours=1))
            enter(block)

        patch.setattr(Atomic, "__enter__", stall)
        jobs.perform(job.pk, now)
        patch.undo()
        found = Job.objects.values_list("state", "attempts").get(pk=job.pk), row_counts()
        transaction.set_rollback(True)
    return found


@pytest.mark.parametrize("make_job", [calculation, announcement, documents, payments_file])
def test_a_job_taken_over_while_its_first_worker_lives_is_done_once(make_job, caplog):
    job, now = make_job(), timezone.now()
    before, (_, once) = row_counts(), outcome(job, now)
    assert once != before
    for step in count(1):
        (state, attempts), rows = outcome(job, now, taken_over_at=step)
        assert (state, rows) == ("done", once)
        if attempts == 1:  # it was over before that step
            break
    assert step > 1
    assert [record for record in caplog.records if record.levelname == "ERROR"] == []


def test_jobs_stopped_by_a_storage_that_stayed_full_are_all_repeated_at_once(client_of):
    published()
    write, now = DurableStorage._save, timezone.now()

    def write_until_full(storage, name, content):
        content.truncate(10)
        write(storage, name, content)
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(DurableStorage, "_save", write_until_full)
        for hour in range(jobs.MAX_ATTEMPTS):
            jobs.perform_due(now + timedelta(hours=hour))
    assert (Job.objects.filter(state="failed").count(), StoredFile.objects.count()) == (3, 0)

    desk = client_of(factories.staff(StaffRole.ADMINISTRATOR))
    assert "No space left on device" in desk.get("/admin/core/job/?stuck=yes").text
    desk.post("/admin/core/job/retry/")
    factories.run_jobs()
    assert Document.objects.count() == 6
    assert list(integrity.faults(timezone.now(), [])) == []
