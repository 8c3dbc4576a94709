"""Pages that belong to no single package."""

from typing import Any

from django.conf import settings
from django.contrib.auth.models import AnonymousUser
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from core.models import signed_in
from orem.demo.accounts import SIGN_INS
from registry.access import membership_of, portal_view
from registry.models import Membership


def installation(request: HttpRequest) -> dict[str, Any]:
    """What the frame of every page shows."""
    return {
        "demo": settings.DEMO,
        "demo_accounts": SIGN_INS if settings.DEMO else (),
        "operator_name": settings.OPERATOR_NAME,
        # A request for an unknown host is refused before it has a user.
        "member": lambda: membership_of(getattr(request, "user", AnonymousUser())),
    }


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    return redirect("admin:index") if signed_in(request).is_staff else _overview(request)


@portal_view
def _overview(request: HttpRequest, member: Membership) -> HttpResponse:
    return render(request, "home.html")
