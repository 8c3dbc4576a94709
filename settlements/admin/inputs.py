"""Contracts and the month's inputs: to look through, and for a few rows, to type."""

from collections.abc import Iterator
from typing import Any, ClassVar

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, QueryDict
from django.urls import reverse
from django.utils.html import format_html
from django.utils.text import capfirst

from core.dates import Month
from core.desk.base import DeskAdmin
from core.imports.importer import upload_url
from registry.models import Gtp, Participant
from registry.rules.vocabulary import GtpKind
from settlements.admin.base import (
    CodeField,
    FeedingAdmin,
    MonthFilter,
    figures,
    month_column,
    month_or_404,
    standing_column,
)
from settlements.models import (
    ConsumerVolume,
    GeneratorAdvance,
    GeneratorVolume,
    OfficialFigure,
    SupplyContract,
    Surcharge,
    UnitPeriod,
)
from settlements.snapshots import feeds
from settlements.snapshots.building import month_url


@admin.display(description="Откуда", ordering="batch")
def origin_column(row: Any) -> str:
    if row.batch_id is None:
        return "Вручную"
    url = reverse("admin:imports_batch_change", args=[row.batch_id])
    return format_html('<a class="nowrap" href="{}">Загрузка № {}</a>', url, row.batch_id)


class InputAdmin(FeedingAdmin):
    generation = True
    search_fields = ("gtp__search",)
    list_select_related = ("gtp",)

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        rows: QuerySet[Any]
        if db_field.name == "participant":
            rows, label, absent = Participant.objects.all(), "Код участника", "участника"
        elif db_field.name == "gtp":
            choose = Gtp.objects.filter if self.generation else Gtp.objects.exclude
            rows, label = choose(kind=GtpKind.GENERATION), "Код ГТП"
            absent = "ГТП генерации" if self.generation else "ГТП потребления или экспорта"
        else:
            return super().formfield_for_dbfield(db_field, request, **options)
        messages = {"invalid_choice": f"В реестре нет {absent} с таким кодом."}
        return CodeField(rows, label=label, error_messages=messages)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        if form.has_changed():
            obj.batch = None
        super().save_model(request, obj, form, change)


@admin.register(SupplyContract)
class SupplyContractAdmin(InputAdmin):
    position = 40
    list_display = (
        "gtp", "kind", "number", "starts_on", "ends_on",
        *figures(SupplyContract, "contract_mw", "price"), standing_column,
    )  # fmt: skip
    list_filter = ("kind",)

    def reach(self, row: SupplyContract) -> tuple[Month, Month | None]:
        return Month.of(row.starts_on), Month.of(row.ends_on) if row.ends_on else None

    def menu(self, request: HttpRequest) -> Iterator[tuple[str, str]]:
        yield "Договоры", self.url("changelist")

    def buttons(self, request: HttpRequest, obj: Any) -> Iterator[tuple[str, str]]:
        if obj is None and self.has_add_permission(request):
            yield "Загрузить файл", upload_url("contracts")


class MonthlyAdmin(InputAdmin):
    list_filter: ClassVar[Any] = (MonthFilter,)

    def get_list_display(self, request: HttpRequest) -> Any:
        return (*self.list_display, month_column, origin_column)

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        """A row added from a month's list is that month's."""
        listed = QueryDict(request.GET.get("_changelist_filters", "")).dict()
        return listed | super().get_changeform_initial_data(request)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        context = {}
        if asked := request.GET.get("month"):
            month = month_or_404(asked)
            context = {"back_url": month_url(month), "back_label": capfirst(month.label)}
        return super().changelist_view(request, context)


@admin.register(GeneratorAdvance)
class GeneratorAdvanceAdmin(MonthlyAdmin):
    list_display = ("gtp", *figures(GeneratorAdvance, *feeds.GENERATOR_ADVANCES.fields))


@admin.register(GeneratorVolume)
class GeneratorVolumeAdmin(MonthlyAdmin):
    list_display = ("gtp", *figures(GeneratorVolume, "limit_mw", "regulated_mw"))


@admin.register(OfficialFigure)
class OfficialFigureAdmin(MonthlyAdmin):
    list_display = ("gtp", *figures(OfficialFigure, *feeds.OFFICIAL_FIGURES.fields))


@admin.register(ConsumerVolume)
class ConsumerVolumeAdmin(MonthlyAdmin):
    generation = False
    list_display = ("gtp", "stage", "market", *figures(ConsumerVolume, "volume_mw"))
    list_filter = (MonthFilter, "stage")


@admin.register(Surcharge)
class SurchargeAdmin(MonthlyAdmin):
    list_display = ("participant", "zone", "kind", *figures(Surcharge, "amount"))
    search_fields = ("participant__search",)
    list_select_related = ("participant",)


@admin.register(UnitPeriod)
class UnitPeriodAdmin(DeskAdmin[UnitPeriod]):
    list_display = ("gtp", "unit_code", "first_day", "last_day", "state", origin_column)
    list_display_links = None
    list_filter = ("state",)
    list_select_related = ("gtp",)
    search_fields = ("gtp__search",)

    def menu(self, request: HttpRequest) -> Iterator[tuple[str, str]]:
        return iter(())
