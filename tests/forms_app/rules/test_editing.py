import pytest

from forms_app.rules import check_package, complete, parse_package
from forms_app.rules.completion import normalised, typed_only
from forms_app.rules.editing import add_form_5, add_row, remove, revise
from forms_app.rules.paths import value_at
from tests.forms_app.packages import (
    GEM,
    GROUP,
    KOM,
    MAIN,
    NAME,
    PASSPORT,
    PGU,
    SNGO,
    SOLAR,
    UNIT_1,
    UNIT_2,
    YAKUTIAN,
    changed,
)  # fmt: skip

SECOND = f"{MAIN}.groups[1]"


def only_3b1(data):
    return complete({"date": data["date"], MAIN: data[MAIN]})


def test_form_3b1_starts_the_other_forms():
    draft = only_3b1(SNGO)
    shared = {"gtp_name": NAME, "station_name": NAME, "region": "Краснодарский край"}
    assert draft["forms_5"] == [shared | {"price_zone": "1", "basis": "conditional_gtp"}]
    assert draft["forms_13zh"] == [shared | {"total_mw": "160.0", "units": [{}]}]


@pytest.mark.parametrize("data", [SNGO, PGU, SOLAR, YAKUTIAN])
def test_what_is_taken_away_as_carried_comes_back(data):
    typed = typed_only(data)
    assert "station_name" not in typed["forms_5"][0]
    assert check_package(complete(typed)).findings == ()


def test_completing_hides_no_disagreement_and_leaves_its_input_alone():
    data = changed(SNGO, {f"{GEM}.station_name": "Южная", f"{PASSPORT}.region": None})
    assert [each.code for each in check_package(complete(data)).findings] == ["station_mismatch"]
    assert "region" not in data["forms_13zh"][0]


def test_the_other_forms_follow_a_change_in_3b1():
    draft = revise(KOM, {f"{MAIN}.station_name": "ТЭЦ", f"{GROUP}.name": "ГТП-1"})
    assert value_at(draft, f"{GEM}.station_name") == "ТЭЦ"
    assert draft["forms_5"][0]["gtp_name"] == draft["attachments"][0]["gtp_name"] == "ГТП-1"


@pytest.mark.parametrize("midway", [None, "Южная"], ids=["blank", "like its neighbour"])
def test_forms_stay_with_a_group_while_its_name_is_retyped(midway):
    draft = add_row(SNGO, f"{MAIN}.groups")
    draft = revise(draft, {f"{SECOND}.name": "Южная", f"{SECOND}.equipment_type": "sngo"})
    for name in (midway, "Южная-2"):
        draft = revise(draft, {f"{GROUP}.name": name})
    forms = [(form["gtp_name"], len(form["units"])) for form in draft["forms_13zh"]]
    assert forms == [("Южная-2", 3), ("Южная", 1)]


def test_a_renamed_unit_is_renamed_in_its_gem_and_in_links():
    draft = add_form_5(PGU, parse_package(PGU).form_3b1.groups[0])
    draft = revise(draft, {f"{GEM}.units": ["ПГУ-1 Г-1 (ГТ)"], f"{UNIT_1}.name": "Г-7 (ГТ)"})
    assert value_at(draft, f"{GEM}.units") == ["Г-7 (ГТ)"]
    assert value_at(draft, f"{UNIT_2}.linked_with") == ["Г-7 (ГТ)"]


def test_a_linked_total_follows_the_capacities():
    draft = revise(PGU, {f"{UNIT_1}.capacity_mw": "100,5"})
    assert value_at(draft, f"{UNIT_2}.linked_total_mw") == "150.5"


def test_a_fixed_phrase_comes_and_goes_beside_the_persons_own_note():
    draft = revise(KOM, {f"{MAIN}.note": "Срочно", f"{MAIN}.price_zone": "non_price"})
    phrase = "Для целей учета при формировании сводного прогнозного баланса"
    assert draft[MAIN]["note"] == f"Срочно\n{phrase}"
    assert revise(draft, {f"{MAIN}.price_zone": "1"})[MAIN]["note"] == "Срочно"


def test_only_an_untouched_form_goes_when_the_type_changes():
    to_kom = {f"{GROUP}.equipment_type": "kom"}
    assert revise(only_3b1(SNGO), to_kom)["forms_13zh"] == []
    assert len(revise(SNGO, to_kom)["forms_13zh"][0]["units"]) == 3


def test_a_removed_group_takes_its_forms_and_attachments():
    draft = remove(changed(SNGO, {"attachments": KOM["attachments"]}), GROUP)
    assert draft["forms_5"] == draft["forms_13zh"] == draft["attachments"] == []


def test_a_removed_unit_leaves_its_gem_and_links_by_number_still_hold():
    links = {f"{PASSPORT}.units[{index}].linked_with": [1, 2, 3] for index in range(3)}
    draft = remove(complete(changed(SNGO, links)), UNIT_1)
    assert value_at(draft, f"{GEM}.units") == ["Г-2", "Г-3"]
    assert value_at(draft, f"{UNIT_1}.linked_with") == ["Г-3"]
    assert value_at(draft, f"{UNIT_1}.linked_total_mw") == "106.7"


def test_normalising_respells_what_is_readable_and_keeps_the_rest():
    typed = {
        "date": "10.06.2025",
        f"{GROUP}.capacity_mw": "1 234,50",
        f"{GROUP}.equipment_type": "СНГО",
        f"{PASSPORT}.object_types": "1, 2",
        f"{MAIN}.note": "—",
        f"{UNIT_1}.capacity_mw": "много",
    }
    result = normalised(changed(SNGO, typed))
    expected = ["2025-06-10", "1234.50", "sngo", [1, 2], None, "много"]
    assert [value_at(result, path) for path in typed] == expected
