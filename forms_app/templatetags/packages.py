"""What the portal and the desk both show of a package."""

from django import template

from core.jsonio import Json
from forms_app.comparison import compare

register = template.Library()


@register.inclusion_tag("forms_app/_changes.html")
def show_changes(old: Json, new: Json) -> Json:
    return {"changes": compare(old, new)}
