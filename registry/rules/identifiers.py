"""ИНН and the market's codes."""

import re

from core.errors import InputError
from core.text import is_code, normalise_code, quoted

_WEIGHTS = (3, 7, 2, 4, 10, 3, 5, 9, 4, 6, 8)


def inn_check_digit(digits: str) -> str:
    weights = _WEIGHTS[-len(digits) :]
    return str(sum(int(d) * w for d, w in zip(digits, weights, strict=True)) % 11 % 10)


def parse_inn(value: object) -> str:
    """Ten digits for an organisation and twelve for a person, ending in their checksum."""
    inn = "".join(str(value).split())
    if not re.fullmatch(r"[0-9]{10}|[0-9]{12}", inn):
        lost_zero = inn.isdigit() and len(inn) in (9, 11)
        hint = ". Возможно, таблица убрала ноль в начале" if lost_zero else ""
        raise InputError(f"в ИНН должно быть 10 или 12 цифр, а указано {quoted(value)}{hint}")
    if inn.startswith("00"):
        raise InputError(f"ИНН {inn} не может начинаться с 00: такого кода региона нет")
    checked = (9,) if len(inn) == 10 else (10, 11)
    if any(inn[at] != inn_check_digit(inn[:at]) for at in checked):
        raise InputError(f"в ИНН {inn} не сходится контрольная цифра: проверьте, нет ли опечатки")
    return inn


def parse_code(value: object) -> str:
    code = normalise_code(str(value))
    if not is_code(code):
        raise InputError(f"код состоит из восьми латинских букв и цифр, а указано {quoted(value)}")
    return code
