"""A change flags the published months that it really touches, and no others."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.utils import timezone

from core import jobs
from core.dates import Month
from core.models import CalendarDay, Job
from core.roles import StaffRole
from registry.models import Notification
from registry.rules.vocabulary import GtpKind
from registry.services import gtp as gtps
from registry.services import rights
from settlements.calculators.capacity.vocabulary import Stage
from settlements.models import Auction, GeneratorVolume, Staleness
from settlements.services.staleness import inputs_changed, recheck_run
from tests import factories
from tests.settlements import months

pytestmark = pytest.mark.django_db
OCTOBER, NOVEMBER = Month(2025, 10), Month(2025, 11)
BY = {"basis": gtps.Basis("Заявление"), "actor": None, "now": factories.at(2025, 12, 25)}


@pytest.fixture
def plant():
    gtp = factories.gtp(right_from=date(2020, 1, 1))
    for month in OCTOBER, NOVEMBER:
        months.settle_month(month, [gtp])
    return gtp


def flags():
    for job in Job.objects.filter(name=recheck_run.name, state=Job.State.QUEUED):
        jobs.perform(job.pk, timezone.now())
    assert not Job.objects.exclude(error="").exists()
    return {
        (flag.run.month, flag.run.stage): [tuple(map(change.get, KEYS)) for change in flag.changes]
        for flag in Staleness.objects.all()
    }


KEYS = "what", "before", "after"


def test_a_backdated_transfer_flags_the_months_from_its_date(plant):
    old, new = plant.holdings.get().holder, factories.participant()

    gtps.transfer_gtp(
        gtp=plant, from_holder=old, to_holder=new, effective_on=NOVEMBER.first_day, **BY
    )

    assert flags() == {(NOVEMBER, "final"): [(f"ГТП {plant.code}: участник", old.code, new.code)]}
    told = Notification.objects.filter(title__contains="изменились исходные данные")
    assert told.first().url == "/admin/settlements/settlementmonth/2025-11/"


def test_a_correction_after_a_transfer_takes_the_advances_back_from_the_former_holder(plant):
    old, new = plant.holdings.get().holder, factories.participant()
    gtps.transfer_gtp(
        gtp=plant, from_holder=old, to_holder=new, effective_on=NOVEMBER.first_day, **BY
    )
    assert flags()

    run = months.publish(months.calculate(NOVEMBER, Stage.FINAL, reason="Передача ГТП"))

    assert {line.supplier: line.final for line in run.lines.all()} == {
        old: -10_000_000,
        new: 20_000_000,
    }
    assert flags() == {}


def test_a_right_that_ends_inside_a_month_leaves_that_month_alone(plant):
    registrar = factories.staff(StaffRole.REGISTRAR)

    rights.end_right(
        right=plant.rights.get(),
        ends_on=OCTOBER.day(15),
        reason="Вывод",
        actor=registrar,
        now=BY["now"],
    )

    [(flagged, changes)] = flags().items()
    assert flagged == (NOVEMBER, "final")
    assert (f"ГТП {plant.code}", "участвует", "не участвует") in changes


def test_changes_that_no_run_reads_flag_nothing(plant):
    renamed = replace(gtps.details_of(plant.versions.get()), name="Новое имя")
    gtps.amend_gtp(gtp=plant, details=renamed, effective_on=OCTOBER.first_day, **BY)
    factories.gtp()  # no right
    Auction.objects.create(supply_year=2024, held_in=2021, first_zone=1)
    Auction.objects.filter(supply_year=2025).update(first_zone=Decimal("200000.00"), source="Иной")
    GeneratorVolume.objects.update(reactive=0)
    inputs_changed(now=BY["now"])

    assert Job.objects.filter(name=recheck_run.name).count() == 2  # one for each run, not change
    assert flags() == {}


def test_a_new_consumer_flags_the_months_that_lack_its_volume(plant):
    late = factories.gtp(kind=GtpKind.CONSUMPTION, registered_on=OCTOBER.day(2))

    [(what, *_)] = flags()[NOVEMBER, "final"]

    assert what == f"Фактические объёмы потребителей: нет строк по ГТП {late.code}."
    assert len(flags()) == 1


def test_a_parameter_edited_on_the_desk_flags_its_months_until_it_is_put_back(plant, client_of):
    client, auction = client_of(factories.staff(StaffRole.ACCOUNTANT)), Auction.objects.get()
    url = f"/admin/settlements/auction/{auction.pk}/change/"
    form = {"supply_year": 2025, "held_in": 2024, "second_zone": "300 000", **months.CONFIRMED}

    client.post(url, form | {"first_zone": "200 000,5"})
    change = [("Цена КОМ на 2025 год в зоне 1", "200\xa0000", "200\xa0000,5")]
    assert flags() == {(OCTOBER, "final"): change, (NOVEMBER, "final"): change}

    client.post(url, form | {"first_zone": "200000"})
    assert flags() == {}


def test_a_day_off_that_moves_a_payment_flags_its_month(plant):
    CalendarDay.objects.create(day=date(2025, 11, 21), is_working=False, reason="Указ")

    assert flags() == {(OCTOBER, "final"): [("Даты платежей", "21.11.2025", "24.11.2025")]}


def test_advances_are_flagged_until_a_final_run_has_deducted_them():
    gtp = factories.gtp(right_from=date(2020, 1, 1))
    months.prepare(OCTOBER, [gtp])
    months.publish(months.calculate(OCTOBER, Stage.ADVANCE))
    Auction.objects.update(first_zone=1)
    inputs_changed(now=BY["now"])
    assert list(flags()) == [(OCTOBER, "advance")]

    months.publish(months.calculate(OCTOBER, Stage.FINAL))
    inputs_changed(now=BY["now"])

    assert flags() == {}
