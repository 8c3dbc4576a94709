from datetime import date
from typing import Any

from django import template
from django.utils import timezone

from core.dates import format_date
from core.models import User
from core.templatetags.ui import badge
from registry import selectors
from registry.models import Gtp, GtpVersion, Membership
from registry.services import rights

register = template.Library()


@register.simple_tag
def unread_count(user: User) -> int:
    return selectors.notifications_for(user).filter(read_at=None).count()


@register.simple_tag
def right_badge(gtp: Gtp, day: date) -> str:
    """It reads `gtp.rights.all()`, which a list should prefetch."""
    granted = [right for right in gtp.rights.all() if not right.is_annulled]
    open_rights = [right for right in granted if right.ends_on is None or right.ends_on >= day]
    if not open_rights:
        return badge("Прекращено" if granted else "Нет права")
    starts_on = min(right.starts_on for right in open_rights)
    if starts_on > day:
        return badge(f"Начнётся {format_date(starts_on)}", "info")
    return badge(f"Действует с {format_date(starts_on)}", "success")


@register.inclusion_tag("registry/home_panel.html")
def register_panel(member: Membership) -> dict[str, Any]:
    today = timezone.localdate()
    held = selectors.held_by(member.participant, today).order_by("-gtp__registered_on", "gtp__code")
    return {"versions": held.prefetch_related("gtp__rights")[:5], "today": today}


@register.simple_tag
def missing_right_reason(version: GtpVersion) -> str:
    return rights.why_none(version, today=timezone.localdate())
