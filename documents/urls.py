from django.urls import path

from documents import views

app_name = "documents"
urlpatterns = [
    path("documents/", views.document_list, name="list"),
    path("documents/<int:pk>/", views.document, name="detail"),
    path("documents/<int:pk>/file/", views.download, name="download"),
    path("documents/<int:pk>/export/", views.export, name="export"),
    path("documents/<int:pk>/signatures/<int:number>/", views.signature, name="signature"),
    path("verify/", views.verify, name="verify"),
    path("verify/trust.pem", views.trust, name="trust"),
]
