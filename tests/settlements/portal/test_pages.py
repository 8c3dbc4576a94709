import io
import zipfile
from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from core import jobs
from core.dates import Month
from registry.models import GtpVersion
from registry.rules.vocabulary import GtpKind
from settlements.ledger.models import Contract
from settlements.outputs.issuing import unfinished_jobs
from settlements.portal import selectors
from tests import factories
from tests.settlements import months
from tests.settlements.portal.pages import text, url

MONTHS = "/settlements/"


def test_a_participant_sees_only_published_runs(market, as_member):
    client = as_member(market.sever)

    assert "Март 2025 Авансовый Условные цены 12 500 000,00" in text(client.get(MONTHS))
    assert client.get("/settlements/2025-03/").url == url("run", market.advance)
    for name in ("run", "lines", "reconcile"):
        assert client.get(url(name, market.final)).status_code == 404
    assert client.get(url("explain", market.final, "zone-price/1")).status_code == 404


def test_a_stranger_to_the_month_sees_none_of_it(settled, as_member):
    client = as_member(factories.participant())

    assert "Расчёты появятся здесь" in text(client.get(MONTHS))
    for address in (url("run", settled.final), "/settlements/2025-03/", "/settlements/2025-13/"):
        assert client.get(address).status_code == 404


def test_the_run_page_of_a_supplier(settled, as_member):
    client = as_member(settled.sever)

    page = text(client.get(reverse("settlements:month", args=["2025-03"]), follow=True))

    assert "Итоговый расчёт" in page
    assert "по условным ценам" in page
    assert f"{GtpVersion.objects.get(gtp__code='GSEVER01').name} GSEVER01" in page
    assert "GSEVER01 КОМ зона 1 100,000 100,000 200 000,00 20 000 000,00" in page
    assert "GSEVER02 — зона 1 Не участвует. Нет права" in page
    # It refunds 874 600 and is paid 8 374 600, each with VAT.
    assert "21.04.2025 к оплате 1 049 520,00 ₽ к получению 10 049 520,00 ₽" in page
    assert "GVOLNA01" not in page


def test_lines_are_its_own_and_can_be_filtered(settled, as_member):
    client, address = as_member(settled.zavod), url("lines", settled.final)

    page = text(client.get(address))

    assert "АО «Север» поставщик · SEVER001 КОМ зона 1 5 375 400,00 3 125 000,00" in page
    assert "Всего по покупке 8 481 144,86 5 000 000,00 5 000 000,00 −1 518 855,14" in page
    assert "14 624 600" not in page
    found = text(client.get(address, {"query": "ВОЛНА"}))
    assert ("VOLNA001" in found, "SEVER001" in found) == (True, False)
    for nothing in ({"side": "supplier"}, {"contract": "dpm"}, {"query": "сбыт"}):
        assert "Таких строк в расчёте нет" in text(client.get(address, nothing))
    assert "SEVER001" in text(client.get(address, {"side": "x", "page": "x"}))


def test_more_lines_take_more_pages_and_no_more_queries(settled, as_member, monkeypatch):
    monkeypatch.setattr("settlements.portal.viewer.PAGE_SIZE", 4)
    for _ in range(3):
        factories.gtp(kind=GtpKind.CONSUMPTION)
    april, client = months.settle_month(Month(2025, 4)), as_member(settled.sever)

    counts = []
    for run in (settled.final, april):
        with CaptureQueriesContext(connection) as queries:
            page = text(client.get(url("lines", run)))
        counts.append(len(queries))

    assert counts[0] == counts[1]
    assert "1–4 из 5" in page
    assert "на всех страницах 20 000 000,00" in page


def test_a_correction_shows_what_changed(corrected, as_member):
    buyer, address = as_member(corrected.sbyt), url("changes", corrected.correction)

    page = text(buyer.get(address))

    assert "Уточнён предельный объём" in page
    assert "Стоимость, ₽ 14 624 600,00 13 162 140,00 −1 462 460,00" in page
    assert "21.04.2025 к получению 1 754 952,00" in page
    assert "GSEVER01" not in page
    own = text(as_member(corrected.sever).get(address))
    assert "ГТП GSEVER01 Поставлено, МВт 100,000 90,000 −10,000" in own
    assert "не затронуло" in text(as_member(corrected.volna).get(address))
    assert "Этот расчёт исправлен" in text(buyer.get(url("run", corrected.final)))
    assert "С исправлением Условные цены — 21 611 795,14" in text(buyer.get(MONTHS))
    assert buyer.get(url("changes", corrected.final)).status_code == 404


@pytest.mark.parametrize(
    ("today", "expected"),
    [
        (date(2025, 3, 15), [("2025-03-28", "6000000", "0"), ("2025-04-21", "0", "1822626.17")]),
        (date(2025, 4, 21), [("2025-04-21", "0", "1822626.17")]),
        (date(2025, 4, 22), []),
    ],
)
def test_next_payments(settled, today, expected):
    dues = selectors.next_payments(settled.zavod, today)

    assert [(str(due.on), due.to_pay, due.to_receive) for due in dues] == [
        (day, Decimal(pay), Decimal(receive)) for day, pay, receive in expected
    ]


def test_the_home_page_has_the_next_payments_and_twelve_months(corrected, as_member, monkeypatch):
    months.settle_month(Month(2025, 5))
    monkeypatch.setattr("django.utils.timezone.localdate", lambda: date(2025, 6, 1))

    page = text(as_member(corrected.sever).get("/"))

    assert "23.06.2025 Итог за май 2025 к получению 9 000 000,00" in page
    assert "06.2024 —" in page
    assert "03.2025 18 000 000,00 04.2025 — 05.2025 20 000 000,00" in page
    assert "по условным ценам" in page


def test_documents_are_its_own_and_come_as_one_archive(settled, as_member):
    client = as_member(settled.zavod)
    pending = client.post(url("export", settled.final), follow=True)
    assert "Документы готовятся" in text(pending)

    # Only two participants' documents: each takes a while to render.
    for participant in (settled.zavod, settled.sbyt):
        while job := unfinished_jobs(settled.final, participant).first():
            jobs.perform(job.pk, timezone.now())
            job.refresh_from_db()
            assert job.state == job.State.DONE, job.error

    documents = client.get(url("run", settled.final)).context["documents"]
    assert {document.recipient for document in documents} == {settled.zavod}
    archive = zipfile.ZipFile(io.BytesIO(client.post(url("export", settled.final)).content))
    assert any(name.endswith(".pdf") for name in archive.namelist())
    assert not any("snapshot" in name for name in archive.namelist())


def test_a_debt_leads_to_the_run_that_made_it(settled, as_member):
    contract = Contract.objects.filter(participant=settled.sbyt).first()
    page = as_member(settled.sbyt).get(reverse("ledger:contract", args=[contract.pk]))

    assert f'href="{url("run", settled.final)}"' in page.text
