"""Two members of staff close a month's advances in the browser."""

from datetime import date

import pytest
from playwright.sync_api import expect

from core import jobs
from core.dates import Month
from core.roles import StaffRole
from registry.rules.vocabulary import GtpKind
from settlements.models import Run, Seasonal
from settlements.services.runs import job_of
from tests import factories
from tests.browser.fixtures import assert_accessible
from tests.settlements import months

pytestmark = pytest.mark.browser
OCTOBER, MONTH = Month(2025, 10), "/admin/settlements/settlementmonth/2025-10/"


def test_from_what_is_missing_to_a_published_run(page_of, monkeypatch):
    monkeypatch.setattr(jobs, "_nudge", lambda job_id: None)  # this test is the worker
    months.prepare(OCTOBER, [factories.gtp(right_from=date(2020, 1, 1))])
    Seasonal.objects.all().delete()
    factories.gtp(code="PNEWBUY1", kind=GtpKind.CONSUMPTION)
    page = page_of(factories.staff(StaffRole.ACCOUNTANT))

    page.goto(MONTH)
    assert_accessible(page)
    page.get_by_role("link", name="Сезонный коэффициент зоны 1").first.click()
    page.get_by_label("Коэффициент зоны 1").fill("1,1")
    page.get_by_label("Источник").fill("Протокол")
    page.get_by_role("button", name="Сохранить").click()
    page.goto(MONTH)
    page.get_by_role("link", name="Авансовые объёмы потребителей: нет строк по ГТП PNEW").click()
    rows = "Код ГТП;Объём, МВт\nPNEWBUY1;25".encode("cp1251")
    page.set_input_files("[type=file]", {"name": "а.csv", "mimeType": "text/csv", "buffer": rows})
    page.get_by_role("button", name="Проверить файл").click()
    page.get_by_role("button", name="Загрузить данные").click()
    page.goto(MONTH)
    page.get_by_role("button", name="Рассчитать").first.click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    run = Run.objects.get()
    jobs.perform(job_of(run).pk, run.created_at)
    # 75 MW × 200 000 × 1.1, and the page gets there by itself.
    expect(page.locator(".tile-value")).to_have_text("16 500 000,00", timeout=60_000)

    page = page_of(factories.staff(StaffRole.CONTROLLER), viewport={"width": 390, "height": 844})
    page.goto(run.get_absolute_url())
    assert_accessible(page)
    page.get_by_role("button", name="Опубликовать").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Опубликован")
    page.get_by_role("link", name="Обязательства", exact=True).click()
    assert_accessible(page)
