"""The administrator sees every token, and can revoke one that has leaked."""

from collections.abc import Iterator

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils import timezone

from core.desk.base import DeskAdmin
from core.models import signed_in
from core.roles import StaffRole
from orem.api import tokens
from orem.api.models import Token


@admin.register(Token)
class TokenAdmin(DeskAdmin[Token]):
    view_roles = (StaffRole.ADMINISTRATOR,)
    list_display = ("name", "ending", "owner", "expires_at", "used_at", "revoked_at")
    fields = (*list_display, "created_at", "permissions")
    list_select_related = ("user", "member__participant", "member__user")
    search_fields = ("user__search", "member__participant__search")

    @admin.display(description="владелец")
    def owner(self, token: Token) -> str:
        return str(token.member or token.user)

    @admin.display(description="разрешения")
    def permissions(self, token: Token) -> str:
        return "; ".join(scope.label for scope in token.granted)

    def pages(self) -> list[URLPattern]:
        return [self.route("<int:pk>/revoke/", self.revoke, "revoke")]

    def buttons(self, request: HttpRequest, obj: Token | None) -> Iterator[tuple[str, str]]:
        if obj and not obj.revoked_at:
            yield "Отозвать", self.url("revoke", obj.pk)

    def revoke(self, request: HttpRequest, pk: int) -> HttpResponse:
        token = self.found(request, pk)

        def act(form: forms.Form) -> tuple[str, str]:
            tokens.revoke(token=token, actor=signed_in(request), now=timezone.now())
            return f"Токен {token} отозван.", self.url("changelist")

        title = f"Отозвать токен {token}"
        return self.form_page(request, forms.Form, title=title, button="Отозвать", act=act)
