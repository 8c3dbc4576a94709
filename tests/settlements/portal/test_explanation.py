import pytest

from core import jsonio
from core.roles import StaffRole
from settlements import explanation, selectors
from tests import factories
from tests.settlements.portal.pages import explanation_links, text, url

LINE = "line/1/kom/VOLNA001/SBYT0001/amount"
PRIVATE = {
    "volna": ["57,777", "11 555 400"],
    "sever": ["20 000 000", "GSEVER01"],
    "sbyt": ["73,123"],
    "zavod": ["26,877"],
}


def crawl(client, *starts):
    """The text of every explanation that can be reached by clicking. Each link must open."""
    pages, queue = {}, list(starts)
    while queue:
        if (address := queue.pop()) not in pages:
            response = client.get(address)
            pages[address] = text(response)
            queue += explanation_links(response)
    return pages


@pytest.mark.parametrize("viewer", ["volna", "sbyt"])
def test_no_click_leads_to_another_participants_volume(settled, as_member, viewer):
    starts = [
        url(name, run) for name in ("run", "lines") for run in (settled.final, settled.advance)
    ]

    pages = crawl(as_member(getattr(settled, viewer)), *starts)

    everything = " ".join(pages.values())
    assert url("explain", settled.final, "volumes/1/kom") in pages
    for owner, figures in PRIVATE.items():
        assert [figure in everything for figure in figures] == [owner == viewer] * len(figures)


@pytest.mark.parametrize(
    "key",
    [
        "generator/GVOLNA01/delivered",
        "consumer/PZAVOD00/advance",
        "volumes/1/kom/ZAVOD001",
        "sales/1/kom/VOLNA001",
        "line/1/kom/VOLNA001/ZAVOD001/advance",
        "zone-share/1/kom/ZAVOD001",
    ],
)
def test_anothers_figure_opens_only_to_staff(settled, as_member, client_of, key):
    run = settled.advance if key.startswith("consumer") else settled.final
    buyer, staff = as_member(settled.sbyt), client_of(factories.staff(StaffRole.CONTROLLER))

    assert buyer.get(url("explain", run, key)).status_code == 404
    assert buyer.get(url("staff-explain", run, key)).status_code == 302
    assert staff.get(url("staff-explain", run, key)).status_code == 200


def test_a_line_as_each_side_and_as_staff_see_it(settled, as_member, client_of):
    address = url("explain", settled.final, LINE)
    staff = client_of(factories.staff(StaffRole.REVIEWER))

    assert "округл(скрыто × 73,123 / 100; 2)" in text(as_member(settled.sbyt).get(address))
    assert "округл(11 555 400,00 × скрыто / 100; 2)" in text(as_member(settled.volna).get(address))
    whole = text(staff.get(url("staff-explain", settled.final, LINE)))
    assert "округл(11 555 400,00 × 73,123 / 100; 2) = 8 449 655,14 ₽" in whole


def test_a_figure_has_its_clause_its_mark_and_the_origin_of_each_input(settled, as_member):
    response = as_member(settled.volna).get(
        url("explain", settled.final, "generator/GVOLNA01/amount")
    )

    page = text(response)
    assert "округл(57,777 × 200 000 × 1; 2) = 11 555 400,00 ₽" in page
    assert "восстановлено" in page
    assert "п. 13.1.4.1" in page
    assert "Сезонный коэффициент зоны 1 Пример для обучения условное значение" in page
    assert "Цена КОМ на 2025 год в зоне 1 Протокол № 1" in page
    assert "Установленная мощность Реестр ГТП: Первоначальная загрузка" in page
    assert "Предельный объём Введено оператором вручную" in page
    assert "/admin/" not in response.text


def test_a_deducted_advance_leads_to_the_advance_run(settled, as_member):
    key = "payers/1/kom/SBYT0001"

    response = as_member(settled.sbyt).get(url("explain", settled.final, key))

    assert url("explain", settled.advance, key) in explanation_links(response)


def test_the_controller_can_open_a_figure_before_publishing(market, client_of):
    staff = client_of(factories.staff(StaffRole.CONTROLLER))

    page = text(staff.get(url("staff-explain", market.final, "generator/GSEVER01/price")))

    assert "ещё не опубликован" in page


def test_the_page_says_so_if_the_formulas_no_longer_give_the_run(settled, as_member, monkeypatch):
    client, address = as_member(settled.sever), url("explain", settled.final, "zone-price/1")
    assert "Формулы программы изменились" not in text(client.get(address))
    snapshot = selectors.snapshot_of(settled.final)
    snapshot["parameters"]["seasonal"]["1"] = "2"
    other = explanation._recomputed(jsonio.dumps(snapshot))

    monkeypatch.setattr(explanation, "_recomputed", lambda text: other)

    assert "Формулы программы изменились" in text(client.get(address))
