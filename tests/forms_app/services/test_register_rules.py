from datetime import date
from decimal import Decimal

import pytest

from forms_app import selectors
from forms_app.rules.editing import revise
from registry.rules.vocabulary import GtpKind
from tests import factories
from tests.forms_app import applications as make
from tests.forms_app.applications import NOW
from tests.forms_app.packages import (
    AMENDMENT,
    GEM,
    GROUP,
    KOM,
    KOMMOD,
    MAIN,
    NAME,
    PASSPORT,
    SNGO,
    TRANSFER,
    changed,
)

UNITS = [f"{PASSPORT}.units[{index}].name" for index in range(3)]


@pytest.fixture
def found(member):
    def check(data, changes=None):
        report = selectors.check_for(member.participant, changed(data, changes or {}), NOW)
        return [(f.code if f.is_error else f"{f.code}?", f.path) for f in report.findings]

    return check


def test_the_applicant_is_the_signed_in_organisation(found):
    assert found(SNGO, {f"{MAIN}.short_name": "пао Удача"}) == []
    assert found(SNGO, {f"{MAIN}.short_name": "АО «Заря»"}) == [("applicant", f"{MAIN}.short_name")]
    assert found(SNGO, {f"{MAIN}.short_name": ""}) == [("required", f"{MAIN}.short_name")]


def test_a_future_date_does_not_bring_in_an_edition_that_is_not_in_force(found, settings):
    settings.SNGO_EDITION_FROM = date(2025, 9, 1)
    assert found(SNGO) == [("sngo_edition", "date")]
    assert found(SNGO, {"date": "2025-09-01"}) == [("future_date", "date")]


def test_sngo_equipment_in_a_registered_gtp_is_refused_under_any_date_or_spelling(found, stranger):
    make.approved(stranger)
    respelled = {f"{MAIN}.station_name": "CЕВЕРНАЯ ГПЭ – 3", "date": "2025-05-23"}

    assert found(revise(SNGO, respelled)) == [("sngo_registered", path) for path in UNITS]
    assert found(revise(SNGO, dict(zip(UNITS, ("Г-4", "Г-5", "г-3"), strict=True)))) == [
        ("sngo_registered", UNITS[2])
    ]


def test_a_namesake_in_another_region_or_with_another_number_is_other_equipment(found, stranger):
    make.approved(stranger)
    assert found(revise(SNGO, {f"{MAIN}.region": "Ростовская область"})) == []
    assert found(revise(SNGO, {f"{MAIN}.station_name": "Северная ГПЭ-31"})) == []


def test_equipment_is_found_through_the_existing_stations_code(found, stranger):
    station = selectors.registered_by(make.approved(stranger)).get().versions.get().station
    changes = {
        f"{MAIN}.station_name": "Вторая очередь",
        f"{PASSPORT}.existing_station_code": station.code,
        f"{PASSPORT}.existing_station_name": "Другая",
    }
    assert found(revise(SNGO, changes)) == [
        ("unknown_station?", f"{PASSPORT}.existing_station_code"),
        *(("sngo_registered", path) for path in UNITS),
    ]


def test_equipment_in_another_open_application_is_refused_without_naming_a_stranger(
    member, stranger
):
    theirs = make.returned(stranger)

    errors = selectors.check_for(member.participant, SNGO, NOW).errors

    assert [(f.code, f.path) for f in errors] == [("sngo_pending", path) for path in UNITS]
    assert theirs.number not in errors[0].message
    assert selectors.check_draft(theirs, NOW).valid


def test_an_open_application_of_another_type_holds_its_units_too(found, stranger):
    make.submitted(stranger, KOM)
    assert found(SNGO) == [("sngo_pending", path) for path in UNITS]


def test_a_later_application_does_not_block_the_one_that_came_first(member, stranger):
    first = make.submitted(member)
    make.submitted(stranger, KOM)
    assert selectors.check_submitted(first, NOW).valid


def test_somebodys_draft_holds_no_equipment(found, stranger):
    make.draft(stranger)
    assert found(SNGO) == []


def test_a_second_gtp_of_the_same_name_is_pointed_out(found, member):
    factories.gtp(member.participant, name=NAME)
    assert found(SNGO) == [("gtp_exists?", f"{GROUP}.name")]


def test_only_ones_own_gtp_is_amended(found, member, stranger):
    factories.gtp(stranger.participant, code="GUDACHA1", name=NAME, equipment_type="sngo")
    assert found(AMENDMENT) == [("amended_gtp", f"{GEM}.gtp_code")]
    assert found(AMENDMENT, {"forms_5": []}) == [("amended_gtp", f"{GROUP}.name")]

    factories.gtp(member.participant, code="GUDACHA2", name=NAME, equipment_type="sngo")
    assert found(AMENDMENT, {f"{GEM}.gtp_code": "GUDACHA2"}) == []
    assert found(AMENDMENT, {"forms_5": []}) == []


def test_an_amendment_changes_neither_the_type_nor_the_zone(found, member):
    factories.gtp(member.participant, code="GUDACHA1", equipment_type="kom", zone="2")
    assert found(AMENDMENT) == [
        ("amended_zone?", f"{MAIN}.price_zone"),
        ("amended_type", f"{GROUP}.equipment_type"),
    ]


def test_a_kommod_capacity_changes_only_on_request(found, member):
    factories.gtp(member.participant, name=NAME, equipment_type="kommod")
    data = changed(KOMMOD, {"purpose": "amendment"})
    assert found(data) == [("request", f"{GROUP}.capacity_mw")]
    assert found(data, {f"{MAIN}.request_capacity_change": True}) == []


def test_a_transfer_names_a_known_gtp_and_its_holder(found, member):
    code, holder = f"{MAIN}.transfer_gtp_code", f"{MAIN}.transfer_holder"
    seller = factories.participant(short_name="АО «Заря»")
    factories.gtp(seller, code="GZARYA01", equipment_type="sngo", installed_mw=Decimal(160))
    factories.gtp(seller, code="GZARYA02", equipment_type="sngo")
    factories.gtp(seller, GtpKind.CONSUMPTION, code="PZARYA01")
    factories.gtp(member.participant, code="GUDACHA1")

    assert found(TRANSFER) == found(TRANSFER, {holder: seller.full_name}) == []
    for wrong in ("GNOWHERE", "PZARYA01", "GUDACHA1"):
        assert found(TRANSFER, {code: wrong}) == [("transfer_gtp", code)]
    assert found(TRANSFER, {holder: "АО «Закат»"}) == [("transfer_holder", holder)]
    assert found(TRANSFER, {code: "GZARYA02"}) == [("transfer_details?", f"{GROUP}.capacity_mw")]
