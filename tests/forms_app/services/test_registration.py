from datetime import date
from decimal import Decimal

import pytest

from core import audit
from core.dates import Month
from core.errors import Refusal
from forms_app import selectors
from forms_app.rules import complete
from forms_app.workflow import APPROVE
from registry.models import Gtp, Station
from registry.selectors import holder_on, version_on
from registry.services import gtp as register
from tests import factories
from tests.factories import at
from tests.forms_app import applications as make
from tests.forms_app.packages import (
    GEM,
    GROUP,
    KOM,
    KOM_NGO,
    KOMMOD,
    MAIN,
    NAME,
    PASSPORT,
    SNGO,
    SOLAR,
    TRANSFER,
    YAKUTIAN,
    changed,
)

LATER = at(2025, 9, 15)


def registered(application, day=date(2030, 1, 1)):
    return version_on(selectors.registered_by(application).get(), day)


def gems_of(version):
    return [sorted(unit.name for unit in gem.units.all()) for gem in version.gems.all()]


def test_approval_writes_the_station_the_gtp_its_units_and_its_gem(member):
    application = make.approved(member)

    version = registered(application)
    assert (version.name, version.zone, version.equipment_type) == (NAME, "1", "sngo")
    assert (version.installed_mw, version.holder_id) == (Decimal(160), member.participant_id)
    assert (version.station.type, version.station.region) == ("thermal", "Краснодарский край")
    assert [(u.name, u.turbine, u.capacity_mw) for u in version.units.all()] == [
        ("Г-1", "gas", Decimal("53.3")),
        ("Г-2", "gas", Decimal("53.3")),
        ("Г-3", "gas", Decimal("53.4")),
    ]
    assert gems_of(version) == [["Г-1", "Г-2", "Г-3"]]
    assert version.passport["reserve_fuels"] == ["diesel"]
    assert version.basis == "Заявление № 2025-0001"
    assert list(audit.faults()) == []


def test_the_register_is_dated_by_the_approval_in_moscow_and_not_by_the_applicant(member, approver):
    application = make.recommended(member, changed(KOM, {"date": "2019-01-01"}))

    make.decide(application, APPROVE, approver, at(2025, 12, 21, 0, 30))

    assert registered(application).gtp.registered_on == date(2025, 12, 21)
    assert registered(application, date(2025, 12, 20)) is None


@pytest.mark.parametrize("spelling", ["1 234,56", "1\u00a0234.56", "1\u202f234,560", 1234.56])
def test_a_capacity_reaches_the_register_exactly_however_it_was_typed(member, spelling):
    application = make.approved(member, changed(KOM, {f"{GROUP}.capacity_mw": spelling}))
    assert registered(application).installed_mw == Decimal("1234.56")


def test_a_renewable_project_has_no_capacity_until_its_selection(member):
    version = registered(make.approved(member, SOLAR))
    assert (version.installed_mw, version.passport["renewable_kind"]) == (None, "solar")


def test_a_yakutian_kom_ngo_takes_the_zone_of_its_form_5(member):
    assert registered(make.approved(member, YAKUTIAN)).zone == "2"


def test_a_second_gtp_of_a_station_does_not_register_the_station_again(member):
    first = registered(make.approved(member, KOM))
    name = "северная ГПЭ-3 (Г-4)"
    places = [f"{MAIN}.station_name", f"{GROUP}.name", f"{GEM}.station_name", f"{GEM}.gtp_name"]
    changes = dict.fromkeys([*places, "attachments[0].gtp_name"], name) | {f"{GEM}.units": ["Г-4"]}

    second = registered(make.approved(member, changed(KOM, changes)))

    assert (second.station, Station.objects.count()) == (first.station, 1)


def test_new_units_join_the_existing_station_that_form_13zh_names(member):
    station = register.register_station(
        name="Южная ТЭЦ", type="thermal", region="", code="SOUTH001", actor=None, now=make.NOW
    )
    named = {"existing_station_code": "south001", "existing_station_name": "Южная ТЭЦ"}
    data = changed(SNGO, {f"{PASSPORT}.{key}": value for key, value in named.items()})

    assert registered(make.approved(member, data)).station == station


def test_a_failure_halfway_through_an_approval_leaves_nothing(member, approver, monkeypatch):
    application = make.recommended(member)
    monkeypatch.setattr("forms_app.services.steps.announce", lambda *a, **k: 1 / 0)

    with pytest.raises(ZeroDivisionError):
        make.decide(application, APPROVE, approver)

    application.refresh_from_db()
    assert (application.status, Gtp.objects.count(), Station.objects.count()) == (
        "recommended",
        0,
        0,
    )


def amendment(data, changes):
    return complete(changed(data, {"purpose": "amendment", "forms_5": []} | changes))


def test_a_kommod_capacity_changes_from_the_day_of_approval(member):
    gtp = registered(make.approved(member, KOMMOD)).gtp
    changes = {f"{GROUP}.capacity_mw": "175", f"{MAIN}.request_capacity_change": True}

    make.approved(member, amendment(KOMMOD, changes), LATER)

    before, after = version_on(gtp, date(2025, 9, 14)), version_on(gtp, date(2025, 9, 15))
    assert (before.installed_mw, after.installed_mw) == (160, 175)
    assert [g.code for g in after.gems.all()] == [g.code for g in before.gems.all()]
    assert Gtp.objects.count() == 1


def test_a_kom_ngo_passport_is_replaced_and_the_old_one_stays_in_its_version(member):
    gtp = registered(make.approved(member, KOM_NGO)).gtp
    passport = {"attachments": [{"form": "13Г", "gtp_name": NAME}]}

    make.approved(member, amendment(KOM_NGO, passport), LATER)

    files = [[a["filename"] for a in v.passport["attachments"]] for v in gtp.versions.all()]
    assert files == [["Форма 13Г.pdf"], ["Форма 13.pdf"]]


def test_a_unit_moves_to_its_own_gem_and_the_others_stay_together(member):
    before = registered(make.approved(member))
    gem = SNGO["forms_5"][0] | {
        "units": ["г-3"],
        "basis": "gem_change",
        "gtp_code": before.gtp.code,
    }

    after = registered(make.approved(member, amendment(SNGO, {"forms_5": [gem]}), LATER))

    assert gems_of(after) == [["Г-1", "Г-2"], ["Г-3"]]
    assert [u.code for u in after.units.all()] == [u.code for u in before.units.all()]
    assert gems_of(before) == [["Г-1", "Г-2", "Г-3"]]


@pytest.fixture
def seller(db):
    holder = factories.participant(short_name="АО «Заря»")
    factories.gtp(holder, code="GZARYA01", equipment_type="sngo", installed_mw=Decimal(160))
    return factories.member(holder)


@pytest.mark.parametrize(("month", "first"), [(None, Month(2025, 7)), (Month(2025, 10),) * 2])
def test_a_transfer_changes_the_holder_from_its_month(member, seller, month, first):
    gtp = selectors.registered_by(make.approved(member, TRANSFER, effective_month=month)).get()

    assert holder_on(gtp, (first - 1).last_day) == seller.participant
    assert holder_on(gtp, first.first_day) == member.participant
    assert f"С 01.{first.number:02}.2025" in seller.user.notifications.get().body


@pytest.mark.parametrize("month", [Month(2025, 6), Month(2052, 7)])
def test_a_transfer_is_neither_backdated_nor_put_off_by_a_slip(member, seller, month):
    with pytest.raises(Refusal, match=r"не раньше 01.07.2025"):
        make.approved(member, TRANSFER, effective_month=month)


def test_approval_checks_the_register_again(member, stranger, seller, approver):
    late = make.recommended(member, TRANSFER)
    make.approved(stranger, TRANSFER)

    with pytest.raises(Refusal, match="уже переходит к другому"):
        make.decide(late, APPROVE, approver)
