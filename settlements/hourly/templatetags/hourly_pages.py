from typing import Any

from django import template

from registry.models import Membership
from settlements.hourly import selectors

register = template.Library()

ON_HOME_PAGE = 3


@register.inclusion_tag("hourly/home_panel.html")
def calculations_panel(member: Membership) -> dict[str, Any]:
    return {"calculations": selectors.calculations_of(member.participant)[:ON_HOME_PAGE]}
