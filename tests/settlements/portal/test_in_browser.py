import pytest

from tests import factories
from tests.browser.fixtures import PHONE, assert_accessible


@pytest.fixture(autouse=True)
def _no_documents(monkeypatch):
    """Here jobs run on commit, and three runs' PDFs would take longer than the test itself."""
    monkeypatch.setattr("settlements.outputs.issuing.order_documents", lambda *_, **__: None)


@pytest.mark.browser
def test_from_the_month_to_a_formula_and_a_reconciliation_on_a_phone(page_of, corrected, tmp_path):
    page = page_of(factories.member(corrected.sever), viewport=PHONE)
    official = tmp_path / "АТС.csv"
    official.write_text("ГТП;Стоимость\nGSEVER01;18 000 000,50\n", encoding="cp1251")

    for link in ("Расчёты", "Март 2025", "Что изменилось", "Строки", "13\u00a0162\u00a0140,00"):
        page.get_by_role("link", name=link, exact=True).click()
        page.wait_for_load_state()
        assert_accessible(page)
    assert "скрыто" in page.inner_text("main")

    page.go_back()
    page.get_by_role("navigation", name="Расчёт").get_by_role("link", name="Сверка").click()
    page.get_by_role("radio", name="ГТП генерации").check()
    page.get_by_label("Файл с официальными данными").set_input_files(official)
    page.get_by_role("button", name="Сверить").click()

    page.get_by_role("cell", name="−0,50").wait_for()
    assert_accessible(page)
