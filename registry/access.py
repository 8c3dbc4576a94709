"""Turning a signed-in user into the scope of one organisation."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, TypeVar

from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.http.response import HttpResponseBase

from core.models import User
from registry.models import Membership

R = TypeVar("R", bound=HttpResponseBase)


def membership_of(user: User | AnonymousUser) -> Membership | None:
    if not isinstance(user, User) or not user.is_active:
        return None
    return user.memberships.filter(removed_at=None).select_related("participant").first()


def portal_view(view: "Callable[Concatenate[HttpRequest, Membership, ...], R]") -> Callable[..., R]:
    """Passes the user's membership after the request, and refuses a user who has none."""

    @wraps(view)
    def scoped(request: HttpRequest, **arguments: Any) -> R:
        member = membership_of(request.user)
        if member is None:
            raise PermissionDenied(
                "Личный кабинет открыт только сотрудникам участников рынка. "
                "Доступ даёт администратор организации."
            )
        return view(request, member, **arguments)

    return scoped
