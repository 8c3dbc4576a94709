"""Russian text as people type it."""

import re
import unicodedata

_LATIN_TWINS = dict(zip("abcehkmoptxyё", "авсенкмортхуе", strict=True))
_DASHES = "-‐‑‒–—―−"
_QUOTES = "\"'`«»„“”‟‘’‚‹›"
_INVISIBLE = "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"
_FOLD = str.maketrans(
    _LATIN_TWINS
    | dict.fromkeys(_DASHES, "-")
    | dict.fromkeys(_QUOTES, '"')
    | dict.fromkeys(_INVISIBLE, "")
)
_CYRILLIC_TWINS = str.maketrans("АВСЕНКМОРТХУ", "ABCEHKMOPTXY")
_UNPRINTABLE = re.compile(f"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff{_INVISIBLE}]")
_CODE = re.compile(r"[A-Z0-9]{8}")


def fold(text: str) -> str:
    """A key for comparing names, never for display.

    It ignores case, spacing, the style of dashes and quotes, ё against е, and Latin letters
    typed for their Cyrillic twins.
    """
    return "".join(unicodedata.normalize("NFC", text).casefold().translate(_FOLD).split())


def printable(text: str) -> str:
    """The text without characters that databases, XML and spreadsheets refuse or hide."""
    return _UNPRINTABLE.sub("", text)


def is_blank(value: object) -> bool:
    """Nothing, an empty string or list, and a lone dash all mean "not filled in"."""
    if isinstance(value, str):
        text = value.strip().strip(_INVISIBLE)
        return not text or (len(text) == 1 and text in _DASHES)
    return value is None or value == []


def normalise_code(text: str) -> str:
    """A participant's or a ГТП's code as the register spells it, whatever the keyboard layout."""
    return printable(text).strip().upper().translate(_CYRILLIC_TWINS)


def is_code(text: str) -> bool:
    return _CODE.fullmatch(text) is not None


def quoted(value: object, limit: int = 60) -> str:
    """A user's value inside a message."""
    text = printable(str(value))
    return f"«{text}»" if len(text) <= limit else f"«{text[:limit]}…»"


def plural(count: int, one: str, few: str, many: str) -> str:
    """`plural(2, "день", "дня", "дней")` is «2 дня»."""
    tens, units = divmod(abs(count) % 100, 10)
    word = many if tens == 1 or units == 0 or units > 4 else one if units == 1 else few
    return f"{count} {word}"
