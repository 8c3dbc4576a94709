from forms_app.comparison import Change, compare
from tests.forms_app.packages import GEM, GROUP, MAIN, NAME, PASSPORT, SNGO, UNIT_2, changed

UNITS = SNGO["forms_13zh"][0]["units"]


def file(name, sha256, form="13"):
    return {"form": form, "gtp_name": NAME, "filename": name, "sha256": sha256}


def brief(old, new):
    return [(change.label, change.old, change.new) for change in compare(old, new)]


def test_one_changed_cell_and_one_replaced_file_are_exactly_two_changes():
    letter = file("Письмо.pdf", "c", "other")
    old = SNGO | {"attachments": [file("Паспорт.pdf", "a"), letter]}
    new = changed(SNGO, {f"{UNIT_2}.capacity_mw": "54"})
    new["attachments"] = [letter, file("Паспорт-2.pdf", "b")]

    assert compare(old, new) == [
        Change(
            "Форма 13Ж №\u00a01, ЕГО №\u00a02",
            "Установленная мощность ЕГО, МВт",
            "53,3",
            "54,0",
            f"{UNIT_2}.capacity_mw",
        ),
        Change("Приложение №\u00a02", "Файл", "Паспорт.pdf", "Паспорт-2.pdf", "attachments[1]"),
    ]


def test_a_new_file_under_the_old_name_is_a_change():
    old, new = ({"attachments": [file("Паспорт.pdf", sha256)]} for sha256 in "ab")
    assert brief(old, new) == [("Файл", "Паспорт.pdf", "Паспорт.pdf (другое содержимое)")]


def test_another_spelling_or_order_of_the_same_values_is_no_change():
    old = changed(SNGO, {f"{PASSPORT}.main_fuels": ["gas", "coal"]})
    respelled = {
        "date": "10.06.2025",
        f"{GROUP}.capacity_mw": "160,000",
        f"{MAIN}.note": "—",
        f"{PASSPORT}.main_fuels": ["уголь", "газ"],
        f"{PASSPORT}.units": UNITS[::-1],
    }
    assert compare(old, changed(old, respelled)) == []


def test_a_row_put_first_or_taken_away_is_one_change_and_shifts_no_other():
    unit = {"name": "Г-0", "turbine": "gas", "capacity_mw": "10"}
    longer = changed(SNGO, {f"{PASSPORT}.units": [unit, *UNITS]})

    assert brief(SNGO, longer) == [("Добавлено", "", "Г-0; Газовая турбина; 10,0")]
    assert brief(longer, SNGO) == [("Удалено", "Г-0; Газовая турбина; 10,0", "")]


def test_a_renamed_row_is_one_change():
    renamed = changed(SNGO, {f"{UNIT_2}.name": "Г-2А"})
    assert brief(SNGO, renamed) == [("Наименование ЕГО", "Г-2", "Г-2А")]


def test_a_split_gem_shows_as_one_changed_form_and_one_new():
    split = changed(SNGO, {f"{GEM}.units": ["Г-1", "Г-2"]})
    split["forms_5"].append(SNGO["forms_5"][0] | {"units": ["Г-3"]})

    assert brief(SNGO, split) == [
        ("Наименования ЕГО", "Г-1, Г-2, Г-3", "Г-1, Г-2"),
        ("Добавлено", "", f"{NAME}; Г-3"),
    ]
