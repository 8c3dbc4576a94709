from django.urls import path

from settlements.ledger import views

app_name = "ledger"
urlpatterns = [
    path("", views.statement, name="statement"),
    path("owed/", views.statement, {"owed_to": True}, name="owed"),
    path("contracts/<int:pk>/", views.contract, name="contract"),
    path("quarter/", views.quarter, name="quarter"),
    path("statements/", views.signed, name="signed"),
]
