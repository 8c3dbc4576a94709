"""Who may sign in, and on what terms."""

from collections.abc import Callable
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.mfa.utils import is_mfa_enabled
from django.conf import settings
from django.contrib import auth, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from core.models import User

_UNANNOUNCED = {"account/messages/logged_in.txt", "account/messages/logged_out.txt"}


class AccountAdapter(DefaultAccountAdapter):
    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def authenticate(self, request: HttpRequest, **credentials: Any) -> User | None:
        user: User | None = super().authenticate(request, **credentials)
        return user if user and user.may_sign_in else None

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        """allauth's includes the Host header, so each port named there gets a count of its own."""
        return str(credentials.get("email", "")).lower()

    def add_message(
        self, request: HttpRequest, level: int, message_template: str = "", *args: Any, **kw: Any
    ) -> None:
        if message_template not in _UNANNOUNCED:
            super().add_message(request, level, message_template or None, *args, **kw)


class AccountPolicyMiddleware:
    """Ends demo sessions outside the demo, and holds staff until they set up a second factor."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        user = request.user
        if isinstance(user, User):
            if not user.may_sign_in:
                auth.logout(request)
            elif lacks_second_factor(user) and not request.path.startswith("/accounts/"):
                messages.warning(
                    request, "Сотрудники оператора работают только со вторым фактором."
                )
                return redirect(reverse("mfa_activate_totp"))
        return self.get_response(request)


def lacks_second_factor(user: User) -> bool:
    return settings.REQUIRE_STAFF_SECOND_FACTOR and user.is_staff and not is_mfa_enabled(user)
