from django.urls import path

from settlements.hourly.views import calculations, data

app_name = "hourly"
urlpatterns = [
    path("", calculations.index, name="index"),
    path("new/<slug:slug>/", calculations.new, name="new"),
    path("new/<slug:slug>/workbook/", calculations.workbook, name="workbook"),
    path("<int:pk>/", calculations.calculation, name="calculation"),
    path("<int:pk>/snapshot/", calculations.snapshot, name="snapshot"),
    path("<int:pk>/workbook/", calculations.filled_workbook, name="filled_workbook"),
    path("data/", data.overview, name="data"),
    path("data/upload/", data.upload, name="upload"),
    path("data/upload/template/", data.template, name="template"),
    path("data/upload/<int:pk>/", data.batch, name="batch"),
    path("data/gtp/<slug:code>/", data.coverage, name="coverage"),
    path("data/gtp/<slug:code>/points/new/", data.point, name="new_point"),
    path("data/gtp/<slug:code>/points/<int:pk>/", data.point, name="point"),
]
