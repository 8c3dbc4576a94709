"""An application's whole way through review, in Chromium."""

from decimal import Decimal

import pytest
from playwright.sync_api import expect

from core import audit
from core.roles import StaffRole
from forms_app.excel import write_package
from forms_app.models import Application
from registry.models import GtpVersion
from tests import factories
from tests.browser.applying import submit_application
from tests.browser.fixtures import PHONE, assert_accessible
from tests.forms_app import applications
from tests.forms_app.admin.pages import url
from tests.forms_app.packages import GROUP, KOM, SNGO, changed

pytestmark = [pytest.mark.browser, pytest.mark.usefixtures("without_printing")]


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).click()
    page.wait_for_load_state()


def press(page, name):
    page.get_by_role("button", name=name).click()
    page.wait_for_load_state()


def choose_file(field, name, content):
    field.set_input_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})


def attach(page, name):
    choose_file(page.locator("input[type=file]"), name, name.encode())
    page.get_by_label("Вид документа").select_option(label="Иной документ")
    press(page, "Приложить")
    expect(page.get_by_role("link", name=name)).to_be_visible()


def pin(page, place, text, field=None):
    follow(page, f"Замечание: {place}")
    if field:
        page.get_by_label("К чему относится").select_option(label=field)
    page.get_by_label("Замечание для заявителя").fill(text)
    press(page, "Сохранить замечание")
    expect(page.locator(".remark", has_text=text).get_by_role("button")).to_have_text(
        "Снять замечание"
    )


def decide(page, action, status, reason=None):
    follow(page, action)
    if reason:
        page.get_by_label("Причина").fill(reason)
    press(page, action)
    expect(page.get_by_role("heading", level=1)).to_contain_text(status)


def open_from_the_queue(page):
    page.goto(url("changelist"))
    page.get_by_role("link", name=Application.objects.get().number).click()


def test_import_return_with_comments_correction_comparison_and_approval(page_of):
    applicant = page_of(factories.member(factories.udacha()))
    reviewer = page_of(factories.staff(StaffRole.REVIEWER))

    follow(applicant, "Заявления")
    follow(applicant, "Загрузить из Excel")
    choose_file(applicant.get_by_label("Книга заявления"), "Удача.xlsx", write_package(SNGO))
    press(applicant, "Прочитать файл")
    press(applicant, "Создать черновик")
    follow(applicant, "Приложения")
    attach(applicant, "Схема.pdf")
    press(applicant, "Продолжить")
    submit_application(applicant)

    open_from_the_queue(reviewer)
    press(reviewer, "Взять в работу")
    pin(reviewer, "Форма 13Ж № 1, ЕГО № 2", "Связи есть в проекте", "Поперечные связи по пару")
    pin(reviewer, "Приложение № 1", "Схема не читается")
    reviewer.get_by_label("Новая заметка").fill("Заявитель торопится")
    press(reviewer, "Добавить заметку")
    expect(reviewer.locator("#notes li")).to_contain_text("Заявитель торопится")
    assert_accessible(reviewer)
    decide(reviewer, "Вернуть на доработку", "На доработке", "Исправьте два места")

    applicant.reload()
    for text in ("Исправьте два места", "Связи есть в проекте", "Схема не читается"):
        expect(applicant.get_by_text(text).first).to_be_visible()
    assert "торопится" not in applicant.content()
    follow(applicant, "Перейти к первому замечанию")
    cross_links = applicant.get_by_label("Поперечные связи по пару").nth(1)
    expect(cross_links).to_be_focused()
    cross_links.check()
    press(applicant, "Сохранить и продолжить")
    expect(applicant.get_by_role("heading", level=1)).to_have_text("Форма 5")
    applicant.goto(Application.objects.get().get_absolute_url())
    follow(applicant, "Приложения")
    press(applicant, "Убрать")
    attach(applicant, "Схема 2.pdf")
    press(applicant, "Продолжить")
    changes = ["Поперечные связи по пару", "нет", "да", "Файл", "Схема.pdf", "Схема 2.pdf"]
    expect(applicant.locator(".changes tbody tr > *")).to_contain_text(changes)
    submit_application(applicant)

    open_from_the_queue(reviewer)
    press(reviewer, "Взять в работу")
    expect(reviewer.locator("#changes .badge")).to_have_text("2 изменения")
    expect(reviewer.locator(".changes tbody tr > *")).to_contain_text(changes)
    with reviewer.expect_download() as download:
        reviewer.get_by_role("link", name="Схема 2.pdf").click()
    assert download.value.path().read_bytes() == "Схема 2.pdf".encode()
    decide(reviewer, "Рекомендовать к утверждению", "На утверждении")

    approver = page_of(factories.staff(StaffRole.APPROVER))
    open_from_the_queue(approver)
    decide(approver, "Утвердить", "Утверждено")

    version = GtpVersion.objects.get()
    assert version.installed_mw == Decimal(160)
    assert [unit["steam_cross_links"] for unit in version.passport["units"]] == [False, True, False]
    applicant.reload()
    expect(applicant.get_by_text(version.gtp.code).first).to_be_visible()
    assert list(audit.faults()) == []


def test_the_desk_is_accessible_on_a_phone(page_of):
    name = "Я" * 300
    places = (f"{GROUP}.name", "forms_5[0].gtp_name", "attachments[0].gtp_name")
    data = changed(KOM, dict.fromkeys(places, name))
    application = applications.in_review(factories.member(), data)
    page = page_of(application.reviewer, viewport=PHONE)

    for address in (
        url("changelist"),
        f"{application.desk_url}?comment={GROUP}",
        url("step", application.pk, "return"),
        url("media"),
    ):
        assert page.goto(address).ok
        assert_accessible(page)
