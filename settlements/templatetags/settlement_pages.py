from decimal import Decimal
from typing import Any

from django import template
from django.template.context import Context
from django.utils import timezone
from django.utils.html import format_html

from core.templatetags.ui import number
from registry.models import Membership
from settlements.models import Run
from settlements.portal import selectors

register = template.Library()


@register.simple_tag(takes_context=True)
def figure(context: Context, value: Decimal | str | None, places: int, *key: str) -> str:
    """A number that opens to its explanation. `key` is that of its step, whole or in parts."""
    text = number(value, places)
    if value is None or not all(key):
        return text
    url = context["viewer"].url("explain", context["run"].pk, "/".join(map(str, key)))
    return format_html('<a href="{}">{}</a>', url, text)


@register.simple_tag
def correction_of(run: Run) -> Run | None:
    return run.corrections.filter(status=Run.Status.PUBLISHED).defer("summary").first()


@register.inclusion_tag("settlements/home_panel.html")
def settlement_panel(member: Membership) -> dict[str, Any]:
    dues = selectors.next_payments(member.participant, timezone.localdate())
    chart, charted = selectors.last_twelve_months(member.participant)
    return {
        "dues": dues,
        "chart": chart,
        "due_caveats": sorted({due.run.caveat for due in dues} - {""}),
        "chart_caveats": sorted({run.caveat for run in charted} - {""}),
    }
