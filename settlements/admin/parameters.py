from collections.abc import Iterator
from typing import Any

from django.contrib import admin
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, reverse
from django.utils.text import capfirst

from core.dates import Month
from settlements.admin.base import FeedingAdmin, figures, month_column, standing_column
from settlements.models import (
    Auction,
    Decree,
    NuclearComponent,
    OfficialZonePrice,
    PriceIndex,
    Seasonal,
    Standing,
    VatRate,
)

PURPOSES: dict[Any, str] = {
    Auction: "Цены по зонам, год проведения и вычет из ИПЦ — на каждый год поставки.",
    PriceIndex: "Декабрь к декабрю, за каждый год от проведения КОМ до года поставки.",
    Seasonal: "На каждый месяц, по ценовым зонам.",
    NuclearComponent: "Пока решения нет, составляющая равна нулю.",
    Decree: "Пока постановление не внесено, индексация не применяется.",
    OfficialZonePrice: "Заменяют вычисленную цену, если её изменил переток между зонами.",
    VatRate: "Берётся по месяцу поставки.",
}


class ParameterAdmin(FeedingAdmin):
    def get_list_display(self, request: HttpRequest) -> Any:
        return (*self.list_display, "source", standing_column)

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        source, standing, *values = super().get_fields(request, obj)
        return [*values, source, standing]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        context = {
            "lead": PURPOSES[self.model],
            "back_url": reverse("admin:settlements_auction_overview"),
            "back_label": "Параметры",
        }
        return super().changelist_view(request, context)


@admin.register(Auction)
class AuctionAdmin(ParameterAdmin):
    position = 30
    list_display = (
        "supply_year",
        "held_in",
        *figures(Auction, "cpi_deduction", "first_zone", "second_zone"),
    )

    def reach(self, row: Auction) -> tuple[Month, Month]:
        return Month(row.supply_year, 1), Month(row.supply_year + 1, 1)

    def menu(self, request: HttpRequest) -> Iterator[tuple[str, str]]:
        yield "Параметры", self.url("overview")

    def pages(self) -> list[URLPattern]:
        return [self.route("overview/", self.overview, "overview")]

    def overview(self, request: HttpRequest) -> HttpResponse:
        doubtful = Count("pk", filter=~Q(standing=Standing.CONFIRMED))
        groups = [
            {
                "title": capfirst(model._meta.verbose_name_plural),
                "purpose": purpose,
                "url": reverse(f"admin:settlements_{model._meta.model_name}_changelist"),
                **model.objects.aggregate(count=Count("pk"), doubtful=doubtful),
            }
            for model, purpose in PURPOSES.items()
        ]
        return self.page(request, "settlements/desk/parameters.html", "Параметры", groups=groups)


@admin.register(PriceIndex)
class PriceIndexAdmin(ParameterAdmin):
    list_display = ("year", *figures(PriceIndex, "percent"))

    def reach(self, row: PriceIndex) -> tuple[Month, None]:
        return Month(row.year + 1, 1), None


@admin.register(Seasonal)
class SeasonalAdmin(ParameterAdmin):
    list_display = (month_column, *figures(Seasonal, "first_zone", "second_zone"))


@admin.register(NuclearComponent)
class NuclearComponentAdmin(ParameterAdmin):
    list_display = ("period", *figures(NuclearComponent, "price"), "in_force_on")

    @admin.display(description="Период поставки", ordering="first_month")
    def period(self, row: NuclearComponent) -> str:
        return f"{capfirst(row.first_month.label)} — {row.last_month.label}"

    def reach(self, row: NuclearComponent) -> tuple[Month, Month]:
        return row.first_month, row.last_month + 1


@admin.register(Decree)
class DecreeAdmin(ParameterAdmin):
    list_display = ("in_force_on", *figures(Decree, "extra_factor"))

    def has_add_permission(self, request: HttpRequest) -> bool:
        return super().has_add_permission(request) and not Decree.objects.exists()


@admin.register(OfficialZonePrice)
class OfficialZonePriceAdmin(ParameterAdmin):
    list_display = (month_column, "zone", *figures(OfficialZonePrice, "price"))


@admin.register(VatRate)
class VatRateAdmin(ParameterAdmin):
    list_display = ("since", "percent")

    @admin.display(description="Действует с месяца", ordering="first_month")
    def since(self, row: VatRate) -> str:
        return capfirst(str(row.first_month.label))

    def reach(self, row: VatRate) -> tuple[Month, None]:
        return row.first_month, None
