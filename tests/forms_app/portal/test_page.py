"""A form's page apart from HTTP: values out, values in."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from forms_app.portal.actions import perform
from forms_app.portal.answers import answers_of
from forms_app.portal.outline import Outline
from forms_app.portal.page import FormPage, cleaned, forms_of
from forms_app.rules import check_package, parse_package
from forms_app.rules.paths import leaves, value_at
from tests.forms_app.packages import (
    AMENDMENT,
    GEM,
    GROUP,
    KOM,
    KOMMOD,
    MAIN,
    NON_PRICE,
    PASSPORT,
    PGU,
    SNGO,
    SOLAR,
    TRANSFER,
    UNIT_1,
    UNIT_2,
    UNIT_3,
    YAKUTIAN,
    changed,
)
from tests.forms_app.rules.cases import ERRORS

SOUND = [SNGO, PGU, KOM, KOMMOD, SOLAR, YAKUTIAN, NON_PRICE, TRANSFER, AMENDMENT]


def typed(data, path, changes):
    page = FormPage(data, path)
    return page.with_values(page.values | changes)


@pytest.mark.parametrize("data", SOUND)
def test_saving_a_page_untouched_changes_nothing(data):
    for path in forms_of(parse_package(data)):
        assert parse_package(typed(data, path, {})) == parse_package(data)


def test_every_field_of_the_forms_is_on_a_page():
    stray = changed(SNGO, {f"{GROUP}.name": "Другая"})
    on_pages = {slot for path in (MAIN, GEM, PASSPORT) for slot in FormPage(stray, path).slots}
    assert on_pages == {path for path, _ in leaves(parse_package(stray))}


@pytest.mark.parametrize("case", ERRORS, ids=lambda case: case.code)
def test_an_error_in_a_field_has_a_place_on_a_page(case):
    pages = [FormPage(case.failing, path) for path in forms_of(parse_package(case.failing))]
    places = {path for page in pages for path in (page.form.path, *page.slots)} | {GROUP}
    assert {finding.path for finding in check_package(case.failing).errors} <= places


@pytest.mark.parametrize(
    ("path", "value"),
    [("date", "вчера"), (f"{GROUP}.capacity_mw", "1,2,3"), (f"{GROUP}.equipment_type", "ТЭЦ")],
)
def test_an_invalid_value_is_kept_as_typed(path, value):
    page = FormPage(typed(SNGO, MAIN, {path: [value]}), MAIN)
    assert page.values[path] == [value]
    assert page.printed(path) == value


def test_a_field_that_stops_applying_is_emptied():
    draft = typed(SOLAR, MAIN, {f"{GROUP}.equipment_type": ["kommod"]})
    assert draft[MAIN]["groups"][0].keys() == {"name", "equipment_type"}
    assert "region" not in draft[MAIN]


def test_nothing_is_emptied_while_the_deciding_field_is_blank():
    draft = typed(SNGO, PASSPORT, {f"{PASSPORT}.station_type": []})
    assert value_at(draft, f"{PASSPORT}.reserve_fuels") == ["diesel"]


def test_a_new_renewable_leaves_capacity_and_region_to_the_selection():
    draft = typed(KOM, MAIN, {f"{GROUP}.equipment_type": ["renewable"]})
    left_open = (f"{GROUP}.capacity_mw", f"{MAIN}.region", f"{GEM}.region")
    assert {value_at(draft, path) for path in left_open} == {"by_selection"}


def test_picking_one_group_links_the_units_and_sums_them():
    links = {f"{unit}.linked_with": ["1"] for unit in (UNIT_1, UNIT_3)}
    draft = typed(SNGO, PASSPORT, links | {f"{UNIT_3}.name": ["Г-9"]})
    units = draft["forms_13zh"][0]["units"]
    assert [unit.get("linked_with") for unit in units] == [["Г-9"], None, ["Г-1"]]
    assert [unit.get("linked_total_mw") for unit in units] == ["106.7", None, "106.7"]
    assert check_package(draft).findings == ()


def test_a_group_is_remembered_while_it_has_one_unit():
    draft = typed(SNGO, PASSPORT, {f"{UNIT_2}.linked_with": ["1"]})
    assert FormPage(draft, PASSPORT).values[f"{UNIT_2}.linked_with"] == ["1"]


def test_a_code_typed_in_the_wrong_layout_is_put_right():
    draft = typed(AMENDMENT, GEM, {f"{GEM}.gtp_code": ["gudасhа1"]})
    assert value_at(draft, f"{GEM}.gtp_code") == "GUDACHA1"


TEXTS = st.sampled_from(["", "-", "А", "а", "Б", "1", "2", "50,5", "by_selection", "\n"])


@settings(max_examples=12)
@given(st.sampled_from(SOUND), st.data())
def test_any_run_of_edits_leaves_a_draft_whose_pages_open(draft, data):
    for _ in range(6):
        pages = [FormPage(draft, path) for path in forms_of(parse_package(draft))]
        page = data.draw(st.sampled_from(pages))
        values = dict(page.values)
        for path in data.draw(st.lists(st.sampled_from(list(page.slots)), max_size=4)):
            options = st.sampled_from(["", *page.options(page.slots[path])])
            values[path] = cleaned([data.draw(TEXTS | options)])
        rows = [row.path for section in page.sections for row in section.rows]
        action = data.draw(st.sampled_from(["save", "add", "remove", "add_gem", "discard"]))
        row = data.draw(st.sampled_from(rows or [""]))
        outcome = perform(page.with_values(values), page.form.path, action, row)
        draft = outcome.data
        assert outcome.page in ("", *forms_of(parse_package(draft)))
        outline = Outline(1, draft, check_package(draft).findings)
        assert len(list(answers_of(outline))) == len(forms_of(outline.package))
