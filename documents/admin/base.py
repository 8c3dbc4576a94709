from collections.abc import Callable
from typing import Any, TypeVar

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db import models
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from core.desk.base import DeskAdmin
from core.models import signed_in
from core.roles import StaffRole
from documents.forms import ReasonForm
from documents.models import SigningKey, TrustedCertificate

M = TypeVar("M", bound=models.Model)
C = TypeVar("C", bound=SigningKey | TrustedCertificate)

KEEPERS = (StaffRole.ADMINISTRATOR,)


def is_keeper(request: HttpRequest) -> bool:
    return signed_in(request).has_role(*KEEPERS)


class CardAdmin(DeskAdmin[M]):
    """Shows an object on a page of its own, where Django would show a read-only form."""

    card_template: str

    def card(self, obj: M) -> dict[str, Any]:
        raise NotImplementedError

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        if not self.has_view_permission(request) or request.method == "POST":
            raise PermissionDenied
        obj = self.found(request, object_id)
        buttons = [*self.buttons(request, obj), ("История", self.url("history", obj.pk))]
        return self.page(request, self.card_template, str(obj), buttons=buttons, **self.card(obj))


class CertificateAdmin(CardAdmin[C]):
    card_template = "documents/desk/certificate.html"

    def state(self, obj: C, /) -> str:
        raise NotImplementedError

    @admin.display(description="Алгоритм")
    def algorithm(self, obj: C) -> str:
        return obj.certificate.algorithm

    @admin.display(description="Срок действия")
    def validity(self, obj: C) -> str:
        return obj.certificate.validity

    def card(self, obj: C) -> dict[str, Any]:
        return {"certificate": obj.certificate.describe(), "state": self.state(obj)}

    def reason_page(
        self, request: HttpRequest, obj: C, service: Callable[..., None], done: str, **page: Any
    ) -> HttpResponse:
        def act(form: ReasonForm) -> tuple[str, str]:
            service(**form.cleaned_data, actor=signed_in(request), now=timezone.now())
            return done, self.url("change", obj.pk)

        return self.form_page(request, ReasonForm, act=act, **page)
