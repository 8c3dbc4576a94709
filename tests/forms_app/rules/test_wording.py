from datetime import date

import pytest

from forms_app.rules import Context, Edition, edition_on, label_for, parse_package
from forms_app.rules.captions import wording
from forms_app.rules.paths import leaves
from forms_app.rules.values import shown
from tests.forms_app.packages import GROUP, KOM, PASSPORT, SNGO, SOLAR, UNIT_2


def test_the_edition_changes_on_the_day_of_the_amendment():
    assert edition_on(date(2025, 5, 22)) is Edition.BEFORE_SNGO
    assert edition_on(date(2025, 5, 23)) is Edition.SNGO
    assert edition_on(date(2025, 5, 23), Context(sngo_from=date(2025, 7, 1))) is Edition.BEFORE_SNGO


def test_the_earlier_edition_knows_nothing_of_sngo():
    earlier, current = wording(Edition.BEFORE_SNGO), wording(Edition.SNGO)
    assert "СНГО" not in repr(earlier.form_3b1)
    assert "13Ж" not in repr(earlier.form_5)
    assert "– СНГО;" in current.form_3b1.notes[6]
    assert current.form_3b1.captions["transfer_holder"].endswith("или объекта СНГО")


def test_a_path_finds_its_caption_and_note():
    form, key = wording(Edition.SNGO).locate(f"{UNIT_2}.name")
    assert form.captions[key] == "Наименование ЕГО"
    assert "ПГУ-1 Г-2 (ПТ)" in form.notes[form.note_of[key]]


@pytest.mark.parametrize(
    ("path", "label"),
    [
        ("", "Заявление"),
        ("date", "Дата заявления"),
        ("form_3b1", "Форма 3Б1"),
        (GROUP, "Форма 3Б1, ГТП № 1"),
        ("forms_5[1].units", "Форма 5 № 2: Наименования ЕГО"),
        (f"{UNIT_2}.turbine", "Форма 13Ж № 1, ЕГО № 2: Тип турбины"),
    ],
)
def test_a_path_reads_in_russian(path, label):
    assert label_for(path).replace("\u00a0", " ") == label


def test_every_field_has_a_label_of_its_own():
    paths = [path for path, _ in leaves(parse_package(SNGO | {"attachments": KOM["attachments"]}))]
    labels = {label_for(path) for path in paths}
    assert len(labels) == len(paths)
    assert not any(label.rpartition(": ")[2].isascii() for label in labels)


def test_values_print_as_the_forms_do():
    printed = {path: shown(value) for path, value in leaves(parse_package(SNGO))}
    assert printed["date"] == "10.06.2025"
    assert printed[f"{GROUP}.capacity_mw"] == "160,0"
    assert printed[f"{GROUP}.operation"] == "Планируемое"
    assert printed[f"{PASSPORT}.object_types"] == "1"
    assert printed[f"{UNIT_2}.steam_cross_links"] == "нет"
    region = parse_package(SOLAR).form_3b1.region
    assert shown(region) == "определяется по итогам отбора проектов ВИЭ"
