import pytest

from core.roles import StaffRole
from forms_app.excel import write_package
from forms_app.models import Application
from tests import factories
from tests.browser.fixtures import assert_accessible
from tests.forms_app.packages import SNGO

pytestmark = pytest.mark.browser


def test_a_workbook_is_loaded_signed_and_submitted(page_of, settings, without_printing):
    settings.DEMO = settings.REQUIRE_CERTIFICATE = True
    page = page_of(factories.member(factories.udacha()))

    def press(name, role="button"):
        page.get_by_role(role, name=name).click()
        page.wait_for_load_state()

    page.goto("/applications/")
    press("Загрузить из Excel", "link")
    file = {"name": "Удача.xlsx", "mimeType": "application/zip", "buffer": write_package(SNGO)}
    page.get_by_label("Книга заявления или форма 13Ж").set_input_files(file)
    press("Прочитать файл")
    page.get_by_text("Ошибок нет").wait_for()
    assert_accessible(page)
    press("Создать черновик")
    press("Проверить и подать", "link")
    press("Перейти к подписанию", "link")
    press("Подготовить файлы")
    page.get_by_label("Каким сертификатом").select_option(label="Истёкший сертификат")
    press("Подписать демонстрационным ключом")
    page.get_by_text("4 подписи не приняты").wait_for()
    assert page.get_by_role("button", name="Подать заявление").count() == 0
    assert_accessible(page)
    press("Подписать демонстрационным ключом")
    press("Подать заявление")
    page.get_by_role("heading", name="Заявление №").wait_for()

    desk = page_of(factories.staff(StaffRole.REVIEWER))
    desk.goto(Application.objects.get().desk_url)
    assert desk.locator("#signatures summary", has_text="подпись верна").count() == 4
