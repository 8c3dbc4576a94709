"""The first load of the register, contracts, monthly inputs and unit states, from files."""

from datetime import date
from decimal import Decimal

import pytest

from core.dates import Month
from core.errors import InputError
from core.files import Upload
from core.imports.importer import importer_of
from core.imports.services import import_file
from core.tables import Tab, read_sheets, write_workbook
from registry.models import Gtp, Participant, Station
from registry.rules.vocabulary import GtpKind
from registry.selectors import version_on
from registry.services.gtp import UnitDetails, register_station
from settlements import selectors
from settlements.calculators.capacity.vocabulary import Stage
from settlements.indicators import demand_in
from settlements.models import (
    ConsumerVolume,
    GeneratorVolume,
    OfficialFigure,
    SupplyContract,
    Surcharge,
    UnitPeriod,
)
from tests import factories
from tests.settlements import months

pytestmark = pytest.mark.django_db
OCTOBER, SINCE = Month(2025, 10), date(2020, 1, 1)
PARTICIPANTS = """\
Код участника;Сокращённое наименование;Полное наименование;ИНН;Номер в Реестре субъектов
SELLER01;АО «Ток»;Акционерное общество «Ток»;9800000013;1.1.1
BUYER001;ООО «Сбыт»;Общество «Сбыт»;9800000020;2.1.1"""
GTPS = (
    "Код ГТП;Наименование ГТП;Вид ГТП;Код участника;Зона;Дата регистрации;Право действует с;"
    "Регион;Электростанция;Тип электростанции;Установленная мощность, МВт\n"
)


def load(kind, content, month=OCTOBER):
    upload = Upload("данные.csv", content.encode() if isinstance(content, str) else content)
    now = factories.at(2025, 11, 5)
    return import_file(kind=kind, upload=upload, parameters={"month": month}, user=None, now=now)


def refusals(kind, content):
    with pytest.raises(InputError) as caught:
        load(kind, content)
    return [str(problem) for problem in caught.value.problems]


def says(problems, *causes):
    assert len(problems) == len(causes), problems
    for cause in causes:
        assert any(cause in problem for problem in problems), (cause, problems)


@pytest.fixture
def plants():
    for code in "GFIRST01", "GSECOND1":
        months.contract(factories.gtp(code=code, right_from=SINCE, name=f"ТЭС {code}"))


def test_an_empty_installation_settles_a_month_from_files_alone():
    load("participants", PARTICIPANTS)
    load(
        "gtps",
        GTPS + "GTOK0001;Блок 1;генерация;SELLER01;1;01.01.2015;01.02.2015;Якутия;ГРЭС;ТЭС;200\n"
        "GTOK0002;Блок 2;генерация;SELLER01;1;01.01.2015;;Якутия;грэс;ТЭС;300\n"
        "PSBYT001;Город;потребление;BUYER001;1;01.01.2015;;;;;",
    )
    load("units", "Код ГТП;ЕГО;Установленная мощность\nGTOK0001;ТГ-1;120\nGTOK0001;ТГ-2;80")
    load("contracts", "ГТП;Договор;Начало поставки;Объём по договору\nGTOK0001;КОМ;1.1.2025;190")
    load("generator-advances", "Код ГТП;Авансовый объём, МВт\nGTOK0001;100")
    load("consumer-advances", "Код ГТП;Объём, МВт\nPSBYT001;100")
    load("generator-volumes", "Код ГТП;Предельный объём;СП;Собственные нужды\nGTOK0001;200;20,5;9")
    volumes = load("consumer-volumes", "Код ГТП;Объём, МВт\nPSBYT001;150")
    load("surcharges", "Участник;Зона;Надбавка;Сумма\nSELLER01;1;Калининград;1 705,00 руб.")
    months.enter_parameters(OCTOBER)

    months.publish(months.calculate(OCTOBER, Stage.ADVANCE))
    run = months.publish(months.calculate(OCTOBER, Stage.FINAL))

    line = run.lines.get()
    assert (line.supplier_id, line.buyer_id) == ("SELLER01", "BUYER001")
    assert (line.amount, line.final) == (34_101_705, 14_101_705)  # 170.5 MW, and the surcharge
    assert run.generators.get(gtp="GTOK0002").exclusion == "no_right"
    version = version_on(Gtp.objects.get(code="GTOK0001"), SINCE)
    assert (version.region, version.units.count()) == ("Республика Саха (Якутия)", 2)
    assert Station.objects.count() == 1
    source = selectors.snapshot_of(run)["sources"]["consumers.*.volume_mw"]
    assert source == {
        "label": "Файл данные.csv, загружен 05.11.2025",
        "url": volumes.get_absolute_url(),
    }


def test_a_first_load_names_every_fault_and_loads_nothing():
    load("participants", PARTICIPANTS)
    again = PARTICIPANTS.replace("SELLER01", "SELLER02").replace("9800000020", "9800000021")
    says(refusals("participants", again), "9800000013 уже есть", "1.1.1 уже", "контрольная цифра")
    assert Participant.objects.count() == 2

    problems = refusals(
        "gtps",
        GTPS + "GTOK0001;А;генерация;NOBODY01;1;01.01.2015;15.02.2015;Нарния;ГРЭС;;\n"
        "GTOK0001;Б;потребление;BUYER001;1;01.01.2015;01.01.2014;;;;",
    )

    says(
        problems, "повтор строки 2", "участника NOBODY01 нет", "«Нарния» нет",
        "нужна установленная", "указывают вместе", "с 1-го числа", "до регистрации 01.01.2015",
    )  # fmt: skip
    assert not Gtp.objects.exists()


def test_contracts_replace_by_start_and_never_overlap(plants):
    head = "ГТП;Договор;Начало поставки;Окончание поставки;Объём по договору;Цена\n"
    says(
        refusals(
            "contracts",
            head + "GFIRST01;ДПМ;01.01.2026;;90;\nGSECOND1;КОМ;01.01.2020;15.03.2025;90;5",
        ),
        "уже есть договор с 01.01.2020", "нужна цена", "действует цена зоны", "в последний день",
    )  # fmt: skip

    load(
        "contracts", head + "GFIRST01;КОМ;01.01.2020;31.12.2025;95;\nGFIRST01;ДПМ;01.01.2026;;90;7"
    )

    periods = SupplyContract.objects.filter(gtp__code="GFIRST01")
    assert list(periods.values_list("kind", "ends_on", "contract_mw", "price")) == [
        ("dpm", None, 90, 7),
        ("kom", date(2025, 12, 31), 95, None),
    ]


def test_an_unknown_gtp_and_an_absent_row_are_named(plants):
    factories.gtp(code="PBUYER01", kind=GtpKind.CONSUMPTION)

    problems = refusals(
        "generator-volumes", "ГТП;Предельный объём\nGFIRST01;1\nGNOSUCH1;1\nPBUYER01;1"
    )

    says(problems, "ГТП GNOSUCH1 нет в реестре", "не ГТП генерации", "нет строк по ГТП GSECOND1")
    assert "строка 3" in problems[0]
    assert not GeneratorVolume.objects.exists()


def test_a_row_with_a_bad_cell_is_not_also_called_absent(plants):
    says(
        refusals("generator-volumes", "ГТП;Предельный объём\nGFIRST01;1\nGSECOND1;много"), "«много»"
    )


def test_an_advance_must_be_in_the_column_that_its_contract_reads(plants):
    content = "ГТП;Авансовый объём;Аванс по договору\nGFIRST01;0;\nGSECOND1;;500"

    says(refusals("generator-advances", content), "по договору «КОМ» нужно это значение")


def test_a_later_file_replaces_only_its_own_rows(plants):
    first = load("generator-volumes", "ГТП;Предельный объём;Q\nGFIRST01;100;1\nGSECOND1;90;2")
    second = load("generator-volumes", "ГТП;Предельный объём\nGSECOND1;80")

    assert list(GeneratorVolume.objects.values_list("limit_mw", "reactive", "batch")) == [
        (100, 1, first.pk),
        (80, None, second.pk),
    ]
    replaced, absent = second.preview["notes"]
    assert replaced == "Будет заменено строк, загруженных раньше: 1."
    assert "считаются пустыми: Недопоставка ОПРЧ, МВт; Недопоставка Q, МВт" in absent


def test_a_template_lists_the_months_gtps_and_loads_once_it_is_filled(plants):
    factories.gtp(right_from=date(2025, 11, 1))
    importer = importer_of("generator-volumes")

    sheet = read_sheets(Upload("шаблон.xlsx", importer.template({"month": OCTOBER})))[0]

    header, *rows = ([value or None for value in row] for row in sheet.rows)
    assert [row[:2] for row in rows] == [["GFIRST01", "ТЭС GFIRST01"], ["GSECOND1", "ТЭС GSECOND1"]]
    load(importer.kind, write_workbook(Tab("Данные", header, ([*r[:2], 77] for r in rows))))
    assert [row.limit_mw for row in GeneratorVolume.objects.all()] == [77, 77]


def test_a_consumers_template_carries_last_months_market_and_no_volume():
    gtp = factories.gtp(code="PBUYER01", kind=GtpKind.CONSUMPTION, name="Город")
    ConsumerVolume.objects.create(
        month=OCTOBER - 1, stage="final", gtp=gtp, volume_mw=5, market="unregulated"
    )

    template = importer_of("consumer-volumes").template({"month": OCTOBER})

    row = read_sheets(Upload("шаблон.xlsx", template))[0].rows[1]
    assert [value or None for value in row] == [
        "PBUYER01",
        "Город",
        None,
        "По нерегулируемым ценам",
    ]


def test_an_empty_row_withdraws_an_official_figure(plants):
    load("official-figures", "ГТП;Поставка по данным СО\nGFIRST01;0\nGSECOND1;7")
    load("official-figures", "ГТП;Поставка по данным СО\nGSECOND1;")

    assert list(OfficialFigure.objects.values_list("gtp__code", "delivered_mw")) == [
        ("GFIRST01", 0)
    ]
    says(refusals("official-figures", "ГТП;Факт\nGFIRST01;5"), "нет ни одного из столбцов")


def test_surcharges_keep_to_their_zones():
    code = factories.participant().code
    content = f"Участник;Зона;Надбавка;Сумма\n{code};2;Калининград;1\n{code};НЦЗ;ДФО;1"

    says(refusals("surcharges", content), "только в первой ценовой", "только в ценовых зонах")
    assert not Surcharge.objects.exists()


@pytest.fixture
def unit():
    station = register_station(
        name="ТЭС", type="thermal", region="", actor=None, now=factories.LONG_AGO
    )
    units = (UnitDetails("ТГ-1", "gas", Decimal(100)),)
    return factories.gtp(code="GFIRST01", station=station, units=units)


def test_daily_states_join_into_periods_override_earlier_days_and_give_the_indicator(unit):
    head = "ГТП;ЕГО;Дата;По дату;Состояние\n"
    load("unit-states", head + "GFIRST01;ТГ-1;01.01.2021;31.08.2025;В работе")
    with pytest.raises(InputError, match=r"не указано состояние с 01\.09\.2025 по 30\.09\.2025"):
        demand_in(OCTOBER)

    days = "".join(f"GFIRST01;тг-1;0{day}.03.2024;;резерв\n" for day in (3, 1, 2))
    load("unit-states", head + days + "GFIRST01;ТГ-1;01.09.2025;30.09.2025;резерв")

    assert [(p.first_day, p.last_day, p.state) for p in UnitPeriod.objects.all()] == [
        (date(2021, 1, 1), date(2024, 2, 29), "running"),
        (date(2024, 3, 1), date(2024, 3, 3), "reserve"),
        (date(2024, 3, 4), date(2025, 8, 31), "running"),
        (date(2025, 9, 1), date(2025, 9, 30), "reserve"),
    ]
    assert demand_in(OCTOBER)[0].indicator == Decimal("0.9774")  # (1461 − 33) / 1461


def test_unit_states_name_an_unknown_unit_and_a_day_given_twice(unit):
    content = (
        "ГТП;ЕГО;Дата;По дату;Состояние\nGFIRST01;ТГ-9;01.01.2025;;резерв\n"
        "GFIRST01;ТГ-1;01.01.2025;05.01.2025;резерв\nGFIRST01;ТГ-1;05.01.2025;;работа"
    )

    says(refusals("unit-states", content), "нет ЕГО «ТГ-9»", "05.01.2025 уже описаны в строке 3")


def test_a_loaded_file_leads_back_to_its_month(plants, client_of):
    batch = load("generator-advances", "Код ГТП;Авансовый объём, МВт\nGFIRST01;100\nGSECOND1;0")
    page = client_of(factories.staff("accountant")).get(batch.get_absolute_url())
    assert 'href="/admin/settlements/settlementmonth/2025-10/"' in page.text
