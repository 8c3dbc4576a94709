"""orem's addresses, and under /stock/ the same tables in a Django admin that nobody has touched.

Its lists have as many rows and columns as orem's, in the order of the primary key.
"""

from typing import Any

from django.conf import settings
from django.contrib import admin
from django.http import HttpRequest
from django.test import override_settings
from django.urls import path

from forms_app.models import Application
from orem import urls
from registry.models import GtpVersion
from settlements.ledger.models import Entry
from settlements.models import Line

COLUMNS = {
    Application: ("number", "participant", "title", "status", "due_on"),
    GtpVersion: ("gtp", "name", "valid_from", "equipment_type", "zone", "installed_mw", "region"),
    Line: ("zone", "contract", "supplier", "buyer", "amount", "first_advance", "final"),
    Entry: ("contract", "operation", "date", "change"),
}


class StockAdmin(admin.ModelAdmin):
    list_per_page = 50
    ordering = ("-pk",)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        response = super().changelist_view(request)
        response.using = "stock"
        return response


def installed() -> override_settings:
    """With a second template engine, which does not see orem's versions of Django's templates."""
    stock = settings.TEMPLATES[0] | {"NAME": "stock", "DIRS": []}
    stock["OPTIONS"] = {"context_processors": stock["OPTIONS"]["context_processors"][:3]}
    return override_settings(ROOT_URLCONF=__name__, TEMPLATES=[*settings.TEMPLATES, stock])


site = admin.AdminSite(name="stock")
for model, columns in COLUMNS.items():
    search = ("search",) if hasattr(model, "search") else ()
    site.register(model, StockAdmin, list_display=columns, search_fields=search)

urlpatterns = [path("stock/", site.urls), *urls.urlpatterns]
