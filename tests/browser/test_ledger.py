import pytest

from tests import factories
from tests.browser.fixtures import PHONE, assert_accessible
from tests.settlements.ledger.books import Books

pytestmark = pytest.mark.browser


def test_an_accountant_loads_a_statement_and_the_buyer_sees_the_rest_of_its_debt(page_of):
    books = Books()
    books.owe(1000)
    desk = page_of(books.accountant)
    desk.get_by_role("link", name="Должники").last.click()
    assert_accessible(desk)

    def upload(amount):
        text = f"Участник;Договор;Дата;Сумма;Документ\nBUY00001;Д-1;20.06.25;{amount};17"
        file = {"name": "выписка.csv", "mimeType": "text/csv", "buffer": text.encode("cp1251")}
        desk.get_by_label("Файл", exact=True).set_input_files(file)
        desk.get_by_role("button", name="Проверить файл").click()

    desk.get_by_role("link", name="Загрузить платежи").click()
    upload("400,005")
    desk.get_by_text("слишком много знаков после запятой").wait_for()
    desk.get_by_role("link", name="Загрузить исправленный файл").click()
    upload("400,00 руб.")
    desk.get_by_text("Ошибок нет").wait_for()
    assert_accessible(desk)
    desk.get_by_role("button", name="Загрузить данные").click()
    desk.get_by_text("Внесено в учёт: 1 запись.").wait_for()

    portal = page_of(factories.member(books.buyer), viewport=PHONE)
    portal.get_by_role("link", name="Задолженность").click()
    assert portal.locator(".tile-value").first.inner_text() == "600,00\u00a0₽"
    assert_accessible(portal)
    portal.get_by_role("link", name="Д-1").click()
    portal.get_by_text("Документ 17").wait_for()
    assert_accessible(portal)
