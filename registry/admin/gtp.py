from collections.abc import Iterator
from datetime import date
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html

from core import audit
from core.dates import format_date
from core.desk.base import DeskAdmin, Tile
from core.desk.columns import number_column
from core.models import signed_in
from core.roles import ALL_STAFF, StaffRole
from registry import selectors
from registry.forms import as_of
from registry.models import Gem, Gtp, GtpVersion, Region, Station, Unit
from registry.rules.trading_right import BY_ACT
from registry.rules.vocabulary import GtpKind
from registry.templatetags.registry import right_badge


class AsOfFilter(admin.SimpleListFilter):
    """Only the box for the date: the list's queryset is already that day's."""

    title = "На дату"
    parameter_name = "on"
    template = "registry/desk/as_of_filter.html"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        self.form, _ = as_of(request)
        self.kept = [(key, value) for key, value in request.GET.items() if key not in ("on", "p")]
        return [("", "")]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset


class RightFilter(admin.SimpleListFilter):
    title = "Право участия"
    parameter_name = "right"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("yes", "Действует"), ("no", "Не действует")]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any] | None:
        if not self.value():
            return None
        return queryset.filter(gtp__kind=GtpKind.GENERATION, has_right=self.value() == "yes")


def gtp_link(gtp: Gtp, day: date | None = None) -> str:
    url = reverse("admin:registry_gtp_change", args=[gtp.pk])
    dated = f"?on={day}" if day and day != timezone.localdate() else ""
    return format_html('<a class="code" href="{}{}">{}</a>', url, dated, gtp.code)


@admin.register(GtpVersion)
class RegisterAdmin(DeskAdmin[GtpVersion]):
    list_display = (
        "code",
        "name",
        "holder",
        "kind",
        "short_zone",
        number_column("installed_mw", "МВт"),
        "right",
    )
    list_display_links = None
    list_filter = (AsOfFilter, RightFilter, "gtp__kind", "zone", "equipment_type")
    search_fields = ("search", "gtp__search", "holder_search")
    ordering = ("gtp__code",)
    daily_roles = (StaffRole.REGISTRAR,)
    position = 20

    def get_queryset(self, request: HttpRequest) -> QuerySet[GtpVersion]:
        _, day = as_of(request)
        return selectors.register_on(day).prefetch_related("gtp__rights")

    def menu(self, request: HttpRequest) -> Iterator[tuple[str, str]]:
        yield "ГТП", self.url("changelist")

    def tiles(self, request: HttpRequest) -> Iterator[Tile]:
        yield Tile("ГТП в реестре", Gtp.objects.count(), self.url("changelist"))

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        title = f"Реестр ГТП на {format_date(as_of(request)[1])}"
        return super().changelist_view(request, {"title": title})

    def change_view(self, request: HttpRequest, object_id: str, *_: Any, **__: Any) -> HttpResponse:
        return redirect("admin:registry_gtp_change", self.found(request, object_id).gtp_id)

    @admin.display(description="Код", ordering="gtp__code")
    def code(self, version: GtpVersion) -> str:
        return gtp_link(version.gtp, version.day)

    @admin.display(description="Участник", ordering="holder_name")
    def holder(self, version: GtpVersion) -> str:
        return version.holder_name

    @admin.display(description="Зона", ordering="zone")
    def short_zone(self, version: GtpVersion) -> str:
        return version.get_zone_display().split()[0]

    @admin.display(description="Вид")
    def kind(self, version: GtpVersion) -> str:
        return version.get_equipment_type_display() or version.gtp.get_kind_display()

    @admin.display(description="Право участия")
    def right(self, version: GtpVersion) -> str:
        return (
            right_badge(version.gtp, version.day) if version.gtp.kind == GtpKind.GENERATION else "—"
        )


@admin.register(Gtp)
class GtpAdmin(DeskAdmin[Gtp]):
    """One ГТП's page. Its list is the register, above."""

    search_fields = ("search",)

    def menu(self, request: HttpRequest) -> Iterator[tuple[str, str]]:
        return iter(())

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return redirect("admin:registry_gtpversion_changelist")

    def change_view(self, request: HttpRequest, object_id: str, *_: Any, **__: Any) -> HttpResponse:
        signed_in(request).require_role(*ALL_STAFF)
        gtp = self.found(request, object_id)
        day = max(as_of(request)[1], gtp.registered_on)
        version = selectors.register_on(day).get(gtp=gtp)
        return self.page(
            request,
            "registry/desk/gtp.html",
            version.name,
            lead=f"Сведения реестра на {format_date(day)}",
            buttons=list(self._right_buttons(request, version)),
            version=version,
            day=day,
            versions=gtp.versions.all(),
            holdings=gtp.holdings.select_related("holder"),
            entries=audit.history(gtp),
        )

    def _right_buttons(
        self, request: HttpRequest, version: GtpVersion
    ) -> Iterator[tuple[str, str]]:
        if not signed_in(request).has_role(StaffRole.REGISTRAR):
            return
        if right := version.gtp.rights.filter(ends_on=None).first():
            yield "Прекратить право", reverse("admin:registry_tradingright_end", args=[right.pk])
        elif version.equipment_type in BY_ACT:
            yield "Акты Правительства", reverse("admin:registry_governmentact_changelist")
        elif version.gtp.kind == GtpKind.GENERATION:
            url = reverse("admin:registry_tradingright_grant", args=[version.gtp_id])
            yield "Предоставить право", url


class EquipmentAdmin(DeskAdmin[Any]):
    list_display_links = None
    search_fields = ("search", "version__search", "version__gtp__search")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        versions = selectors.versions_on(as_of(request)[1])
        return super().get_queryset(request).filter(version__in=versions)

    @admin.display(description="ГТП", ordering="version__gtp__code")
    def gtp(self, item: Unit | Gem) -> str:
        return format_html("{} {}", gtp_link(item.version.gtp), item.version.name)


@admin.register(Unit)
class UnitAdmin(EquipmentAdmin):
    list_display = ("code", "name", "gtp", "gem", "turbine", number_column("capacity_mw", "МВт"))
    list_filter = (AsOfFilter, "turbine")
    list_select_related = ("version__gtp", "gem")
    position = 22


@admin.register(Gem)
class GemAdmin(EquipmentAdmin):
    list_display = ("code", "gtp", "unit_names", "equipment_kind")
    list_filter = (AsOfFilter, "equipment_kind")
    list_select_related = ("version__gtp",)
    position = 23

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return super().get_queryset(request).prefetch_related("units")

    @admin.display(description="ЕГО")
    def unit_names(self, gem: Gem) -> str:
        return ", ".join(unit.name for unit in gem.units.all())


@admin.register(Station)
class StationAdmin(DeskAdmin[Station]):
    list_display = ("code", "name", "type", "region")
    list_filter = ("type",)
    search_fields = ("search",)
    position = 21


@admin.register(Region)
class RegionAdmin(DeskAdmin[Region]):
    list_display = ("name", "zone")
    list_filter = ("zone",)
    search_fields = ("search",)
    edit_roles = (StaffRole.REGISTRAR,)
    can_delete = True
    position = 90
