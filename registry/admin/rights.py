from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, reverse
from django.utils import timezone

from core.dates import format_date
from core.desk.base import DeskAdmin
from core.forms import DateField
from core.models import signed_in
from core.roles import StaffRole
from registry.models import BoardDecision, Gtp, TradingRight
from registry.rules.trading_right import late_decision_warnings, start_after
from registry.services import rights

REGISTRAR = (StaffRole.REGISTRAR,)


class DecisionForm(forms.Form):
    number = forms.CharField(label="Номер протокола Правления", max_length=50)
    decided_on = DateField(label="Дата решения Правления")


class GrantForm(DecisionForm):
    starts_on = DateField(
        label="Право действует с",
        required=False,
        help_text="1-е число месяца. Оставьте пустым, и система предложит дату.",
    )
    basis = forms.CharField(
        label="Правовое основание этой даты", widget=forms.Textarea({"rows": 3})
    )

    def clean(self) -> None:
        data = self.cleaned_data
        if data.get("decided_on") and "starts_on" in data and data["starts_on"] is None:
            self.add_error(
                "starts_on",
                f"Введите дату. По правилу 20-го числа, применённому к дате решения, вышло бы "
                f"{format_date(start_after(data['decided_on']))}. Это только предложение: "
                "для этого типа оборудования правило в систему не заложено.",
            )


class EndForm(forms.Form):
    ends_on = DateField(
        label="Последний день действия",
        help_text="Чтобы отменить право с самого начала, укажите день накануне его начала.",
    )
    reason = forms.CharField(label="Причина", widget=forms.Textarea({"rows": 3}))


@admin.register(TradingRight)
class TradingRightAdmin(DeskAdmin[TradingRight]):
    list_display = ("gtp", "starts_on", "ends_on", "act", "decision")
    list_select_related = ("gtp", "act", "decision")
    search_fields = ("gtp__search", "act__search", "decision__search")
    section = "Права участия"
    position = 101

    def buttons(self, request: HttpRequest, obj: TradingRight | None) -> Iterator[tuple[str, str]]:
        if obj and obj.ends_on is None and signed_in(request).has_role(*REGISTRAR):
            yield "Прекратить право", self.url("end", obj.pk)

    def pages(self) -> list[URLPattern]:
        return [
            self.route("grant/<int:gtp_id>/", self.grant, "grant", REGISTRAR),
            self.route("<int:pk>/end/", self.end, "end", REGISTRAR),
        ]

    def grant(self, request: HttpRequest, gtp_id: int) -> HttpResponse:
        gtp = get_object_or_404(Gtp, pk=gtp_id)

        def act(form: GrantForm) -> tuple[str, str]:
            data = form.cleaned_data
            right = rights.grant_right(
                gtp=gtp, actor=signed_in(request), now=timezone.now(), **data
            )
            for warning in late_decision_warnings(data["decided_on"], right.starts_on):
                messages.warning(request, warning)
            return right.explanation, _page_of(gtp)

        title = f"Предоставить право по ГТП {gtp}"
        return self.form_page(
            request, GrantForm, title=title, button="Предоставить", act=act, **_back(gtp)
        )

    def end(self, request: HttpRequest, pk: int) -> HttpResponse:
        right = self.found(request, pk)

        def act(form: EndForm) -> tuple[str, str]:
            rights.end_right(
                right=right, actor=signed_in(request), now=timezone.now(), **form.cleaned_data
            )
            return "Право прекращено.", _page_of(right.gtp)

        title = f"Прекратить право по ГТП {right.gtp}"
        return self.form_page(
            request,
            EndForm,
            title=title,
            lead=right.explanation,
            button="Прекратить",
            act=act,
            **_back(right.gtp),
        )


@admin.register(BoardDecision)
class BoardDecisionAdmin(DeskAdmin[BoardDecision]):
    list_display = ("number", "decided_on")
    search_fields = ("search",)
    section = "Права участия"
    position = 102


def _page_of(gtp: Gtp) -> str:
    return reverse("admin:registry_gtp_change", args=[gtp.pk])


def _back(gtp: Gtp) -> dict[str, Any]:
    return {"back_url": _page_of(gtp), "back_label": f"ГТП {gtp}"}
