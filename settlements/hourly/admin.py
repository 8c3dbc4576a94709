from collections.abc import Iterator
from typing import Any

from django.contrib import admin
from django.core.paginator import Paginator
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils import timezone

from core.desk.base import DeskAdmin, Tile
from core.desk.columns import number_column
from core.fields import matching
from core.imports.importer import upload_url
from core.models import signed_in
from registry import selectors as register
from registry.models import Gtp
from settlements.calculators.hours import Period, Quantity
from settlements.hourly import selectors
from settlements.hourly.flows import all_flows
from settlements.hourly.forms import MonthForm, RegisterForm, RestrictionForm
from settlements.hourly.models import Calculation, HourlyDay, Restriction
from settlements.hourly.scope import STAFF_EDITORS, Scope
from settlements.hourly.series import Coverage, readings
from settlements.hourly.services import restrictions
from settlements.hourly.views import pages, points

PAGE_SIZE = 25


def _may_edit(request: HttpRequest) -> bool:
    return signed_in(request).has_role(*STAFF_EDITORS)


class FlowFilter(admin.SimpleListFilter):
    title = "Вид расчёта"
    parameter_name = "kind"
    UNREGISTERED = "-"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        kinds = [(slug, flow.title) for slug, flow in all_flows().items()]
        return [(self.UNREGISTERED, "Ограничения, ждущие регистрации"), *kinds]

    def queryset(self, request: HttpRequest, queryset: Any) -> QuerySet[Calculation] | None:
        if self.value() == self.UNREGISTERED:
            return selectors.awaiting_registration(queryset)
        return queryset.filter(slug=self.value()) if self.value() else None


@admin.register(Calculation)
class CalculationAdmin(DeskAdmin[Calculation]):
    position = 10
    list_display = ("number", "kind", "participant", "gtp", "period", "headline")
    list_filter = (FlowFilter,)
    list_select_related = ("participant", "gtp")
    search_fields = ("search",)

    @admin.display(description="Номер", ordering="pk")
    def number(self, calculation: Calculation) -> str:
        return f"№\u00a0{calculation.pk}"

    @admin.display(description="Вид расчёта", ordering="slug")
    def kind(self, calculation: Calculation) -> str:
        return calculation.flow.title

    @admin.display(description="Период", ordering="first_day")
    def period(self, calculation: Calculation) -> str:
        return calculation.period.label

    def get_queryset(self, request: HttpRequest) -> QuerySet[Calculation]:
        return super().get_queryset(request).defer(*selectors.BULKY)

    def tiles(self, request: HttpRequest) -> Iterator[Tile]:
        if _may_edit(request):
            count = selectors.awaiting_registration(Calculation.objects.all()).count()
            url = f"{self.url('changelist')}?kind={FlowFilter.UNREGISTERED}"
            yield Tile(
                "Ограничения ждут регистрации", count, url, "warning" if count else "neutral"
            )

    def pages(self) -> list[URLPattern]:
        return [
            self.route("<int:pk>/snapshot/", self.snapshot, "snapshot"),
            self.route("<int:pk>/register/", self.register, "register", STAFF_EDITORS),
        ]

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kw: Any) -> Any:
        calculation = self.found(request, object_id)
        context = pages.calculation_context(calculation)
        buttons = []
        if calculation.flow.registers and not context["registered"] and _may_edit(request):
            buttons.append(("Зарегистрировать ограничение", self.url("register", calculation.pk)))
        return self.page(
            request,
            "hourly/desk/calculation.html",
            calculation.flow.title,
            lead=f"{calculation} · {calculation.participant} · {calculation.period.label}",
            buttons=buttons,
            snapshot_url=self.url("snapshot", calculation.pk),
            **context,
        )

    def snapshot(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        return pages.snapshot_file(self.found(request, pk))

    def register(self, request: HttpRequest, pk: int) -> HttpResponse:
        calculation = self.found(request, pk)
        gtp, period, back = calculation.gtp, calculation.period, self.url("change", pk)
        metered = readings(
            Scope(None), gtp, calculation.unit_code or gtp.code, Quantity.METERED, period
        )

        def act(form: RegisterForm) -> tuple[str, str]:
            entry = restrictions.register_result(
                calculation=calculation,
                actor=signed_in(request),
                now=timezone.now(),
                **form.cleaned_data,
            )
            return f"Ограничение зарегистрировано: {entry}.", back

        return self.form_page(
            request,
            RegisterForm,
            title="Зарегистрировать ограничение",
            button="Зарегистрировать",
            act=act,
            template="hourly/desk/register.html",
            earlier=selectors.restriction_of(gtp, period.first.month),
            coverage=Coverage(period, metered),
            back_url=back,
            back_label=str(calculation),
            **pages.calculation_context(calculation),
        )


@admin.register(Restriction)
class RestrictionAdmin(DeskAdmin[Restriction]):
    position = 20
    list_display = (
        "gtp",
        "shown_month",
        number_column("value_mw", "Ограничение, МВт", 3),
        "is_current",
        "basis",
        "registered_at",
    )
    list_select_related = ("gtp",)
    search_fields = ("gtp__search",)
    fields = (
        "gtp",
        "shown_month",
        "value_mw",
        "calculation",
        "basis",
        "registered_by",
        "registered_at",
    )
    readonly_fields = ("shown_month",)

    @admin.display(description="Месяц", ordering="month")
    def shown_month(self, restriction: Restriction) -> str:
        return str(restriction.month.label)

    @admin.display(description="Состояние")
    def is_current(self, restriction: Any) -> str:
        return "заменено" if restriction.replaced else "действует"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Restriction]:
        later = Restriction.objects.filter(
            gtp=OuterRef("gtp"), month=OuterRef("month"), pk__gt=OuterRef("pk")
        )
        return super().get_queryset(request).annotate(replaced=Exists(later))

    def buttons(self, request: HttpRequest, obj: Restriction | None) -> Iterator[tuple[str, str]]:
        if obj is None and _may_edit(request):
            yield "Внести ограничение", self.url("enter")
            yield "Загрузить из файла", upload_url("restrictions")

    def pages(self) -> list[URLPattern]:
        return [self.route("enter/", self.enter, "enter", STAFF_EDITORS)]

    def enter(self, request: HttpRequest) -> HttpResponse:
        def act(form: RestrictionForm) -> tuple[str, str]:
            entry = restrictions.enter_restriction(
                actor=signed_in(request), now=timezone.now(), **form.cleaned_data
            )
            return f"Ограничение зарегистрировано: {entry}.", self.url("changelist")

        return self.form_page(
            request,
            RestrictionForm,
            title="Внести ограничение",
            lead="Оно заменит прежнее значение за этот месяц и через год станет базой расчёта.",
            button="Внести",
            act=act,
        )


@admin.register(HourlyDay)
class HourlyDataAdmin(DeskAdmin[HourlyDay]):
    """The list is the coverage of each ГТП. Stored days have no pages of their own."""

    position = 30

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("", self.overview, "changelist"),
            self.route("gtp/<slug:code>/", self.coverage, "coverage"),
            self.route("gtp/<slug:code>/points/new/", self.point, "new_point", STAFF_EDITORS),
            self.route("gtp/<slug:code>/points/<int:pk>/", self.point, "point", STAFF_EDITORS),
        ]

    def overview(self, request: HttpRequest) -> HttpResponse:
        form = MonthForm({"month": request.GET.get("month") or pages.last_month()})
        month, query, scope = form.chosen(pages.last_month()), request.GET.get("q", ""), Scope(None)
        versions = register.register_on(month.last_day).filter(
            matching(query, "search", "gtp__search")
        )
        page = Paginator(versions, PAGE_SIZE).get_page(request.GET.get("page"))
        period = Period.of_months(month)
        uploads = [
            ("Загрузить данные ГТП", upload_url(selectors.UPLOAD_KIND)),
            ("Загрузить цены зоны", upload_url("zone-prices")),
        ]
        return self.page(
            request,
            "hourly/desk/data.html",
            "Почасовые данные",
            buttons=uploads if _may_edit(request) else [],
            form=form,
            month=month,
            query=query,
            page=page,
            rows=pages.summary_rows(scope, page, month),
            zones=[
                (zone, Coverage(period, readings(scope, None, zone, Quantity.PRICE, period)))
                for zone in selectors.PRICE_ZONES
            ],
        )

    def coverage(self, request: HttpRequest, code: str) -> HttpResponse:
        context = pages.coverage_context(request, Scope(None), get_object_or_404(Gtp, code=code))
        title = str(context["version"])
        return self.page(
            request, "hourly/desk/coverage.html", title, may_edit=_may_edit(request), **context
        )

    def point(self, request: HttpRequest, code: str, pk: int | None = None) -> HttpResponse:
        back = self.url("coverage", code)
        context = points.edit(request, Scope(None), code, pk)
        if context is None:
            return redirect(back)
        return self.page(request, "hourly/desk/point.html", back_url=back, **context)
