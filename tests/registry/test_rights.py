from datetime import date

import pytest
from django.core.exceptions import PermissionDenied

from core.errors import Refusal
from core.models import User
from registry import selectors
from registry.models import GovernmentAct, TradingRight
from registry.services import rights
from tests import factories
from tests.factories import at, staff

pytestmark = pytest.mark.django_db
NOW = at(2025, 12, 26)


def sngo(holder=None, registered_on=date(2025, 7, 1), **details):
    return factories.gtp(holder, registered_on=registered_on, equipment_type="sngo", **details)


def act_listing(*gtps, in_force_on=date(2025, 12, 20)):
    act = GovernmentAct.objects.create(
        number=f"{in_force_on:%d}-р", approved_on=date(2025, 12, 10), in_force_on=in_force_on
    )
    for gtp in gtps:
        act.objects_listed.create(name=f"Объект {gtp}", gtp=gtp)
    return act


def confirm(act, actor=None, **options):
    return rights.confirm_decision(
        act=act,
        number="7",
        decided_on=date(2025, 12, 25),
        actor=actor or staff("registrar"),
        now=NOW,
        **options,
    )


def test_the_preview_gives_each_gtp_its_date_or_its_reason():
    good, late = sngo(), sngo(registered_on=date(2025, 12, 10))
    sngo(name="Не в перечне")
    act = act_listing(good, late, None, factories.gtp())
    outcomes = rights.preview(act, decided_on=date(2025, 12, 25), today=date(2025, 12, 26))
    assert [outcome.starts_on for outcome in outcomes] == [date(2026, 1, 1), None, None, None, None]
    causes = [
        "не позднее 20-го",
        "раньше дня утверждения",
        "не сопоставлена",
        "не СНГО",
        "нет в перечне",
    ]
    for outcome, cause in zip(outcomes, causes, strict=True):
        assert cause in outcome.explanation
    assert [right.gtp for right in confirm(act)] == [good]
    assert selectors.listed_without_right().count() == 3


def test_confirming_twice_grants_once():
    act = act_listing(sngo())
    confirm(act)
    with pytest.raises(Refusal):
        confirm(act)
    assert TradingRight.objects.count() == 1


def test_a_date_that_changed_since_the_preview_is_not_granted():
    gtp = sngo()
    with pytest.raises(Refusal, match="изменился"):
        confirm(
            act_listing(gtp, in_force_on=date(2025, 12, 21)), only=[(gtp.code, date(2026, 1, 1))]
        )


def test_only_a_registrar_grants():
    with pytest.raises(PermissionDenied):
        confirm(act_listing(sngo()), staff("reviewer", "approver", "administrator"))


def test_the_participant_reads_the_date_and_its_reason(client_of):
    member = factories.member()
    gtp = sngo(member.participant)
    page = f"/gtp/{gtp.code}/"
    assert "не включён в перечень" in client_of(member).get(page).text
    act = act_listing(gtp, in_force_on=date(2025, 12, 21))
    assert (
        "после решения Правления право возникнет с 01.02.2026" in client_of(member).get(page).text
    )
    confirm(act)
    sentence = (
        "Право возникает с 01.02.2026, так как акт Правительства вступил в силу 21.12.2025, "
        "то есть после 20-го числа."
    )
    assert sentence in client_of(member).get(page).text
    assert sentence in client_of(member).get("/notifications/").text


def test_a_right_ends_on_its_last_day_and_an_annulled_one_can_be_granted_again():
    registrar = staff("registrar")
    ended, annulled = sngo(), sngo()
    act = act_listing(ended, annulled)
    for right, last_day in zip(confirm(act), (date(2026, 2, 28), date(2025, 12, 31)), strict=True):
        rights.end_right(right=right, ends_on=last_day, reason="Решение", actor=registrar, now=NOW)
    assert [r.gtp for r in TradingRight.objects.covering(date(2026, 2, 28))] == [ended]
    assert not TradingRight.objects.covering(date(2026, 3, 1)).exists()
    assert [right.gtp for right in confirm(act)] == [annulled]


@pytest.mark.parametrize(
    ("equipment_type", "starts_on", "cause"),
    [
        ("sngo", date(2026, 1, 1), "зависит от акта"),
        ("kom", date(2026, 1, 2), "с 1-го числа"),
        ("kom", date(2019, 1, 1), "не может возникнуть раньше"),
    ],
)
def test_a_start_entered_by_hand_is_checked(equipment_type, starts_on, cause):
    with pytest.raises(Refusal, match=cause):
        rights.grant_right(
            gtp=factories.gtp(equipment_type=equipment_type),
            starts_on=starts_on,
            basis="п. 3.15",
            number="7",
            decided_on=date(2025, 12, 25),
            actor=staff("registrar"),
            now=NOW,
        )


def test_the_desk_proposes_a_start_for_other_types_and_grants_only_what_is_typed(client_of):
    desk, url = (
        client_of(staff("registrar")),
        f"/admin/registry/tradingright/grant/{factories.gtp().pk}/",
    )
    form = {"number": "7", "decided_on": "21.11.2025", "basis": "Приложение 2 к Положению"}
    assert "вышло бы 01.01.2026. Это только предложение" in desk.post(url, form).text
    assert not TradingRight.objects.exists()
    desk.post(url, form | {"starts_on": "01.12.2025"})
    assert TradingRight.objects.get().starts_on == date(2025, 12, 1)


def test_no_admin_form_changes_a_right_or_what_it_rests_on(client_of):
    act = act_listing(sngo())
    [right] = confirm(act)
    desk = client_of(User.objects.create_superuser("root@example.org"))
    for page in (f"{right.pk}/change", f"{right.pk}/delete", "add"):
        assert desk.post(f"/admin/registry/tradingright/{page}/").status_code == 403

    item = act.objects_listed.get()
    form = {
        "in_force_on": "21.12.2025",
        "objects_listed-TOTAL_FORMS": 1,
        "objects_listed-INITIAL_FORMS": 1,
        "objects_listed-0-id": item.pk,
        "objects_listed-0-name": item.name,
        "objects_listed-0-gtp": item.gtp_id,
    }
    url = f"/admin/registry/governmentact/{act.pk}/change/"
    assert desk.post(url, form).status_code == 302
    assert (
        "уже предоставлено право" in desk.post(url, form | {"objects_listed-0-DELETE": "on"}).text
    )
    act.refresh_from_db()
    assert (act.in_force_on, act.objects_listed.count()) == (date(2025, 12, 20), 1)


def test_a_decision_dated_before_its_act_warns_and_still_grants():
    act = act_listing(sngo())
    for day, warned in ((9, True), (10, False)):
        [outcome] = rights.preview(act, decided_on=date(2025, 12, day), today=NOW.date())
        assert (outcome.starts_on, bool(outcome.warnings)) == (date(2026, 1, 1), warned)
    GovernmentAct.objects.update(approved_on=date(2025, 12, 27), in_force_on=date(2025, 12, 27))
    assert [right.starts_on for right in confirm(act)] == [date(2026, 2, 1)]
