"""A person's own tokens, in the portal."""

from typing import Any

from allauth.account.decorators import reauthentication_required
from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from core.forms import errors_on
from core.models import signed_in
from orem.api import tokens
from orem.api.scopes import Scope, scopes_open_to
from registry.access import membership_of

SHOWN = 50


class TokenForm(forms.Form):
    name = forms.CharField(
        label="Название", max_length=100, help_text="Какая программа будет им пользоваться."
    )
    scopes = forms.TypedMultipleChoiceField(
        label="Разрешения",
        coerce=Scope,
        widget=forms.CheckboxSelectMultiple,
        help_text="Отметьте только то, что нужно этой программе.",
        error_messages={"required": "Отметьте хотя бы одно разрешение."},
    )
    days = forms.TypedChoiceField(
        label="Срок действия",
        choices=[(30, "30 дней"), (90, "90 дней"), (365, "Год")],
        coerce=int,
        initial=90,
        widget=forms.RadioSelect,
    )

    def __init__(self, data: Any, scopes: list[Scope]) -> None:
        super().__init__(data)
        field: Any = self.fields["scopes"]
        field.choices = [(scope.value, scope.label) for scope in scopes]


@require_safe
def token_list(request: HttpRequest) -> HttpResponse:
    _require_scopes(request)
    now, own = timezone.now(), tokens.tokens_of(signed_in(request))
    rows = sorted(((token, token.fault(now)) for token in own), key=lambda row: bool(row[1]))
    return render(request, "api/tokens.html", {"rows": rows[:SHOWN]})


@never_cache
@reauthentication_required  # type: ignore[untyped-decorator]
def new_token(request: HttpRequest) -> HttpResponse:
    form = TokenForm(request.POST if request.method == "POST" else None, _require_scopes(request))
    if form.is_valid():
        with errors_on(form):
            user, now = signed_in(request), timezone.now()
            token, secret = tokens.issue(user=user, now=now, **form.cleaned_data)
            # No redirect: on its way to the next page, the secret would be stored in the session.
            context = {"token": token, "secret": secret, "site_url": settings.SITE_URL}
            return render(request, "api/issued.html", context)
    return render(request, "api/new_token.html", {"form": form})


@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in(request)
    token = get_object_or_404(tokens.tokens_of(user), pk=pk)
    tokens.revoke(token=token, actor=user, now=timezone.now())
    messages.success(request, f"Токен {token} отозван.")
    return redirect("api:tokens")


def _require_scopes(request: HttpRequest) -> list[Scope]:
    if scopes := scopes_open_to(signed_in(request), membership_of(request.user)):
        return scopes
    raise PermissionDenied("API открыт только сотрудникам участников рынка и оператора.")
