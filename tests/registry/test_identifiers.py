import pytest

from core.errors import InputError
from registry.rules.identifiers import parse_code, parse_inn


# Check digits worked out from the tax service's weights: 7707083893 sums to 267, and 267 % 11 = 3.
@pytest.mark.parametrize("inn", ["7707083893", "500100732259", "7707 083 893"])
def test_a_good_inn(inn):
    assert parse_inn(inn) == inn.replace(" ", "")


@pytest.mark.parametrize(
    ("inn", "cause"),
    [
        ("7707083894", "контрольная цифра"),
        ("500100732258", "контрольная цифра"),
        ("500100732269", "контрольная цифра"),
        ("0000000000", "начинаться с 00"),
        ("274062111", "убрала ноль"),
        ("77070838９3", "10 или 12 цифр"),
    ],
)
def test_a_bad_inn(inn, cause):
    with pytest.raises(InputError, match=cause):
        parse_inn(inn)


def test_a_code_is_read_in_any_case_and_layout():
    assert parse_code(" моsеnеrg ") == "MOSENERG"
    with pytest.raises(InputError, match="восьми"):
        parse_code("MOSENERGO")
