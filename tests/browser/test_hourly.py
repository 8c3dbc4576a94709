import pytest

from tests.browser.fixtures import PHONE, assert_accessible
from tests.settlements.calculators.workbooks import edited
from tests.settlements.hourly import plants
from tests.settlements.hourly.test_calculations import declare

pytestmark = pytest.mark.browser


def attach(page, label, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.get_by_label(label, exact=True).set_input_files(file)


def test_from_metered_hours_to_a_signed_restriction_on_a_phone(page_of):
    plant = plants.plant()
    plant.set_base()
    page = page_of(plant.member, viewport=PHONE)

    page.goto("/hourly/data/upload/")
    hours = zip(plants.JULY.hours, plants.DECLARED["hourly_mw"], strict=True)
    rows = ["Код;Начало часа;Объём", *(f"{plant.gtp};{hour};{value}" for hour, value in hours)]
    attach(page, "Файл", "июль.csv", "\n".join(rows).encode("cp1251"))
    page.get_by_role("button", name="Проверить файл").click()
    page.get_by_role("button", name="Загрузить данные").click()
    page.get_by_text("Данные приняты: 744 значения").wait_for()
    page.goto(f"/hourly/data/gtp/{plant.gtp}/?month=2025-07")
    assert_accessible(page)

    page.goto("/hourly/")
    page.get_by_role("link", name="Подтверждение ограничения по ГТП").click()
    page.get_by_label("Месяц").fill("07.2025")
    page.get_by_role("button", name="Продолжить").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Скачать книгу Excel").click()
    blank = download.value.path().read_bytes()

    attach(page, "Заполненная книга", "книга.xlsx", blank)
    page.get_by_role("button", name="Рассчитать").click()
    page.get_by_text("Расчёт не выполнен: 2 замечания").wait_for()
    assert_accessible(page)

    attach(page, "Заполненная книга", "книга.xlsx", edited(blank, declare).content)
    page.get_by_role("button", name="Рассчитать").click()
    page.get_by_text("Заявленное ограничение подтверждено").wait_for()
    assert page.get_by_text("Подписан", exact=True).count() == 2
    assert_accessible(page)
