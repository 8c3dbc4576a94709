from django.urls import path

from registry import views

app_name = "registry"
urlpatterns = [
    path("gtp/", views.gtp_list, name="gtp_list"),
    path("gtp/<slug:code>/", views.gtp, name="gtp"),
    path("organisation/", views.organisation, name="organisation"),
    path("organisation/invite/", views.invite, name="invite"),
    path("organisation/people/<int:pk>/", views.colleague, name="colleague"),
    path("notifications/", views.inbox, name="notifications"),
]
