import pytest

from core.choices import Choice
from core.errors import InputError
from core.text import fold, is_blank, normalise_code, plural, quoted


class Fuel(Choice):
    GAS = "gas", "Природный газ", "газ"


def test_folding_ignores_how_a_name_was_typed():
    assert fold("АО «Тёплый  дом» – 1") == fold('ao "Teплый\u00a0дom"\u200b-1')
    assert fold("Д-1") != fold("Д-11")


@pytest.mark.parametrize(
    ("value", "blank"), [(" — ", True), (None, True), (0, False), ("0", False)]
)
def test_zero_is_not_blank(value, blank):
    assert is_blank(value) is blank


def test_a_code_typed_in_the_russian_layout():
    assert normalise_code(" рмоsеnе1\ufeff") == "PMOSENE1"


def test_a_quoted_value_is_short_and_printable():
    assert quoted("a\x00" * 100, limit=3) == "«aaa…»"


def test_plurals():
    words = [plural(count, "день", "дня", "дней") for count in (1, 2, 5, 11, 21, 112)]
    assert words == ["1 день", "2 дня", "5 дней", "11 дней", "21 день", "112 дней"]


@pytest.mark.parametrize("written", ["gas", "GAS", " природный  ГАЗ", "гaз"])
def test_a_choice_by_any_of_its_names(written):
    assert Fuel.parse(written) is Fuel.GAS


def test_an_unknown_choice_lists_the_known():
    with pytest.raises(InputError, match=r"«уголь» нет в списке.*Природный газ"):
        Fuel.parse("уголь")
