"""The application portal in Chromium."""

import pytest
from playwright.sync_api import expect

from forms_app.models import Application
from forms_app.rules import parse_package
from tests import factories
from tests.browser.applying import start_application, submit_application, type_application
from tests.browser.fixtures import PHONE, assert_accessible
from tests.forms_app import applications
from tests.forms_app.packages import GROUP, KOM, UNIT_2
from tests.support import example

pytestmark = pytest.mark.browser


@pytest.fixture
def member(transactional_db):
    return factories.member(factories.udacha())


def field(page, label):
    return page.get_by_label(label, exact=True)


def wait_until_saved(page):
    expect(page.locator("#save-state")).to_contain_text("Сохранено")


@pytest.mark.parametrize(("name", "scripts"), [("udacha", True), ("combined-cycle", False)])
def test_an_example_is_typed_in_and_submitted(page_of, member, name, scripts):
    data, page = example(f"application-{name}"), page_of(member, java_script_enabled=scripts)
    type_application(page, data)
    submit_application(page)
    assert parse_package(Application.objects.get().revision.package) == parse_package(data)


def test_a_draft_answers_as_one_types_without_a_reload(page_of, member):
    page = page_of(member)
    start_application(page)
    page.evaluate("window.sameDocument = true")
    capacity, kind = field(page, "Установленная мощность, МВт"), field(page, "Тип оборудования")
    capacity.fill("12,3456")
    expect(page.get_by_text("слишком много знаков после запятой")).to_be_visible()
    expect(capacity).to_have_attribute("aria-invalid", "true")
    expect(capacity).to_be_focused()

    field(page, "Наименование электростанции").focus()
    page.keyboard.press("Tab")
    expect(page.get_by_text("Заполните поле «Наименование электростанции»")).to_be_visible()

    kind.select_option(label="ВИЭ")
    expect(field(page, "Вид объекта генерации ВИЭ")).to_be_visible()
    expect(capacity).to_be_hidden()
    kind.select_option(label="КОМ")
    expect(capacity).to_be_visible()

    page.get_by_role("button", name="Добавить ГТП").click()
    expect(field(page, "Наименование условной ГТП").nth(1)).to_be_focused()
    page.get_by_role("button", name="Удалить ГТП № 2").click()
    expect(field(page, "Наименование условной ГТП")).to_have_count(1)
    assert page.evaluate("window.sameDocument")

    field(page, "Исходящий номер").fill("7/1")
    page.get_by_role("link", name="Черновик заявления").click()
    page.get_by_role("link", name="Форма 3Б1").click()
    expect(field(page, "Исходящий номер")).to_have_value("7/1")
    expect(capacity).to_have_value("12,3456")


def test_two_tabs_never_overwrite_each_other_silently(page_of, member):
    draft, first = applications.draft(member), page_of(member)
    second = first.context.new_page()
    for tab in (first, second):
        tab.goto(draft.get_absolute_url() + "3b1/")
    field(first, "Исходящий номер").fill("первая")
    field(first, "Должность подписавшего").fill("Президент")
    wait_until_saved(first)

    field(second, "Исходящий номер").fill("вторая")
    expect(second.get_by_role("alert")).to_contain_text("Эту форму изменили")
    expect(field(second, "Исходящий номер")).to_have_value("вторая")
    assert Application.objects.get().draft["form_3b1"]["number"] == "первая"
    assert_accessible(second)

    second.get_by_role("button", name="Внести мои изменения").click()
    expect(field(second, "Должность подписавшего")).to_have_value("Президент")
    assert Application.objects.get().draft["form_3b1"]["number"] == "вторая"


def test_typing_outlasts_a_lost_connection_and_an_expired_session(page_of, member):
    draft, page = applications.draft(member), page_of(member)
    page.goto(draft.get_absolute_url() + "3b1/")
    page.context.set_offline(True)
    field(page, "Исходящий номер").fill("без связи")
    expect(page.locator("#save-state")).to_contain_text("Нет связи")
    page.context.set_offline(False)
    page.keyboard.press("Enter")
    wait_until_saved(page)
    assert Application.objects.get().draft["form_3b1"]["number"] == "без связи"

    page.context.clear_cookies(name="sessionid")
    field(page, "Исходящий номер").fill("без сеанса")
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Войдите снова").click()
    again = opened.value
    again.get_by_label("Электронная почта").fill(member.user.email)
    again.get_by_label("Пароль").fill(factories.PASSWORD)
    again.keyboard.press("Enter")
    again.get_by_role("button", name="Внести мои изменения").click()
    wait_until_saved(again)
    assert Application.objects.get().draft["form_3b1"]["number"] == "без сеанса"


def test_every_page_is_accessible_on_a_phone(page_of, member, without_printing):
    returned = applications.returned(member, comments=[(f"{UNIT_2}.turbine", "Уточните")])
    draft, filed = applications.draft(member, KOM), applications.submitted(member, KOM)
    applications.edit(draft, member, {f"{GROUP}.capacity_mw": "-", f"{GROUP}.name": "Я" * 300})
    page = page_of(member, viewport=PHONE)
    page.goto(returned.get_absolute_url())
    assert_accessible(page)
    page.get_by_role("link", name="Перейти к первому замечанию").click()
    expect(field(page, "Тип турбины").nth(1)).to_be_focused()
    assert_accessible(page)

    drafts = ("", "3b1/?check=1", "5/1/", "attachments/", "check/", "delete/")
    urls = ["/applications/", "/applications/new/", filed.get_absolute_url()]
    urls += [filed.get_absolute_url() + "withdraw/", returned.get_absolute_url() + "check/"]
    for url in (*urls, *(draft.get_absolute_url() + each for each in drafts)):
        assert page.goto(url).ok
        assert_accessible(page)
