from collections.abc import Iterator
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils import timezone

from core.dates import parse_date
from core.desk.base import DeskAdmin, DeskInline, Tile
from core.forms import errors_on
from core.models import signed_in
from core.roles import StaffRole
from core.text import plural
from registry import selectors
from registry.admin.rights import DecisionForm
from registry.models import GovernmentAct, ListedObject
from registry.rules.trading_right import BY_ACT, CLAUSE
from registry.services import rights

REGISTRAR = (StaffRole.REGISTRAR,)


class ListedObjects(forms.BaseInlineFormSet[Any, Any, Any]):
    def clean(self) -> None:
        super().clean()
        granted = (
            set(self.instance.rights.values_list("gtp", flat=True)) if self.instance.pk else ()
        )
        for form in self.initial_forms:
            if form.initial.get("gtp") in granted and {"gtp", "DELETE"} & set(form.changed_data):
                raise forms.ValidationError(
                    f"По объекту «{form.initial['name']}» уже предоставлено право: "
                    "убрать его из перечня или заменить ГТП нельзя."
                )


class ListedObjectInline(DeskInline[ListedObject]):
    model = ListedObject
    formset = ListedObjects
    edit_roles = REGISTRAR
    verbose_name = "объект"
    verbose_name_plural = "Перечень объектов"

    def get_extra(self, request: HttpRequest, obj: Any = None, **_: Any) -> int:
        return 1 if obj else 3

    def formfield_for_foreignkey(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        field: Any = super().formfield_for_foreignkey(db_field, request, **options)
        if db_field.name == "gtp":
            versions = selectors.register_on(timezone.localdate()).filter(equipment_type__in=BY_ACT)
            field.queryset = field.queryset.filter(pk__in=versions.values("gtp"))
            field.choices = [("", "ГТП не сопоставлена")] + [
                (version.gtp_id, f"{version}, {version.holder_name}") for version in versions
            ]
        return field


@admin.register(GovernmentAct)
class GovernmentActAdmin(DeskAdmin[GovernmentAct]):
    list_display = ("number", "kind", "approved_on", "in_force_on", "listed", "granted")
    list_filter = ("kind",)
    search_fields = ("search",)
    inlines = (ListedObjectInline,)
    edit_roles = REGISTRAR
    daily_roles = REGISTRAR
    section = "Права участия"
    position = 100

    def get_queryset(self, request: HttpRequest) -> QuerySet[GovernmentAct]:
        return (
            super()
            .get_queryset(request)
            .annotate(
                listed=Count("objects_listed", distinct=True),
                granted=Count("rights", distinct=True),
            )
        )

    @admin.display(description="Объектов")
    def listed(self, act: Any) -> int:
        return int(act.listed)

    @admin.display(description="Предоставлено прав")
    def granted(self, act: Any) -> int:
        return int(act.granted)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        """Rights rest on these. To correct one, annul the rights first."""
        if obj and any(not right.is_annulled for right in obj.rights.all()):
            return ("kind", "number", "approved_on", "in_force_on", "selection_on")
        return ()

    def response_add(self, request: HttpRequest, obj: GovernmentAct, *_: Any) -> HttpResponse:
        return self.response_change(request, obj)

    def response_change(self, request: HttpRequest, obj: GovernmentAct) -> HttpResponse:
        messages.success(request, "Акт сохранён. Проверьте даты и подтвердите решение Правления.")
        return redirect(self.url("decision", obj.pk))

    def tiles(self, request: HttpRequest) -> Iterator[Tile]:
        waiting = selectors.listed_without_right().count()
        tone = "warning" if waiting else "neutral"
        yield Tile("Объекты из перечней без права", waiting, self.url("changelist"), tone)

    def buttons(self, request: HttpRequest, obj: GovernmentAct | None) -> Iterator[tuple[str, str]]:
        if obj:
            yield "Даты начала права", self.url("decision", obj.pk)

    def pages(self) -> list[URLPattern]:
        return [self.route("<int:pk>/decision/", self.decision, "decision")]

    def decision(self, request: HttpRequest, pk: int) -> HttpResponse:
        act, today = self.found(request, pk), timezone.localdate()
        posted = request.method == "POST"
        form = DecisionForm(request.POST if posted else None, initial={"decided_on": today})
        if form.is_valid() and "recalculate" not in request.POST:
            with errors_on(form):
                granted = rights.confirm_decision(
                    act=act,
                    only=[_choice(value) for value in request.POST.getlist("grant")],
                    actor=signed_in(request),
                    now=timezone.now(),
                    **form.cleaned_data,
                )
                count = plural(len(granted), "право", "права", "прав")
                messages.success(request, f"Решение подтверждено, предоставлено {count}.")
                return redirect(self.url("decision", pk))
        decided_on = getattr(form, "cleaned_data", {}).get("decided_on", today)
        outcomes = rights.preview(act, decided_on=decided_on, today=today)
        return self.page(
            request,
            "registry/desk/decision.html",
            str(act),
            act=act,
            form=form,
            outcomes=outcomes,
            chosen=request.POST.getlist("grant") if posted else None,
            can_confirm=self.has_change_permission(request) and any(o.starts_on for o in outcomes),
            clause=CLAUSE,
            buttons=[("Акт и перечень", self.url("change", pk))],
        )


def _choice(value: str) -> tuple[str, date]:
    code, _, starts_on = value.partition(" ")
    return code, parse_date(starts_on)
