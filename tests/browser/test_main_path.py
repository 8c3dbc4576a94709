"""Application, review, trading right, settlement, signed document: all of it in a browser."""

import io
import re
import subprocess
from datetime import date

import pypdf
import pytest
from django.utils import timezone
from playwright.sync_api import expect

from core.dates import Month
from registry.models import Gtp
from settlements.calculators.capacity.vocabulary import Stage
from tests import factories
from tests.browser.applying import submit_application, type_application
from tests.browser.fixtures import assert_accessible
from tests.documents.pki import require
from tests.factories import at, staff
from tests.settlements import months
from tests.support import example, run_json

pytestmark = pytest.mark.browser
STATION = "Северная ГПЭ-3 (Г-1 – Г-3)"
JANUARY = Month(2026, 1)


@pytest.fixture
def set_clock(monkeypatch):
    """The story takes eight months, so the server's clock is moved along with it."""
    return lambda moment: monkeypatch.setattr(timezone, "now", lambda: moment)


def press(page, name):
    page.get_by_role("button", name=name).first.click()


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def open_application(page):
    page.goto("/admin/forms_app/application/")
    page.get_by_role("row").filter(has_text=STATION).get_by_role("link").first.click()


def decide(page, step):
    follow(page, step)
    press(page, step)


def record_act(page):
    follow(page, "Акты Правительства")
    follow(page, "Добавить")
    page.get_by_label("Номер акта").fill("3900-р")
    page.get_by_label("Дата утверждения").fill("12.12.2025")
    page.get_by_label("Дата вступления в силу").fill("20.12.2025")
    page.locator("#id_objects_listed-0-name").fill("Северная ГПЭ-3")
    page.locator("#id_objects_listed-0-gtp").select_option(index=1)
    press(page, "Сохранить")
    expect(page.get_by_role("row").filter(has_text="Удача")).to_contain_text("с 01.01.2026")
    assert_accessible(page)
    page.get_by_label("Номер протокола").fill("41")
    press(page, "Подтвердить решение")
    expect(page.get_by_text("предоставлено 1 право")).to_be_visible()


def test_from_the_worked_example_to_a_signed_statement(
    page_of, set_clock, operator_key, tmp_path, capsys
):
    require("pdfsig")
    signatory = factories.member(factories.udacha())

    set_clock(at(2025, 6, 10))
    applicant = page_of(signatory)
    type_application(applicant, example("application-udacha"))
    submit_application(applicant)

    reviewer = page_of(staff("reviewer", "approver"))
    open_application(reviewer)
    press(reviewer, "Взять в работу")
    decide(reviewer, "Рекомендовать к утверждению")
    expect(reviewer.get_by_role("link", name="Утвердить", exact=True)).to_have_count(0)
    approver = page_of(staff("approver"))
    open_application(approver)
    decide(approver, "Утвердить")
    expect(approver.get_by_text("G0000001").first).to_be_visible()
    gtp = Gtp.objects.get()
    assert gtp.registered_on == date(2025, 6, 10)

    set_clock(at(2025, 12, 24))
    record_act(page_of(staff("registrar")))

    set_clock(at(2026, 1, 15))
    months.prepare(JANUARY, [gtp])
    months.publish(months.calculate(JANUARY, Stage.ADVANCE))
    set_clock(at(2026, 2, 12))
    accountant = page_of(staff("accountant"))
    accountant.goto("/admin/settlements/settlementmonth/?month=01.2026")
    press(accountant, "Рассчитать")
    accountant.wait_for_url(re.compile(r"/run/\d+/"))
    controller = page_of(staff("controller"))
    controller.goto(accountant.url)
    press(controller, "Опубликовать")

    applicant = page_of(signatory)
    follow(applicant, "Мои ГТП")
    follow(applicant, STATION)
    expect(applicant.get_by_role("main")).to_contain_text(
        "Право возникает с 01.01.2026, так как акт Правительства вступил в силу 20.12.2025"
    )
    applicant.get_by_role("link", name="Расчёты", exact=True).click()
    follow(applicant, "Январь 2026")
    with applicant.expect_download() as download:
        row = applicant.get_by_role("listitem").filter(has_text=re.compile("Ведомость.*PDF", re.S))
        follow(row, "Ведомость расчётов за мощность")
    statement = tmp_path / "statement.pdf"
    download.value.save_as(statement)

    pages = pypdf.PdfReader(io.BytesIO(statement.read_bytes())).pages
    text = " ".join(" ".join(page.extract_text() for page in pages).split())
    assert "160 000 000,00" in text  # 160 MW at the contract's 1 000 000 ₽
    status, [verdict] = run_json(capsys, "verify", statement)
    assert (status, verdict["status"]) == (0, "valid")
    outside = subprocess.run(
        ["pdfsig", "-nocert", statement], capture_output=True, text=True
    ).stdout
    assert "Signature is Valid" in outside
    assert "Total document signed" in outside
