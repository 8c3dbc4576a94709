import io
import json
import sys
from datetime import date
from decimal import Decimal
from types import SimpleNamespace

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import DatabaseError, transaction
from django.urls import reverse
from pypdf import PdfReader

from core import audit
from core.calculation import Calculator
from core.errors import InputError
from core.explain import Formula, Mark, Term, Trace
from documents.selectors import documents_for
from registry.models import Membership
from registry.rules.vocabulary import GtpKind
from settlements.calculators import catalogue
from settlements.calculators.flow import Field, Figure, Flow, Report, ResultTable, Span, Values
from settlements.calculators.flow.report import as_text
from settlements.calculators.hours import Hour, Period
from settlements.calculators.subsidy import sample as subsidy_sample
from settlements.hourly.models import Calculation
from settlements.hourly.presentation import ShownTable
from tests import factories
from tests.settlements.calculators.workbooks import beside, edited
from tests.settlements.hourly import plants
from tests.settlements.hourly.plants import DECLARED, JULY, Plant
from tests.support import assert_matches, example, run_json


def through_the_portal(client, slug, query, change):
    """Downloads the workbook, edits it and uploads it."""
    blank = client.get(reverse("hourly:workbook", args=[slug]), query).content
    file = SimpleUploadedFile("книга.xlsx", edited(blank, change).content)
    return client.post(
        reverse("hourly:new", args=[slug]), {"file": file}, query_params=query, follow=True
    )


def declare(book):
    beside(book["Ограничение"], "Заявленное ограничение ГТП").value = "20,0"
    beside(
        book["Ограничение"], "На оборудование распространяются общегрупповые ограничения"
    ).value = "Нет"
    book["Испытания"].append(["05.07.2025 04:00", "05.07.2025 15:00"])


def test_the_whole_flow_on_stored_hours(plant, client_of, tmp_path, capsys):
    client, query = client_of(plant.member), {"code": plant.gtp.code, "first": "07.2025"}
    refused = through_the_portal(client, "restriction", query, declare)
    assert "Нет выработки за часы: июль 2025" in refused.text

    rows = (
        f"{hour};{value}" for hour, value in zip(JULY.hours, DECLARED["hourly_mw"], strict=True)
    )
    plant.upload("\n".join(["Начало часа;Выработка", *rows]), code=plant.gtp.code)
    assert (
        "значений: 744 из 744"
        in client.get(reverse("hourly:new", args=["restriction"]), query).text
    )
    page = through_the_portal(client, "restriction", query, declare).text
    assert "17,404" in page
    assert "Часы, подтвердившие ограничение" in page

    saved = Calculation.objects.get()
    assert_matches(saved.result, example("restriction.expected"))
    snapshot = tmp_path / "snapshot.json"
    snapshot.write_bytes(client.get(reverse("hourly:snapshot", args=[saved.pk])).content)
    assert run_json(capsys, "calc", "restriction", snapshot) == (0, [json.loads(saved.result_json)])


def test_the_documents_are_signed_and_agree_with_the_page(db, client_of):
    plant, start = plants.plant("nuclear", 1000), Hour(date(2024, 1, 31), 22)
    saved = plant.calculate(example("outage-loss"), "outage-loss", Period(start, start + 3))
    client = client_of(plant.member)
    assert "готовятся и подписываются" in client.get(saved.get_absolute_url()).text
    factories.run_jobs()

    pdf, xlsx = documents_for(saved)
    assert pdf.signatures
    assert xlsx.signatures
    text = "".join(
        "".join(
            page.extract_text() for page in PdfReader(io.BytesIO(pdf.file.read())).pages
        ).split()
    )
    assert "23095444,19₽" in text
    assert "19,841×291214,11×1,1971406679" in text
    book = openpyxl.load_workbook(io.BytesIO(xlsx.file.read()))
    assert beside(book["Итог"], "Убытки").value == 23095444.19
    assert beside(book["Данные. По месяцам"], "Корректировка БР, ₽").value == -11647.35
    page = client.get(saved.get_absolute_url()).text
    assert "23\xa0095\xa0444,19" in page
    assert pdf.download_url in page


def test_a_table_too_wide_to_print_is_cut_and_loses_no_column():
    months = [f"месяц {number}" for number in range(24)]
    table = ResultTable(
        "", ["Показатель", *months], [["Объём", *map(Decimal, range(10**6, 10**6 + 24))]]
    )
    parts = [part.table for part in ShownTable(table).printed_parts]
    assert len(parts) > 1
    assert {part.rows[0][0] for part in parts} == {"Объём"}
    assert [title for part in parts for title in part.columns[1:]] == months


def test_a_saved_calculation_can_be_taken_up_again(plant, client_of):
    saved, client = plant.calculate(), client_of(plant.member)
    again = client.get(saved.get_absolute_url()).context["again_url"]
    book = client.get(reverse("hourly:filled_workbook", args=[saved.pk])).content
    response = client.post(again, {"file": SimpleUploadedFile("книга.xlsx", book)})
    assert response.url == saved.get_absolute_url()
    assert Calculation.objects.count() == 1


def test_the_home_page_shows_ones_own_calculations(plant, client_of):
    link = f'href="{plant.calculate().get_absolute_url()}"'
    assert link in client_of(plant.member).get("/").text
    assert link not in client_of(factories.member()).get("/").text


def test_a_calculation_is_frozen_and_sealed(plant):
    saved = plant.calculate()
    with pytest.raises(DatabaseError), transaction.atomic():
        Calculation.objects.update(result_json="{}")
    assert audit.history(saved).get().seal
    assert list(audit.faults()) == []


def test_a_block_takes_its_capacity_from_the_register(plant):
    block = {"installed_mw": "1", "declared_mw": "5", "hourly_mw": [None] * 100 + ["146"] * 12}
    saved = plant.calculate(DECLARED | {"block": block}, "block-restriction", code=plant.unit)
    assert_matches(saved.result, {"registered_mw": "20", "actual_mw": "4"})


def test_the_subsidy_goes_through_the_same_pages(db, client_of):
    member, days = factories.member(), (date(2017, 2, 27), date(2017, 2, 28))
    gtp = factories.gtp(member.participant, GtpKind.EXPORT, date(2016, 1, 1))
    snapshot = subsidy_sample.snapshot(*days)
    saved = Plant(member, gtp).calculate(snapshot, "subsidy", Period.of_days(*days))
    direct = catalogue.calculator("subsidy").run(snapshot)
    assert Decimal(saved.result["total"]) == direct["total"]
    assert saved.headline.partition(": ")[2] in client_of(member).get(saved.get_absolute_url()).text


def test_one_module_and_one_registration_add_a_calculator(
    plant, client_of, monkeypatch, tmp_path, capsys
):
    def calculate(snapshot):
        trace, value = Trace(), snapshot["value"].decimal()
        formula = Formula("Вдвое больше", "2 × {value}", "п. 1", Mark.STATED)
        doubled = trace("doubled", formula, 2 * value, value=Term("число", value))
        return {"doubled": doubled, "steps": trace.as_json()}

    def present(result):
        return Report([Figure("Удвоено", Decimal(result["doubled"]))])

    calculator = Calculator("double", "Удвоение", calculate, as_text(present))
    flow = Flow(
        slug="double",
        title="Удвоение",
        summary="",
        regulation="",
        calculator=calculator,
        gtp_kind=GtpKind.GENERATION,
        span=Span.DAYS,
        sheets=lambda case: [Values("Данные", [Field("value", "Число")])],
        present=present,
    )
    monkeypatch.setitem(sys.modules, "double", SimpleNamespace(CALCULATOR=calculator, FLOWS=[flow]))
    monkeypatch.setitem(catalogue.MODULES, "double", "double")

    def fill(book):
        beside(book["Данные"], "Число").value = 21

    client = client_of(plant.member)
    assert reverse("hourly:new", args=["double"]) in client.get(reverse("hourly:index")).text
    query = {"code": plant.gtp.code, "first": "01.07.2025", "last": "02.07.2025"}
    assert "2 × 21" in through_the_portal(client, "double", query, fill).text
    factories.run_jobs()
    saved = Calculation.objects.get()
    assert documents_for(saved).count() == 2
    (tmp_path / "a.json").write_text(saved.snapshot_json)
    assert run_json(capsys, "calc", "double", tmp_path / "a.json")[1][0]["doubled"] == "42"


@pytest.mark.parametrize(
    ("slug", "query", "message"),
    [
        ("restriction", {"first": "08.2025"}, "за август 2024"),
        ("restriction", {"first": "07.2019"}, "не была закреплена"),
        ("minimum", {"first": "02.07.2025", "last": "01.07.2025"}, "не позже, чем кончается"),
        ("minimum", {"first": "02.07.2020", "last": "01.07.2025"}, "не больше трёх лет"),
        ("delay-loss", {"first": "01.2025", "last": "02.2025"}, "нет ГТП, подходящей"),
        ("minimum", {"first": "вчера", "last": ""}, "не дата"),
    ],
)
def test_a_case_that_cannot_be_computed_says_why(plant, client_of, slug, query, message):
    for page in ("hourly:new", "hourly:workbook"):
        url = reverse(page, args=[slug])
        assert message in client_of(plant.member).get(url, {"code": plant.gtp.code} | query).text


def test_a_nuclear_loss_is_not_computed_for_a_thermal_plant(plant):
    with pytest.raises(InputError, match="не применяется"):
        plant.case("outage-loss")


def test_a_stranger_gets_nothing_and_a_viewer_only_reads(plant, client_of):
    saved, stranger = plant.calculate(), plants.plant()
    viewer = client_of(factories.member(plant.member.participant, Membership.Role.VIEWER))
    for name in ("calculation", "snapshot", "filled_workbook"):
        url = reverse(f"hourly:{name}", args=[saved.pk])
        assert client_of(stranger.member).get(url).status_code == 404
        assert viewer.get(url).status_code == 200
    assert viewer.get(reverse("hourly:new", args=["restriction"])).status_code == 403
    assert saved.headline not in client_of(stranger.member).get(reverse("hourly:index")).text
    with pytest.raises(InputError, match="не принадлежит вам"):
        stranger.case(code=plant.gtp.code)
