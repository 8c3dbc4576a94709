"""The cell of form 13Ж that holds the region and, with it, an existing station's code and name."""

import re

from core.jsonio import Json
from core.text import normalise_code
from forms_app.rules.context import DEFAULT_CONTEXT

_LONGEST = 400
_AS_PRINTED = re.compile(r"(.+?); действующая электростанция: (.+), код (.+)", re.DOTALL)
_STATION = r"(?:на\s+)?(?:действующ\w+\s+)?(?:электро)?станци\w+"
_LABELLED_CODE = re.compile(
    rf"\bкод\b(?:\s+{_STATION})?[\s:№–—-]*+(?!и\s)[«\"]?(\w[\w./-]*\w|\w)[»\"]?", re.IGNORECASE
)
_BARE_CODE = re.compile(r"(?<![\w-])(?=\w*[A-Z])[A-Z0-9АВСЕНКМОРТХ]{6,10}(?![\w-])")
_LABELS = re.compile(
    rf"\b(?:(?:код\s+и\s+)?(?:название|наименование)(?:\s+{_STATION})?"
    rf"|(?:(?:энерго)?блок\s+)?(?:на\s+)?действующ\w+(?:\s+(?:электро)?станци\w+)?"
    rf"|субъект\s+РФ)\b[\s:–—-]*",
    re.IGNORECASE,
)
_LOOKS_LIKE_A_STATION = re.compile(r"ЭС\b|ЭЦ\b|станци|действующ", re.IGNORECASE)
_BREAK = re.compile(r"[,;\n(/:]|\.\s|\s[–—-]\s|\s")
_EDGES = " \n,;:./–—-"


def read_location(text: str) -> Json | None:
    """None, unless the cell names a station."""
    if printed := _AS_PRINTED.fullmatch(text):
        return _fields(*printed.groups())
    if len(text) > _LONGEST or DEFAULT_CONTEXT.official_region(text):
        return None
    code = ""
    if found := _LABELLED_CODE.search(text):
        code = found[1]
    elif found := _BARE_CODE.search(text):
        code = normalise_code(found[0])
    elif not _LOOKS_LIKE_A_STATION.search(text):
        return None
    rest = f"{text[: found.start()]};{text[found.end() :]}" if found else text
    region, name = _split(_trimmed(_LABELS.sub(";", rest)))
    return _fields(region, name, code)


def _split(text: str) -> tuple[str, str]:
    """The longest beginning or end that is a known region, or else up to the first separator."""
    breaks = [found.start() for found in _BREAK.finditer(text)]
    halves = [(text[:at], text[at:]) for at in (len(text), *reversed(breaks))]
    for region, rest in (*halves, *((text[at:], text[:at]) for at in breaks)):
        if DEFAULT_CONTEXT.official_region(region):
            return _trimmed(region), _trimmed(rest)
    region, *rest_of_it = re.split(r"[,;\n]", text, maxsplit=1)
    return _trimmed(region), _trimmed("".join(rest_of_it))


def _trimmed(text: str) -> str:
    """Without the punctuation and the brackets that held the cell's parts together."""
    text = re.sub(r"\([\s,;:]*\)", "", text).strip(_EDGES)
    if text.startswith("(") and text.endswith(")"):
        return _trimmed(text[1:-1])
    if text.count("(") != text.count(")") and text != text.strip("()"):
        return _trimmed(text.lstrip(")").rstrip("(").removeprefix("(").removesuffix(")"))
    return text


def _fields(region: str, name: str, code: str) -> Json:
    found = {"region": region, "existing_station_name": name, "existing_station_code": code}
    return {key: value for key, value in found.items() if value}
