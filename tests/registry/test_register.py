from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from core.errors import Refusal
from registry import selectors
from registry.services.gtp import (
    Basis,
    GemDetails,
    UnitDetails,
    amend_gtp,
    details_of,
    transfer_gtp,
)
from tests import factories
from tests.factories import at, staff

pytestmark = pytest.mark.django_db
WHY = {"basis": Basis("Заявление № 1"), "actor": None, "now": at(2026, 3, 10)}


def state(gtp, day):
    version = selectors.version_on(gtp, day)
    return version and (version.holder_code, version.installed_mw)


def amend(gtp, day, **changes):
    details = replace(details_of(gtp.versions.first()), **changes)
    return amend_gtp(gtp=gtp, details=details, effective_on=day, **WHY)


def test_the_register_reads_as_of_any_day_and_an_amendment_survives_a_pending_transfer():
    old, new = factories.participant(code="OLDOWNER"), factories.participant(code="NEWOWNER")
    gtp = factories.gtp(old, registered_on=date(2026, 1, 15), installed_mw=Decimal(100))
    transfer_gtp(gtp=gtp, from_holder=old, to_holder=new, effective_on=date(2026, 4, 1), **WHY)
    amend(gtp, date(2026, 3, 10), installed_mw=Decimal(120))

    assert state(gtp, date(2026, 1, 14)) is None
    assert state(gtp, date(2026, 3, 9)) == ("OLDOWNER", 100)
    assert state(gtp, date(2026, 3, 31)) == ("OLDOWNER", 120)
    assert state(gtp, date(2026, 4, 1)) == ("NEWOWNER", 120)
    assert not selectors.held_by(old, date(2026, 4, 1)).exists()
    assert not selectors.held_by(new, date(2026, 3, 31)).exists()


def test_a_gtp_cannot_be_given_away_twice():
    old = factories.participant()
    moved = {"gtp": factories.gtp(old), "from_holder": old, "effective_on": date(2026, 4, 1)} | WHY
    transfer_gtp(to_holder=factories.participant(), **moved)
    with pytest.raises(Refusal, match="за другим участником"):
        transfer_gtp(to_holder=factories.participant(), **moved)


def test_an_amendment_cannot_go_under_a_later_one():
    gtp = factories.gtp()
    amend(gtp, date(2026, 3, 10), name="Новая")
    with pytest.raises(Refusal, match=r"10\.03\.2026"):
        amend(gtp, date(2026, 3, 9), name="Раньше")


def test_equipment_keeps_its_codes_until_it_is_regrouped():
    units = tuple(UnitDetails(name) for name in ("Г-1", "Г-2", "Г-3"))
    gtp = factories.gtp(units=units, gems=(GemDetails(("Г-1",)), GemDetails(("г – 2", "Г-3"))))
    before = {unit.name: (unit.code, unit.gem.code) for unit in gtp.versions.get().units.all()}
    version = amend(gtp, date(2026, 3, 10), gems=tuple(GemDetails((u.name,)) for u in units))
    after = {unit.name: (unit.code, unit.gem.code) for unit in version.units.all()}

    assert after["Г-1"] == before["Г-1"]
    assert after["Г-2"][0] == before["Г-2"][0]
    assert len({before["Г-2"][1], after["Г-2"][1], after["Г-3"][1]}) == 3


def test_a_new_code_steps_over_one_that_was_loaded():
    factories.gtp(code="G0000001")
    assert factories.gtp().code == "G0000002"


@pytest.mark.parametrize(
    "query", ["ромашка", "РОМАШКА озерная", "Oзёрная", "gromash1", '"василек"']
)
def test_staff_search_in_any_case(client_of, query):
    holder = factories.participant(short_name="АО «Василёк»")
    factories.gtp(holder, name="Озёрная ТЭЦ «Ромашка»", code="GROMASH1")
    factories.gtp(name="Другая")
    page = client_of(staff("reviewer")).get("/admin/registry/gtpversion/", {"q": query})
    assert [version.gtp.code for version in page.context["cl"].result_list] == ["GROMASH1"]


def test_staff_read_the_register_as_of_a_date(client_of):
    gtp = factories.gtp(name="Прежнее имя")
    amend(gtp, date(2026, 3, 10), name="Новое имя")
    desk = client_of(staff("reviewer"))
    assert "Прежнее имя" in desk.get("/admin/registry/gtpversion/?on=09.03.2026").text
    assert "Новое имя" in desk.get("/admin/registry/gtpversion/?on=10.03.2026").text
    assert "нет в календаре" in desk.get("/admin/registry/gtpversion/?on=31.02.2026").text


def test_a_participant_sees_only_its_own_gtp(client_of):
    member = factories.member()
    own, foreign = factories.gtp(member.participant), factories.gtp()
    portal = client_of(member)
    listing = portal.get("/gtp/").text
    assert (own.code in listing, foreign.code in listing) == (True, False)
    assert portal.get(f"/gtp/{own.code}/").status_code == 200
    assert portal.get(f"/gtp/{foreign.code}/").status_code == 404
