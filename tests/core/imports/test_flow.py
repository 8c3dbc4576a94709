import io
from datetime import date

import openpyxl
import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from core import audit
from core.dates import Month
from core.errors import InputError, Refusal
from core.imports import services
from core.imports.importer import IMPORTERS, Importer, upload_url
from core.imports.models import Batch
from core.models import CalendarDay, Job
from core.roles import StaffRole
from core.tables import Column
from tests import factories
from tests.core.tables.files import csv

pytestmark = pytest.mark.django_db
NOW = factories.at(2025, 6, 1)
JUNE = {"month": "2025-06"}
GOOD = csv("День;Основание", "02.06.2025;Приказ", "03.06.2025;<b>Приказ</b>")


class DaysOff(Importer):
    kind, title, roles = "days-off", "Выходные", (StaffRole.ACCOUNTANT,)
    parameters = (Column.month("month", "Месяц"),)
    columns = (Column.date("day", "День"), Column.text("reason", "Основание"))

    def check(self, data, parameters):
        for row in data:
            if Month.of(row["day"]) != parameters["month"]:
                yield row.error("день из другого месяца", "day")
            if CalendarDay.objects.filter(day=row["day"], is_working=True).exists():
                yield row.error("день объявлен рабочим", "day")

    def apply(self, data, parameters, *, batch, now):
        for day, reason in data.tuples():
            if reason == "отказ":
                raise Refusal("Отказано.")
            CalendarDay.objects.update_or_create(
                day=day, is_working=False, defaults={"reason": reason}
            )
        return f"Дней: {len(data)}."


@pytest.fixture(autouse=True)
def _registered(monkeypatch):
    monkeypatch.setitem(IMPORTERS, DaysOff.kind, DaysOff())


@pytest.fixture
def user():
    return factories.staff(StaffRole.ACCOUNTANT)


def load(upload, user):
    return services.import_file(kind="days-off", upload=upload, parameters=JUNE, user=user, now=NOW)


def receive(upload, user):
    return services.receive(kind="days-off", upload=upload, parameters=JUNE, user=user, now=NOW)


def test_the_whole_way_through_the_pages(client_of, user):
    client, url = client_of(user), upload_url("days-off", **JUNE)
    assert url.partition("?")[0] in client.get(reverse("admin:imports_batch_kinds")).text
    assert 'value="июнь 2025"' in client.get(url).text
    template = client.post(url, {"template": "", "month": ""})
    assert openpyxl.load_workbook(io.BytesIO(template.getvalue())).active["A1"].value == "День"

    file = SimpleUploadedFile("дни.csv", GOOD.content)
    preview = client.post(url, {"month": "июнь 2025", "file": file}, follow=True)
    assert "&lt;b&gt;Приказ" in preview.text
    assert not CalendarDay.objects.exists()

    batch = Batch.objects.get()
    for _ in range(2):
        done = client.post(
            reverse("admin:imports_batch_decide", args=[batch.pk]), {"confirm": ""}, follow=True
        )
        assert "Дней: 2." in done.text
    assert [entry.action for entry in audit.history(batch)] == ["import.apply", "import.receive"]
    assert list(audit.faults()) == []
    kept = client.get(reverse("admin:imports_batch_file", args=[batch.pk]))
    assert kept.getvalue() == GOOD.content
    assert "дни.csv" in client.get(reverse("admin:imports_batch_changelist")).text


def test_problems_of_cells_and_of_the_database_come_together(client_of, user):
    batch = receive(csv("День;Основание", "вчера;Приказ", "01.07.2025;Приказ"), user)
    page = client_of(user).get(batch.get_absolute_url()).text
    assert "«вчера» — не дата" in page
    assert "День из другого месяца" in page
    with pytest.raises(Refusal):
        services.confirm(batch=batch, user=user, now=NOW)


def test_a_failure_halfway_leaves_nothing(user):
    upload = csv("День;Основание", "02.06.2025;Приказ", "03.06.2025;отказ")
    with pytest.raises(Refusal):
        load(upload, user)
    assert not Batch.objects.exists()
    batch = services.confirm(batch=receive(upload, user), user=user, now=NOW)
    assert (batch.state, batch.problems[0]["cause"]) == ("rejected", "Отказано.")
    assert not CalendarDay.objects.exists()


def test_the_check_is_made_again_on_confirming(user):
    batch = receive(GOOD, user)
    CalendarDay.objects.create(day=date(2025, 6, 3), is_working=True)
    assert services.confirm(batch=batch, user=user, now=NOW).state == "rejected"
    assert CalendarDay.objects.count() == 1


def test_a_file_is_not_counted_twice_even_when_both_were_previewed(user):
    batches = [receive(GOOD, user), receive(GOOD, user)]
    first, second = (services.confirm(batch=each, user=user, now=NOW) for each in batches)
    assert (first.state, second.state) == ("applied", "rejected")
    assert f"загрузка № {first.pk}" in second.problems[0]["cause"]
    with pytest.raises(Refusal, match="уже загружен"):
        load(GOOD, user)


def test_a_replaced_file_may_come_back(user, monkeypatch):
    monkeypatch.setattr(DaysOff, "replaces", True)
    for upload in (GOOD, csv("День;Основание", "02.06.2025;Ошибка"), GOOD):
        load(upload, user)
    assert CalendarDay.objects.get(day=date(2025, 6, 2)).reason == "Приказ"
    with pytest.raises(Refusal, match="уже загружен"):
        load(GOOD, user)


def test_a_large_file_goes_through_jobs_that_may_run_twice(user, client_of, monkeypatch):
    monkeypatch.setattr(services, "INLINE_BYTES", 0)
    batch = receive(GOOD, user)
    assert "проверяется в фоне" in client_of(user).get(batch.get_absolute_url()).text
    factories.run_jobs(NOW)
    assert services.confirm(batch=batch, user=user, now=NOW).state == "applying"
    for _ in range(2):
        Job.objects.update(state=Job.State.QUEUED)
        factories.run_jobs(NOW)
    batch.refresh_from_db()
    assert (batch.state, batch.sequence, CalendarDay.objects.count()) == ("applied", 1, 2)


def test_a_cancelled_batch_cannot_be_applied(user):
    batch = receive(GOOD, user)
    services.cancel(batch=batch, user=user, now=NOW)
    with pytest.raises(Refusal, match="Отменён"):
        services.confirm(batch=batch, user=user, now=NOW)


def test_a_file_that_changed_in_storage_is_not_applied(user):
    batch = receive(csv("День;Основание", "09.06.2025;Приказ"), user)
    with default_storage.open(batch.path, "wb") as stream:
        stream.write(GOOD.content)
    assert services.confirm(batch=batch, user=user, now=NOW).state == "rejected"
    default_storage.delete(batch.path)


def test_a_missing_parameter_is_named(user):
    with pytest.raises(InputError, match="Месяц: значение не указано"):
        services.import_file(kind="days-off", upload=GOOD, user=user, now=NOW)


def test_another_role_may_look_but_not_load(client_of, user):
    batch, reviewer = receive(GOOD, user), factories.staff(StaffRole.REVIEWER)
    client = client_of(reviewer)
    assert "Загрузить данные" not in client.get(batch.get_absolute_url()).text
    assert client.get(upload_url("days-off")).status_code == 403
    decide = reverse("admin:imports_batch_decide", args=[batch.pk])
    assert client.post(decide, {"confirm": ""}).status_code == 403
    with pytest.raises(PermissionDenied):
        load(GOOD, reviewer)
