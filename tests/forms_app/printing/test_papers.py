import pytest

from forms_app.printing.papers import Copy, Printer, count_sheets
from forms_app.rules import Edition
from tests.forms_app import packages
from tests.forms_app.packages import GEM, GROUP, MAIN, PASSPORT, SNGO, changed
from tests.forms_app.printing.pdfs import extent_of, pages_of, text_of

WORD = "Ш" * 300
LEFT, RIGHT = 22, 210 - 15


def printer(data, edition=Edition.SNGO):
    return Printer(data, edition, Copy("Заявление № 1"))


def assert_inside_the_margins(content):
    left, right = extent_of(content)
    assert LEFT - 0.5 < left < right < RIGHT + 0.5


def test_the_worked_example_prints_as_the_regulation_shows_it():
    text = text_of(printer(SNGO).preview())
    position = 0
    for phrase in (
        "Форма 3Б1",
        "№ 14/207 «10» июня 2025 г.",
        "Председателю Правления",
        "Полное фирменное наименование Публичное акционерное общество «Удача»",
        "выражает намерение согласовать",
        "Первая ценовая зона",
        "160,0 Планируемое СНГО –",
        "Генеральный директор И.И. Иванов",
        "на регистрацию генерирующей единицы мощности (ГЕМ)",
        "Г-1; Г-2; Г-3",
        "9. Основание для регистрации ГЕМ Согласование условной ГТП генерации",
        "Перечень паспортных технологических характеристик",
        "Резервный вид топлива дизельное",
        "53,3 53,3 53,4",
    ):
        position = text.index(phrase, position)


def test_each_edition_has_its_own_wording():
    old, new = (text_of(printer(packages.KOM, edition).preview()) for edition in Edition)
    assert ("или объекта СНГО" in old, "или объекта СНГО" in new) == (False, True)
    phrase = "для целей участия в соответствующем конкурсном отборе"
    assert (phrase in old, phrase in new) == (True, False)


def test_a_draft_prints_what_was_typed_and_text_stays_text():
    changes = {f"{GROUP}.capacity_mw": "много", f"{MAIN}.note": "<b>{{ 1 }}</b>", "date": None}
    text = text_of(printer(changed(SNGO, changes | {f"{PASSPORT}.units": []})).preview())
    assert "много Планируемое" in text
    assert "<b>{{ 1 }}</b>" in text


def test_200_rows_and_a_300_letter_word_stay_inside_the_margins_under_a_header():
    groups = [{"name": f"Строка-{n}", "capacity_mw": "123456789012345"} for n in range(200)]
    groups[0]["name"] = WORD
    keys = ("full_name", "number", "note", "signer_name", "station_name")
    changes = {f"{MAIN}.{key}": WORD for key in keys} | {f"{GEM}.units": [WORD]}
    content = printer(changed(SNGO, changes | {f"{MAIN}.groups": groups})).preview()
    assert_inside_the_margins(content)
    with_rows = [page for page in pages_of(content) if "Строка-" in page]
    assert len(with_rows) > 3
    assert all("Вид объекта генерации" in page for page in with_rows)
    assert "200. Строка-199" in with_rows[-1]


def test_50_units_go_on_in_further_tables_with_their_captions():
    units = [{"name": f"Агрегат-{n}", "capacity_mw": n} for n in range(1, 51)]
    units[1]["name"] = WORD
    (paper,) = printer(changed(SNGO, {f"{PASSPORT}.units": units})).passports()
    assert_inside_the_margins(paper.content)
    with_units = [page for page in pages_of(paper.content) if "Агрегат-" in page]
    assert all("Характеристики единиц" in page and "Тип турбины" in page for page in with_units)
    assert "№ 49 50" in with_units[-1]
    assert "Агрегат-49 Агрегат-50" in with_units[-1]


@pytest.mark.parametrize("content", [b"text", b"%PDF-1.4 cut short"])
def test_a_file_that_is_no_readable_pdf_has_no_sheets(content):
    assert count_sheets(content) is None
