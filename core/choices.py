"""Closed lists with Russian labels, for pure code and for models alike."""

from enum import StrEnum
from typing import Self

from core.errors import InputError
from core.text import fold, quoted


class Choice(StrEnum):
    """Members read `NAME = "value", "label"`, followed by any other spellings people use."""

    label: str
    spellings: frozenset[str]

    def __new__(cls, value: str, label: str = "", *aliases: str) -> Self:
        member = str.__new__(cls, value)
        member._value_ = value
        member.label = label
        member.spellings = frozenset(map(fold, (value, label, *aliases)))
        return member

    @classmethod
    def choices(cls) -> list[tuple[str, str]]:
        return [(member.value, member.label) for member in cls]

    @classmethod
    def parse(cls, value: object) -> Self:
        """The member with this value, label or alias, however it was typed."""
        if isinstance(value, str) and value in cls._value2member_map_:
            return cls(value)
        key = fold(str(value))
        for member in cls:
            if key in member.spellings:
                return member
        allowed = ", ".join(f"{member.label} ({member.value})" for member in cls)
        raise InputError(f"значения {quoted(value)} нет в списке. Допустимы: {allowed}")
