from django.contrib import admin
from django.urls import include, path

from orem import views
from orem.operations import probes

urlpatterns = [
    path("", views.home, name="home"),
    path("healthz", probes.healthz, name="healthz"),
    path("readyz", probes.readyz, name="readyz"),
    path("accounts/", include("orem.account_urls")),
    path("admin/", admin.site.urls),
    path("applications/", include("forms_app.urls")),
    path("applications/", include("forms_app.file_urls")),
    path("", include("registry.urls")),
    path("", include("settlements.urls")),
    path("hourly/", include("settlements.hourly.urls")),
    path("ledger/", include("settlements.ledger.urls")),
    path("", include("documents.urls")),
    path("", include("orem.api.urls")),
]
