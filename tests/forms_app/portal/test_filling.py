"""Saving a form: nothing typed is lost, and nothing is overwritten unseen."""

import pytest
from django.test import Client

from forms_app import services
from forms_app.portal import filling
from forms_app.rules.paths import value_at
from tests import factories
from tests.forms_app import applications
from tests.forms_app.packages import GEM, GROUP, KOM, MAIN, PASSPORT, SNGO, UNIT_1, changed

NUMBER, STATION, CAPACITY = f"{MAIN}.number", f"{MAIN}.station_name", f"{GROUP}.capacity_mw"


@pytest.fixture
def draft(member):
    return applications.draft(member)


@pytest.fixture
def colleague(client_of, member):
    return client_of(factories.member(member.participant))


def saved(application, path):
    application.refresh_from_db()
    return value_at(application.draft, path)


def test_invalid_and_incomplete_values_survive_a_closed_tab(draft, tab_of, client_of, member):
    tab_of(draft).press(changes={CAPACITY: "много", STATION: "", "date": "32.13"})
    later = tab_of(draft, client=client_of(member))
    assert [later.values[path] for path in (CAPACITY, STATION, "date")] == [
        ["много"],
        [],
        ["32.13"],
    ]
    assert "«много» — не число" in later.response.text


def test_an_empty_field_is_not_reproached_before_the_person_has_been_there(draft, tab_of):
    tab, in_place = tab_of(draft), {"headers": {"X-In-Place": "1"}}
    message = "Заполните поле «Наименование электростанции»"
    assert message not in tab.press(changes={STATION: ""}, **in_place).text
    assert message in tab.press(changes={"visited": STATION}, **in_place).text


def test_continuing_stops_at_errors_and_links_to_their_fields(draft, tab_of):
    page = tab_of(draft).press("continue", {STATION: ""}, follow=True).text
    assert 'href="#f-form_3b1-station_name"' in page
    assert 'id="f-form_3b1-station_name"' in page
    assert tab_of(draft).press("continue", {STATION: "ТЭЦ"}).url.endswith("/13zh/1/")
    assert saved(draft, f"{GEM}.station_name") == "ТЭЦ"


def test_what_was_typed_comes_back_after_an_expired_session(draft, tab_of, member):
    tab = tab_of(draft)
    tab.client = Client()
    assert "/accounts/login/" in tab.press(changes={NUMBER: "99/1"}).url
    assert saved(draft, NUMBER) == "14/207"
    tab.client.force_login(member.user)
    back = tab_of(draft, client=tab.client)
    assert 'value="99/1"' in back.response.text
    back.press(f"merge:{back.response.context['trouble'].stamp}", {NUMBER: "99/1"})
    assert saved(draft, NUMBER) == "99/1"


def test_a_late_save_is_refused_says_why_and_keeps_what_was_typed(draft, tab_of, colleague):
    late = tab_of(draft)
    tab_of(draft, client=colleague).press(changes={NUMBER: "их", STATION: "ТЭЦ"})
    refusal = late.press(changes={NUMBER: "моё"})
    assert refusal.status_code == 409
    assert saved(draft, NUMBER) == "их"
    assert str(draft.saved_by) in refusal.text
    assert 'value="моё"' in refusal.text

    late.press(f"merge:{refusal.context['trouble'].stamp}")
    assert (saved(draft, NUMBER), saved(draft, STATION)) == ("моё", "ТЭЦ")


def test_agreeing_to_one_state_does_not_overwrite_a_later_one(draft, tab_of):
    late = tab_of(draft)
    tab_of(draft).press(changes={NUMBER: "2"})
    stamp = late.press(changes={NUMBER: "моё"}).context["trouble"].stamp
    tab_of(draft).press(changes={NUMBER: "3"})
    assert late.press(f"merge:{stamp}").status_code == 409
    assert saved(draft, NUMBER) == "3"


def test_changes_are_not_laid_over_rows_that_have_moved(draft, tab_of):
    late = tab_of(draft, "13zh/1")
    tab_of(draft, "13zh/1").press(f"remove:{UNIT_1}")
    refusal = late.press(changes={f"{UNIT_1}.capacity_mw": "77,7"})
    assert (refusal.status_code, refusal.context["trouble"].stamp) == (409, "")
    assert "77,7" in refusal.text
    assert saved(draft, f"{UNIT_1}.capacity_mw") == "53.3"


def test_two_people_can_fill_in_different_forms_at_once(draft, tab_of, colleague):
    mine, theirs = tab_of(draft), tab_of(draft, "5/1", colleague)
    mine.press(changes={NUMBER: "7"})
    theirs.press(changes={f"{GEM}.free_flow_zone": "21"})
    assert (saved(draft, NUMBER), saved(draft, f"{GEM}.free_flow_zone")) == ("7", "21")


def test_a_save_in_the_same_instant_is_not_lost(draft, tab_of, member, monkeypatch):
    save = services.save_draft

    def after_a_colleague(**arguments):
        monkeypatch.setattr(filling.services, "save_draft", save)
        applications.edit(draft, member, {f"{GEM}.free_flow_zone": "21"})
        return save(**arguments)

    monkeypatch.setattr(filling.services, "save_draft", after_a_colleague)
    tab_of(draft).press(changes={NUMBER: "7"})
    assert (saved(draft, NUMBER), saved(draft, f"{GEM}.free_flow_zone")) == ("7", "21")


def test_a_save_after_submission_changes_nothing(draft, tab_of, member):
    old = tab_of(draft)
    applications.submit(draft, member)
    refusal = old.press(changes={NUMBER: "поздно"})
    assert refusal.status_code == 409
    assert "уже в статусе «Подано»" in refusal.text
    assert saved(draft, NUMBER) == "14/207"


def test_a_save_to_a_removed_form_shows_what_was_typed(draft, tab_of, member):
    old = tab_of(draft, "5/1")
    applications.edit(draft, member, {"forms_5": []})
    refusal = old.press(changes={f"{GEM}.free_flow_zone": "Кубань"})
    assert refusal.status_code == 409
    assert "Кубань" in refusal.text


def test_pressing_add_twice_on_one_page_adds_one_row(draft, tab_of):
    tab = tab_of(draft, "13zh/1")
    assert tab.press("add").url.endswith("#f-forms_13zh-0-units-3")
    tab.press("add")
    assert len(saved(draft, f"{PASSPORT}.units")) == 4


def test_units_are_split_between_two_gems(draft, tab_of):
    first = tab_of(draft, "5/1")
    assert not first.response.context["may_discard"]
    assert first.press("add_gem", {f"{GEM}.units": ["Г-1"]}).url.endswith("/5/2/")
    assert saved(draft, "forms_5[1].units") == ["Г-2", "Г-3"]
    tab_of(draft, "5/2").press("discard")
    assert len(saved(draft, "forms_5")) == 1


def test_a_form_that_disagrees_with_3b1_can_be_put_right(member, tab_of):
    draft = applications.draft(member, changed(KOM, {f"{GEM}.station_name": "Южная"}))
    tab = tab_of(draft, "5/1")
    assert tab.values[f"{GEM}.station_name"] == ["Южная"]
    tab.press(changes={f"{GEM}.station_name": ""})
    assert saved(draft, f"{GEM}.station_name") == SNGO[MAIN]["station_name"]


@pytest.mark.parametrize("base", ["", "[]", '{"date": 1}', '{"x[": []}', "{}"])
def test_a_damaged_post_changes_nothing(draft, tab_of, base):
    tab = tab_of(draft)
    tab.base = base
    assert tab.press(changes={NUMBER: "7"}).status_code in (302, 409)
    assert saved(draft, NUMBER) == "14/207"


def test_text_stays_text(draft, tab_of, portal):
    tab_of(draft).press(changes={f"{GROUP}.name": '"><script>x</script>\x00'})
    for page in ("", "3b1/", "5/1/", "13zh/1/", "attachments/", "check/"):
        text = portal.get(draft.get_absolute_url() + page).text
        assert "&lt;script&gt;x" in text
        assert "<script>x" not in text


@pytest.mark.parametrize(
    "data",
    [
        {},
        {MAIN: [], "forms_5": [1, None], "forms_13zh": [{"units": "x"}], "attachments": [7, {}]},
        {
            MAIN: {"groups": [{"name": {"a": 1}}, 5]},
            "forms_13zh": [{"units": [{"linked_with": 9}]}],
        },
    ],
)
def test_a_draft_of_any_shape_opens_and_saves(member, portal, tab_of, data):
    draft = services.create_draft(member=member, data=data, now=applications.NOW)
    tasks = portal.get(draft.get_absolute_url()).context["outline"].tasks
    for url in (*(task.url for task in tasks), draft.get_absolute_url() + "check/"):
        assert portal.get(url).status_code == 200
    assert tab_of(draft).press().status_code == 302
