"""What each form's template is given."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any, NamedTuple

from core.dates import MONTH_NAMES_GENITIVE
from core.jsonio import Json
from forms_app.printing.answers import Answers
from forms_app.rules.captions import FormText, Wording
from forms_app.rules.package import Form5, Form13Zh

UNITS_ACROSS = 4
HEAD_OF_13ZH = ("gtp_name", "station_name", "station_type", "region")
GENERAL_OF_13ZH = ("object_types", "total_mw", "main_fuels", "reserve_fuels")
_APPLICANT = ("full_name", "short_name", "register_number")
_STATION = ("station_name", "region", "price_zone")
_CLOSING = ("transfer_holder", "transfer_gtp_code", "note")
_REQUESTS = ("request_capacity_change", "request_gem")


class Line(NamedTuple):
    caption: str
    note: int | None
    value: Any


def form_3b1(answers: Answers, wording: Wording, inventory_sheets: int | None) -> Json:
    form, text = answers.package.form_3b1, wording.form_3b1
    cells = answers.form_3b1(form)
    keys = row_keys(text, "groups")
    return {
        "template": "forms_app/print/_form_3b1.html",
        "text": text,
        "cells": cells,
        "date": _in_words(answers.package.date),
        "applicant": _lines(text, _APPLICANT, cells),
        "station": _lines(text, _STATION, cells),
        "columns": _lines(text, keys, dict.fromkeys(keys), "groups."),
        "groups": [[row[key] for key in keys] for row in map(answers.of, form.groups)],
        "closing": _lines(text, _CLOSING, cells),
        "requests": _lines(text, _REQUESTS, {key: getattr(form, key) for key in _REQUESTS}),
        "inventory": text.phrases["inventory"].replace("__", str(inventory_sheets or "__")),
    }


def form_5(answers: Answers, wording: Wording, form: Form5) -> Json:
    text = wording.form_5
    return {
        "template": "forms_app/print/_form_5.html",
        "text": text,
        "organisation": answers.of(answers.package.form_3b1)["full_name"],
        "lines": _lines(text, text.captions, answers.form_5(form)),
    }


def form_13zh(answers: Answers, wording: Wording, form: Form13Zh) -> Json:
    text = wording.form_13zh
    cells, units, keys = answers.form_13zh(form), answers.units(form), row_keys(text, "units")
    tables = []
    for start in range(0, max(len(units), 1), UNITS_ACROSS):
        some = units[start : start + UNITS_ACROSS] or [dict.fromkeys(keys, "")]
        across = {key: [unit[key] for unit in some] for key in keys}
        numbers = range(start + 1, start + len(some) + 1)
        tables.append({"numbers": numbers, "lines": _lines(text, keys, across, "units.")})
    return {
        "template": "forms_app/print/_form_13zh.html",
        "text": text,
        "head": _lines(text, HEAD_OF_13ZH, cells),
        "general": _lines(text, GENERAL_OF_13ZH, cells),
        "tables": tables,
    }


def row_keys(text: FormText, rows: str) -> list[str]:
    return [key.partition(".")[2] for key in text.captions if key.startswith(f"{rows}.")]


def _lines(
    text: FormText, keys: Iterable[str], cells: Mapping[str, Any], prefix: str = ""
) -> list[Line]:
    return [
        Line(text.captions[prefix + key], text.note_of.get(prefix + key), cells[key])
        for key in keys
    ]


def _in_words(day: date | None) -> str:
    if day is None:
        return "«___» ___________ 20___ г."
    return f"«{day:%d}» {MONTH_NAMES_GENITIVE[day.month - 1]} {day.year} г."
