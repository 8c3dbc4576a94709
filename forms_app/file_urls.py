from django.urls import path

from forms_app.excel import views as excel
from forms_app.printing import views as printing
from forms_app.signing import views as signing

app_name = "files"

urlpatterns = [
    path("from-file/", excel.load, name="start"),
    path("blank/package/", excel.blank_workbook, name="blank_workbook"),
    path("blank/13zh/", excel.blank_passport, name="blank_13zh"),
    path("<int:pk>/from-file/", excel.load, name="load"),
    path("<int:pk>/workbook/", excel.workbook, name="workbook"),
    path("<int:pk>/preview/", printing.preview, name="preview"),
    path("<int:pk>/export/", printing.export, name="export"),
    path("<int:pk>/export/staff/", printing.staff_export, name="staff_export"),
    path("<int:pk>/sign/", signing.sign, name="sign"),
    path("<int:pk>/sign/freeze/", signing.freeze, name="freeze"),
    path("<int:pk>/sign/demo/", signing.sign_for_demo, name="sign_for_demo"),
    path("<int:pk>/sign/files/<int:number>/", signing.download, name="frozen"),
    path("<int:pk>/sign/versions/<int:version>/", signing.download_all, name="frozen_all"),
]
