"""The staff's pages: the month, a run, and typing parameters and inputs."""

from datetime import date

import pytest
from django.contrib import admin
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from core import jobs
from core.dates import Month
from core.models import AuditEntry
from core.roles import StaffRole
from registry.rules.vocabulary import GtpKind
from settlements.calculators.capacity.vocabulary import Stage
from settlements.models import (
    Auction,
    ConsumerVolume,
    Decree,
    GeneratorVolume,
    Run,
    Standing,
    SupplyContract,
)
from settlements.services import runs
from tests import factories
from tests.settlements import months

pytestmark = pytest.mark.django_db
OCTOBER, SINCE = Month(2025, 10), date(2020, 1, 1)
DESK = "/admin/settlements"
MONTH = f"{DESK}/settlementmonth/2025-10/"


@pytest.fixture
def accountant(client_of):
    return client_of(factories.staff(StaffRole.ACCOUNTANT))


@pytest.fixture
def controller(client_of):
    return client_of(factories.staff(StaffRole.CONTROLLER))


@pytest.fixture
def plant():
    gtp = factories.gtp(code="GPLANT01", right_from=SINCE)
    months.contract(gtp)
    return gtp


def text(response):
    assert response.status_code == 200
    return " ".join(response.text.split())


def test_the_month_page_says_what_is_missing_what_is_due_and_what_moved(plant, accountant):
    months.settle_month(OCTOBER - 1)
    page = text(accountant.get(MONTH))
    assert "Авансовые объёмы генераторов: нет строк по ГТП GPLANT01." in page
    assert '10.10.2025</b> <span class="badge badge-danger">просрочено' in page

    months.prepare(OCTOBER)
    assert "можно рассчитывать" in text(accountant.get(MONTH))
    GeneratorVolume.objects.filter(month=OCTOBER).update(limit_mw=90)
    months.settle_month(OCTOBER)

    page = text(accountant.get(MONTH))
    assert "−2 000 000,00" in page
    assert "90 МВт (−10,0 % к прошлому месяцу)" in page
    assert "просрочено" not in page


def test_an_accountant_starts_a_run_and_a_controller_publishes_it(plant, accountant, controller):
    months.prepare(OCTOBER)
    assert controller.post(f"{MONTH}advance/").status_code == 403

    assert "<progress" in text(accountant.post(f"{MONTH}advance/", follow=True))
    run = Run.objects.get()
    assert accountant.get(f"{DESK}/run/{run.pk}/lines/").status_code == 404
    jobs.perform(runs.job_of(run).pk, timezone.now())
    assert "Расчёты ждут проверки" in text(controller.get("/admin/"))
    assert ">Опубликовать<" not in text(accountant.get(run.get_absolute_url()))
    assert ">Опубликовать<" in text(controller.get(run.get_absolute_url()))
    publish = f"{DESK}/run/{run.pk}/publish/"
    assert (accountant.post(publish).status_code, controller.get(publish).status_code) == (403, 405)

    assert "Расчёт опубликован" in text(controller.post(publish, follow=True))
    assert "нельзя опубликовать" in text(controller.post(publish, follow=True))
    assert "Обязательное поле" in text(accountant.post(f"{MONTH}advance/"))
    accountant.post(f"{MONTH}advance/", {"reason": "Уточнение"})
    assert Run.objects.get(replaces=run).reason == "Уточнение"


def test_a_controller_turns_a_run_down_with_a_reason(plant, controller):
    months.prepare(OCTOBER)
    run = months.calculate(OCTOBER, Stage.ADVANCE)

    controller.post(f"{DESK}/run/{run.pk}/discard/", {"reason": "Не те объёмы"})

    page = text(controller.get(run.get_absolute_url()))
    assert "Не те объёмы" in page
    assert "10 000 000,00" not in page


def test_every_page_of_a_run_opens_and_says_that_its_prices_are_illustrative(plant, controller):
    factories.gtp()
    months.prepare(OCTOBER)
    Auction.objects.update(standing=Standing.ILLUSTRATIVE)
    months.settle_month(OCTOBER)
    GeneratorVolume.objects.update(limit_mw=90)
    months.publish(months.calculate(OCTOBER, Stage.FINAL, reason="Уточнение"))
    pages = [MONTH, f"{DESK}/settlementmonth/"] + [
        f"{DESK}/run/{run.pk}/{tab}/"
        for run in Run.objects.all()
        for tab in ("change", "generators", "lines", "documents")
    ]

    assert [url for url in pages if "по условным ценам" not in text(controller.get(url))] == []
    assert "−2 000 000,00" in text(controller.get(pages[3]))
    assert "18 000 000,00" in text(controller.get(f"{DESK}/run/"))


def test_lines_are_paged_and_searched_in_a_constant_number_of_queries(plant, controller):
    def queries(run, query):
        with CaptureQueriesContext(connection) as captured:
            page = text(controller.get(f"{DESK}/run/{run.pk}/lines/?{query}"))
        return len(captured), page.count("/explain/line/")

    small = months.settle_month(OCTOBER)
    for _ in range(7):
        months.contract(factories.gtp(right_from=SINCE))
        factories.gtp(kind=GtpKind.CONSUMPTION)
    large = months.settle_month(OCTOBER + 1)
    count, _ = queries(small, "")

    assert [queries(large, f"page={n}") for n in (1, 2)] == [(count, 50), (count, 14)]
    assert queries(large, f"q={plant.holdings.get().holder.code.lower()}") == (count + 1, 8)


def test_every_list_and_form_of_parameters_and_inputs_opens(plant, accountant):
    months.settle_month(OCTOBER)
    names = [m._meta.model_name for m in admin.site._registry if m._meta.app_label == "settlements"]
    typed = set(names) - {"run", "settlementmonth", "unitperiod"}
    urls = [f"{DESK}/{name}/" for name in names] + [f"{DESK}/{name}/add/" for name in typed]
    urls += [f"{DESK}/auction/overview/", f"{MONTH}demand/", f"{DESK}/run/?month=2031-01"]

    assert {url: code for url in urls if (code := accountant.get(url).status_code) != 200} == {}
    for url in f"{DESK}/settlementmonth/2025-13/", f"{MONTH}interim/", f"{DESK}/run/?month=x":
        assert accountant.get(url).status_code == 404


def test_no_desk_form_changes_a_run(plant, client_of):
    run, root = months.settle_month(OCTOBER), client_of(factories.staff(is_superuser=True))

    root.post(run.get_absolute_url(), {"amount": "1"})

    assert Run.objects.get(pk=run.pk).amount == 20_000_000
    assert root.post(f"{DESK}/run/{run.pk}/delete/", {"post": "yes"}).status_code == 403
    assert root.get(f"{DESK}/run/add/").status_code == 403


def test_a_row_is_typed_by_the_gtps_code_once_and_is_logged(plant, accountant, controller):
    url = f"{DESK}/generatorvolume/add/"
    row = {"month": "10.2025", "gtp": " gplant01", "limit_mw": "1 234,5"}
    assert controller.post(url, row).status_code == 403

    assert accountant.post(url, row).status_code == 302

    assert str(GeneratorVolume.objects.get(gtp=plant, month=OCTOBER).limit_mw) == "1234.500"
    assert AuditEntry.objects.filter(action="generatorvolume.add").count() == 1
    assert "уже существует" in text(accountant.post(url, row))
    assert "нет ГТП генерации с таким кодом" in text(
        accountant.post(url, row | {"gtp": "GNOSUCH1"})
    )
    assert "отрицательным" in text(
        accountant.post(url, row | {"month": "11.2025", "limit_mw": "-1"})
    )
    consumer = row | {"stage": "final", "market": "kom", "volume_mw": 1}
    assert "нет ГТП потребления" in text(accountant.post(f"{DESK}/consumervolume/add/", consumer))
    assert not ConsumerVolume.objects.exists()


def test_typed_contracts_cannot_overlap(plant, accountant):
    row = {"gtp": plant.code, "kind": "kom", "starts_on": "01.01.2026", "contract_mw": 5}

    page = text(accountant.post(f"{DESK}/supplycontract/add/", row | {"standing": "confirmed"}))

    assert "У этой ГТП уже есть договор с 01.01.2020." in page
    assert SupplyContract.objects.count() == 1


def test_there_is_one_decree_and_it_needs_a_source(accountant):
    url, row = f"{DESK}/decree/add/", {"in_force_on": "30.05.2025", "standing": "unconfirmed"}
    assert "Обязательное поле" in text(accountant.post(url, row))

    statuses = [accountant.post(url, row | {"source": "Проект"}).status_code for _ in range(2)]

    assert (statuses, Decree.objects.get().in_force_on) == ([302, 403], date(2025, 5, 30))
