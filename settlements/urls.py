from django.urls import path

from settlements.portal import views
from settlements.portal.viewer import at_desk, in_portal
from settlements.reconciliation import views as reconciliation

# Each of these is a page of the portal and, with `staff-` before its name, a page of the desk.
SHARED = (
    ("explain/<path:key>/", views.explain, "explain"),
    ("reconcile/", reconciliation.reconcile, "reconcile"),
    ("reconcile/template/<slug:subject>/", reconciliation.template, "reconcile-template"),
    ("reconcile/<int:number>/", reconciliation.reconciliation, "reconciliation"),
    ("reconcile/<int:number>/xlsx/", reconciliation.workbook, "reconciliation-xlsx"),
)

app_name = "settlements"
urlpatterns = [
    path("settlements/", views.months, name="months"),
    path("settlements/<slug:month>/", views.month, name="month"),
    path("settlements/runs/<int:pk>/", views.run, name="run"),
    path("settlements/runs/<int:pk>/export/", views.export, name="export"),
    path("settlements/runs/<int:pk>/lines/", views.lines, name="lines"),
    path("settlements/runs/<int:pk>/changes/", views.changes, name="changes"),
]
for route, view, name in SHARED:
    urlpatterns += [
        path(f"settlements/runs/<int:pk>/{route}", in_portal(view), name=name),
        path(f"admin/runs/<int:pk>/{route}", at_desk(view), name=f"staff-{name}"),
    ]
