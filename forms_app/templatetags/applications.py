from typing import Any

from django import template
from django.db.models import Q

from forms_app import selectors
from forms_app.workflow import RETURNED
from registry.models import Membership

register = template.Library()


@register.inclusion_tag("forms_app/home_panel.html")
def applications_panel(member: Membership) -> dict[str, Any]:
    """Those that wait for the participant come first."""
    own = selectors.applications_of(member).defer("draft")
    ordered = own.alias(is_returned=Q(status=RETURNED)).order_by("-is_returned", "-pk")
    return {"applications": ordered[:5], "member": member}
