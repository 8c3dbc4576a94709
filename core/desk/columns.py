"""List columns for exact numbers."""

from collections.abc import Callable
from decimal import Decimal
from operator import attrgetter
from typing import Any

from django.contrib import admin
from django.utils.html import format_html

from core.numbers import format_number


def number_column(attribute: str, title: str, places: int | None = None) -> Callable[[Any], Any]:
    """Right-aligned and grouped on the page, and still a number in the exported list."""
    value_of: Callable[[Any], Decimal | None] = attrgetter(attribute.replace("__", "."))

    @admin.display(description=title, ordering=attribute)
    def column(obj: Any) -> str:
        value = value_of(obj)
        shown = "—" if value is None else format_number(value, places)
        return format_html('<span class="num">{}</span>', shown)

    column.__name__ = "figure"
    column.__dict__["exported"] = value_of
    return column
