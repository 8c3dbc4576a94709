from django.urls import path

from forms_app.portal import attachments, filling, views

app_name = "applications"

urlpatterns = [
    path("", views.application_list, name="list"),
    path("new/", views.start, name="new"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/3b1/", filling.form_page, name="form_3b1"),
    path("<int:pk>/5/<int:number>/", filling.form_page, {"forms": "forms_5"}, "form_5"),
    path("<int:pk>/13zh/<int:number>/", filling.form_page, {"forms": "forms_13zh"}, "form_13zh"),
    path("<int:pk>/add-form/", views.add_form, name="add_form"),
    path("<int:pk>/attachments/", attachments.attachments, name="attachments"),
    path("<int:pk>/attachments/<slug:sha256>/", attachments.download, name="attachment"),
    path("<int:pk>/check/", views.check, name="check"),
    path("<int:pk>/copy/", views.copy, name="copy"),
    path("<int:pk>/delete/", views.delete, name="delete"),
    path("<int:pk>/withdraw/", views.withdraw, name="withdraw"),
]
