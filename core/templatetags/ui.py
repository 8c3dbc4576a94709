"""Filters and tags that every template has without `{% load %}`."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django import template
from django.core.paginator import Page
from django.template.context import Context
from django.urls import reverse
from django.utils.html import format_html

from core import dates, numbers, text

register = template.Library()

MISSING = "—"


def _exact(value: Decimal | int | str | None) -> Decimal | None:
    """Stored JSON holds its decimals as strings."""
    return None if value is None or value == "" else Decimal(value)


@register.filter
def number(value: Decimal | int | str | None, places: int | None = None) -> str:
    exact = _exact(value)
    return MISSING if exact is None else numbers.format_number(exact, places)


@register.filter
def rub(value: Decimal | int | str | None) -> str:
    exact = _exact(value)
    return MISSING if exact is None else numbers.rub(exact)


@register.filter
def mw(value: Decimal | int | str | None) -> str:
    exact = _exact(value)
    return MISSING if exact is None else numbers.mw(exact)


@register.filter
def day(value: date | str | None) -> str:
    """The Moscow date of a date, a moment or an ISO string."""
    if isinstance(value, datetime):
        value = dates.moscow_date(value)
    return dates.format_date(dates.parse_date(value)) if value else MISSING


@register.filter
def moment(value: datetime | None) -> str:
    return dates.format_moment(value) if value else MISSING


@register.filter
def plural(count: int, words: str) -> str:
    """`{{ n|plural:"день,дня,дней" }}`"""
    return text.plural(count, *words.split(","))


@register.simple_tag
def badge(label: str, tone: str = "neutral") -> str:
    """The tones are neutral, info, success, warning and danger."""
    return format_html('<span class="badge badge-{}">{}</span>', tone, label)


@register.simple_tag(takes_context=True)
def nav_link(context: Context, name: str, label: str) -> str:
    """A link that is marked as current on its page and on the pages under it."""
    url, here = reverse(name), context["request"].path
    if here == url or (url != "/" and here.startswith(url)):
        return format_html('<a href="{}" aria-current="page">{}</a>', url, label)
    return format_html('<a href="{}">{}</a>', url, label)


@register.inclusion_tag("ui/pagination.html", takes_context=True)
def pagination(context: Context, page: Page[Any]) -> dict[str, Any]:
    numbers = page.paginator.get_elided_page_range(page.number, on_each_side=1, on_ends=1)
    return {"page": page, "numbers": numbers, "request": context["request"]}
