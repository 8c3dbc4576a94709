import io
import json
import re
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from django.contrib import admin

from core.models import AuditEntry, CalendarDay, ConfirmedYear, User, working_calendar
from registry.models import GtpVersion
from tests import factories
from tests.factories import staff

pytestmark = pytest.mark.django_db


def sheet(response):
    book = openpyxl.load_workbook(io.BytesIO(b"".join(response.streaming_content)))
    return list(book.active.iter_rows())


def test_every_list_opens_searches_and_exports(client_of):
    factories.gtp(factories.member().participant, right_from=date(2020, 1, 1))
    desk = client_of(User.objects.create_superuser("root@example.org"))
    for desk_admin in admin.site._registry.values():
        routes = {route.name for route in desk_admin.urls}
        exports = any(name and name.endswith("export_list") for name in routes)
        for page in ("changelist", "export_list") if exports else ("changelist",):
            response = desk.get(desk_admin.url(page), {"q": "ГТП"}, follow=True)
            assert response.status_code == 200, desk_admin.url(page)


def test_an_export_follows_the_filter_and_keeps_text_and_numbers(client_of):
    factories.gtp(name="=1+1 & <Ромашка>", installed_mw=Decimal("1234.567"))
    factories.gtp(name="Другая")
    response = client_of(staff("reviewer")).get("/admin/registry/gtpversion/export.xlsx?q=ромашка")
    header, row = sheet(response)
    cells = {title.value: cell for title, cell in zip(header, row, strict=True)}
    assert (cells["Наименование"].value, cells["Наименование"].data_type) == (
        "=1+1 & <Ромашка>",
        "s",
    )
    assert Decimal(str(cells["МВт"].value)) == Decimal("1234.567")
    assert cells["Зона"].value == "Первая"
    assert cells["Право участия"].value == "Нет права"


def test_an_edit_is_logged_old_beside_new(client_of):
    day = CalendarDay.objects.create(day=date(2028, 1, 10), is_working=False, reason="Проект")
    client_of(staff("accountant")).post(
        f"/admin/core/calendarday/{day.pk}/change/",
        {"day": "10.01.2028", "reason": "Постановление"},
    )
    assert json.loads(AuditEntry.objects.get().data) == {"reason": ["Проект", "Постановление"]}


def test_the_calendar_takes_overrides_and_confirmed_years_without_gaps():
    CalendarDay.objects.create(day=date(2028, 1, 10), is_working=False, reason="Перенос")
    ConfirmedYear.objects.bulk_create(ConfirmedYear(year=year) for year in (2028, 2030))
    calendar = working_calendar()
    assert calendar.on_or_after(date(2028, 1, 10)) == date(2028, 1, 11)
    assert [calendar.is_provisional(date(year, 6, 1)) for year in (2028, 2029, 2030)] == [
        False,
        True,
        True,
    ]


def test_a_capacity_is_stored_as_whole_kilowatts_and_never_rounded():
    factories.gtp(installed_mw=Decimal("999999999999.999"))
    assert GtpVersion.objects.get().installed_mw == Decimal("999999999999.999")
    with pytest.raises(ValueError, match="decimal places"):
        factories.gtp(installed_mw=Decimal("1.0005"))
    with pytest.raises(TypeError, match="float"):
        factories.gtp(installed_mw=1.5)


def test_the_menu_unfolds_ones_own_sections_and_the_one_in_view(client_of):
    def unfolded(role, path):
        menu = client_of(staff(role)).get(path).context["available_apps"]
        return [section["name"] for section in menu if section["open"]]

    assert unfolded("reviewer", "/admin/") == ["Приём заявлений"]
    assert unfolded("registrar", "/admin/") == ["Реестр", "Права участия"]
    unlisted = "/admin/settlements/generatorvolume/"
    assert unfolded("reviewer", unlisted) == ["Приём заявлений", "Расчёты за мощность"]


def test_the_overview_starts_with_ones_own_work(client_of):
    sections = client_of(staff("controller")).get("/admin/").context["sections"]
    assert list(sections)[:2] == ["Расчёты за мощность", "Приём заявлений"]


def test_saving_and_deleting_are_announced_in_good_russian(client_of):
    desk, base = client_of(staff("accountant")), "/admin/core/calendarday"
    values = {"day": "10.01.2028", "reason": "Перенос"}
    assert "Запись добавлена: " in desk.post(f"{base}/add/", values, follow=True).text
    row = f"{base}/{CalendarDay.objects.get().pk}"
    assert "Запись сохранена: " in desk.post(f"{row}/change/", values, follow=True).text
    assert "Запись удалена: " in desk.post(f"{row}/delete/", {"post": "yes"}, follow=True).text


def test_a_row_added_from_a_months_list_is_of_that_month(client_of):
    desk = client_of(staff("accountant"))
    listing = desk.get("/admin/settlements/generatoradvance/?month=2026-01").text
    [link] = re.findall(r'href="([^"]+)">Добавить<', listing)
    assert desk.get(link).context["adminform"].form.initial["month"] == "2026-01"
