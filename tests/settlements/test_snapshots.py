"""What a run takes from the register, the contracts and the parameters, and what it misses."""

from datetime import date
from decimal import Decimal

import pytest

from core.dates import Month
from core.roles import StaffRole
from registry.models import GovernmentAct
from registry.rules.vocabulary import GtpKind
from registry.services import gtp as gtps
from registry.services import rights
from settlements.calculators.capacity.vocabulary import Stage
from settlements.explanation import explanation_of
from settlements.models import (
    Auction,
    ConsumerVolume,
    Decree,
    GeneratorAdvance,
    GeneratorVolume,
    NuclearComponent,
    OfficialFigure,
    OfficialZonePrice,
    PriceIndex,
    Seasonal,
    Standing,
    SupplyContract,
    Surcharge,
    VatRate,
)
from settlements.payments import payments_of
from settlements.snapshots.roster import Roster
from settlements.snapshots.trial import Trial
from tests import factories
from tests.settlements import months

pytestmark = pytest.mark.django_db
OCTOBER, JANUARY = Month(2025, 10), Month(2026, 1)
SINCE = date(2020, 1, 1)


def outcomes(run):
    return {row.gtp_id: row.exclusion or row.amount for row in run.generators.all()}


def trial(month=OCTOBER, stage=Stage.ADVANCE):
    return Trial(Roster(month), stage)


def problems(month=OCTOBER, stage=Stage.ADVANCE):
    return [(problem.text, problem.url) for problem in trial(month, stage).problems]


def test_january_pays_for_an_act_in_force_on_20_december_and_not_for_one_on_the_21st():
    registrar, granted = factories.staff(StaffRole.REGISTRAR), []
    for day in 20, 21:
        gtp = factories.gtp(equipment_type="sngo", registered_on=date(2025, 7, 1))
        act = GovernmentAct.objects.create(
            number=f"{day}-р", approved_on=date(2025, 12, 10), in_force_on=date(2025, 12, day)
        )
        act.objects_listed.create(name="ТЭС", gtp=gtp)
        granted += rights.confirm_decision(
            act=act,
            number="1",
            decided_on=date(2025, 12, 24),
            actor=registrar,
            now=factories.at(2025, 12, 24),
        )
    first, second = (right.gtp for right in granted)
    assert [right.starts_on for right in granted] == [date(2026, 1, 1), date(2026, 2, 1)]

    settled = [outcomes(months.settle_month(JANUARY + n, [first, second])) for n in (-1, 0, 1)]

    assert settled == [
        {first.code: "no_right", second.code: "no_right"},
        {first.code: 100_000_000, second.code: "no_right"},
        {first.code: 100_000_000, second.code: 100_000_000},
    ]


def test_a_gtp_is_paid_only_within_its_contracts_and_by_the_one_for_the_month():
    gtp, idle = factories.gtp(right_from=SINCE), factories.gtp(right_from=SINCE)
    months.contract(gtp, starts_on=date(2025, 9, 1), ends_on=date(2025, 9, 30))
    months.contract(gtp, starts_on=date(2025, 11, 1), kind="dpm")

    september, october, november = (months.settle_month(OCTOBER + n) for n in (-1, 0, 1))

    assert outcomes(september) == {gtp.code: 20_000_000, idle.code: "no_contract"}
    assert outcomes(october)[gtp.code] == "outside_supply_period"
    assert outcomes(november)[gtp.code] == 100_000_000
    assert f"без оплаты: {idle.code}." in november.summary["warnings"][-1]["text"]


def test_settlements_follow_the_holder_and_the_capacity_of_their_month():
    seller, buyer = factories.participant(), factories.participant()
    gtp = factories.gtp(seller, right_from=SINCE)
    change = {"effective_on": date(2025, 11, 1), "basis": gtps.Basis("Заявление"), "actor": None}
    change |= {"gtp": gtp, "now": factories.LONG_AGO}
    months.contract(gtp)
    gtps.transfer_gtp(from_holder=seller, to_holder=buyer, **change)
    gtps.amend_gtp(details=gtps.GtpDetails("ТЭС", "1", installed_mw=Decimal(70)), **change)

    lines = [months.settle_month(OCTOBER + n).lines.get() for n in (0, 1)]

    assert [(line.supplier, line.amount) for line in lines] == [
        (seller, 20_000_000),
        (buyer, 14_000_000),
    ]


def test_non_price_gtps_and_export_without_a_volume_stay_out():
    factories.gtp(zone="non_price", right_from=SINCE)
    factories.gtp(kind=GtpKind.CONSUMPTION, zone="non_price")
    export = factories.gtp(kind=GtpKind.EXPORT)
    gtp = factories.gtp(right_from=SINCE)
    ConsumerVolume.objects.create(month=OCTOBER + 1, gtp=export, stage="final", volume_mw=300)

    october, november = (months.settle_month(OCTOBER + n, [gtp]) for n in (0, 1))

    assert (outcomes(october), october.line_count) == ({gtp.code: 20_000_000}, 1)
    assert sorted(line.amount for line in november.lines.all()) == [5_000_000, 15_000_000]


def test_every_parameter_and_input_reaches_the_price():
    gtp = factories.gtp(right_from=SINCE, equipment_type="nuclear")
    Auction.objects.create(supply_year=2025, held_in=2023, cpi_deduction=1, first_zone=100_000)
    PriceIndex.objects.bulk_create([PriceIndex(year=y, percent=111) for y in (2023, 2024)])
    Decree.objects.create(in_force_on=date(2025, 5, 30), extra_factor=2)
    Seasonal.objects.create(month=OCTOBER, first_zone=Decimal("0.5"))
    NuclearComponent.objects.create(
        first_month=OCTOBER, last_month=OCTOBER, price=8_000, in_force_on=SINCE
    )
    GeneratorVolume.objects.create(
        month=OCTOBER, gtp=gtp, limit_mw=100, reactive=3, own_use_mw=7, regulated_mw=10
    )
    holder = gtp.holdings.get().holder
    Surcharge.objects.create(
        month=OCTOBER, participant=holder, zone="1", kind="kaliningrad", amount=40_000
    )

    result = months.settle_month(OCTOBER, [gtp]).generators.get()

    # 100 000 × 1.1² × 2 + 8 000 + 40 000 / (80 × 0.5)
    assert (result.sold_mw, result.price, result.amount) == (80, 251_000, 10_040_000)


def test_official_figures_win_over_computed_ones():
    first, second = factories.gtp(right_from=SINCE), factories.gtp(right_from=SINCE)
    OfficialZonePrice.objects.create(month=OCTOBER, zone="1", price=1_000)
    OfficialFigure.objects.create(month=OCTOBER, gtp=first, delivered_mw=5, official_price=7)

    run = months.settle_month(OCTOBER, [first, second])

    assert outcomes(run) == {first.code: 35, second.code: 100_000}


@pytest.mark.parametrize(
    ("month", "stage", "in_force_on", "known_on", "expected"),
    [
        (OCTOBER, Stage.FINAL, date(2025, 10, 31), None, "9"),
        (OCTOBER, Stage.FINAL, date(2025, 11, 1), None, None),
        (OCTOBER, Stage.ADVANCE, date(2025, 10, 1), None, "9"),
        (OCTOBER, Stage.ADVANCE, date(2025, 10, 2), date(2025, 9, 1), None),
        # The first working day of 2026 is 12 January. December's component is 5.
        (JANUARY, Stage.ADVANCE, date(2026, 1, 20), date(2026, 1, 12), "9"),
        (JANUARY, Stage.ADVANCE, date(2026, 1, 1), date(2026, 1, 13), "5"),
        (JANUARY, Stage.ADVANCE, date(2026, 1, 12), None, "9"),
        (JANUARY, Stage.FINAL, date(2026, 2, 1), None, None),
    ],
)
def test_the_nuclear_component_is_the_one_in_force(month, stage, in_force_on, known_on, expected):
    december = Month(2025, 12)
    create = NuclearComponent.objects.create
    create(first_month=december, last_month=december, price=5, in_force_on=SINCE)
    create(first_month=month, last_month=month, price=9, in_force_on=in_force_on, known_on=known_on)

    key = "nuclear_component" if stage is Stage.FINAL else "nuclear_advance_component"
    assert trial(month, stage).snapshot["parameters"].get(key) == expected


def test_a_nuclear_plant_without_a_decision_is_a_warning():
    months.prepare(OCTOBER, [factories.gtp(right_from=SINCE, equipment_type="nuclear")])

    assert "принята равной нулю" in trial().warnings()[0].text


@pytest.mark.parametrize(
    ("month", "vat"), [("2018-12", 18), ("2019-01", 20), ("2025-12", 20), ("2026-01", 22)]
)
def test_vat_is_that_of_the_month_of_supply(month, vat):
    month, start = Month.parse(month), date(2018, 1, 1)
    gtp = factories.gtp(registered_on=start, right_from=start)
    factories.gtp(kind=GtpKind.CONSUMPTION, registered_on=start)
    months.contract(gtp, starts_on=start)

    [payment] = payments_of(months.settle_month(month))

    assert payment.vat == 100_000 * vat


def test_missing_parameters_are_named_with_links_to_where_they_are_entered(client_of):
    months.prepare(OCTOBER, [factories.gtp(right_from=SINCE)])
    Auction.objects.update(held_in=2023, cpi_deduction=0, first_zone=None)
    PriceIndex.objects.create(year=2023, percent=107)
    Seasonal.objects.all().delete(), VatRate.objects.all().delete()

    run = months.calculate(OCTOBER, Stage.ADVANCE)

    auction, desk = Auction.objects.get().pk, "/admin/settlements"
    assert {problem["text"]: problem["url"] for problem in run.problems} == {
        "Не указана ставка НДС.": f"{desk}/vatrate/add/?first_month=2025-10",
        "Не указано значение «Цена КОМ на 2025 год в зоне 1».": f"{desk}/auction/{auction}/change/",
        "Не указано значение «ИПЦ за 2024 год».": f"{desk}/priceindex/add/?year=2024",
        "Не указано значение «Сезонный коэффициент зоны 1».": f"{desk}/seasonal/add/?month=2025-10",
    }
    client = client_of(run.author)
    assert {client.get(problem["url"]).status_code for problem in run.problems} == {200}


def test_an_absent_row_is_named_and_never_taken_for_zero():
    gtp = factories.gtp(right_from=SINCE)
    months.prepare(OCTOBER, [gtp])
    newcomer = factories.gtp(kind=GtpKind.CONSUMPTION)
    GeneratorAdvance.objects.update(advance_mw=None, advance_amount=5)

    [(absent, url), (unset, _)] = problems()

    assert absent == f"Авансовые объёмы потребителей: нет строк по ГТП {newcomer.code}."
    assert url.endswith("/consumer-advances/?month=2025-10")
    assert unset.endswith(f"не указаны по ГТП {gtp.code}.")


def test_a_capacity_that_the_register_lacks_leads_to_the_register():
    gtp = factories.gtp(right_from=SINCE, installed_mw=None)
    months.contract(gtp, contract_mw=100)
    GeneratorVolume.objects.create(month=OCTOBER, gtp=gtp, limit_mw=100, supply_indicator=1)
    months.prepare(OCTOBER)
    months.publish(months.calculate(OCTOBER, Stage.ADVANCE))

    [(early, _), (lacking, url)] = problems(stage=Stage.FINAL)

    assert early.startswith(f"ГТП {gtp.code}: показатель поставки за октябрь 2025 ещё не")
    assert lacking == f"ГТП {gtp.code}: не указано значение «Установленная мощность»."
    assert url == f"/admin/registry/gtp/{gtp.pk}/change/"


@pytest.mark.parametrize(("region", "refused"), [("Приморский край", 0), ("Томская область", 1)])
def test_unregulated_prices_in_zone_2_are_for_the_far_east(region, refused):
    gtp = factories.gtp(right_from=SINCE, zone="2", region=region)
    months.contract(gtp, kind="unregulated")
    factories.gtp(kind=GtpKind.CONSUMPTION, zone="2", region="Амурская область")
    months.prepare(OCTOBER)
    ConsumerVolume.objects.update(market="unregulated")

    assert [gtp.code in text for text, _ in problems()] == [True] * refused


@pytest.mark.parametrize(
    ("model", "standing", "says"),
    [
        (Seasonal, Standing.UNCONFIRMED, "не подтверждена"),
        (Auction, Standing.ILLUSTRATIVE, "по условным ценам"),
        (SupplyContract, Standing.ILLUSTRATIVE, "по условным ценам"),
    ],
)
def test_a_run_is_marked_by_the_least_trusted_value_that_it_reads(model, standing, says):
    months.prepare(OCTOBER, [factories.gtp(right_from=SINCE)])
    PriceIndex.objects.create(year=2020, percent=104, standing=Standing.ILLUSTRATIVE)  # not read
    model.objects.update(standing=standing)

    assert says in months.settle_month(OCTOBER).caveat


def test_an_explanation_finds_the_origin_of_each_input():
    gtp = factories.gtp(right_from=SINCE)
    run = months.settle_month(OCTOBER, [gtp])

    found = explanation_of(run, f"generator/{gtp.code}/formula", None)

    origins = {each.term.label: each.origin.label for each in found.operands if each.origin}
    assert origins["Установленная мощность"] == "Реестр ГТП: Первоначальная загрузка"
    assert origins["Объём по договору"] == "Договор «КОМ» с 01.01.2020"
    assert origins["Предельный объём"] == origins["Собственные нужды"]
    assert origins["Предельный объём"] == "Введено оператором вручную"
