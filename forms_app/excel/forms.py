from django import forms
from django.core import signing

from core.forms import UploadField
from core.jsonio import Json
from forms_app.excel.package_file import LIMITS

_SALT = "forms_app.excel"


class FileForm(forms.Form):
    file = UploadField(
        label="Книга заявления или форма 13Ж",
        help_text="XLSX, XLS, CSV или JSON, до 20 МБ.",
        limit=LIMITS.file_bytes,
        widget=forms.FileInput(attrs={"accept": ".xlsx,.xls,.csv,.json"}),
    )


class ConfirmationForm(forms.Form):
    """Carries exactly what was previewed, and the version of the draft that it was set against."""

    package = forms.CharField(widget=forms.HiddenInput)
    version = forms.IntegerField(widget=forms.HiddenInput)
    key = forms.CharField(widget=forms.HiddenInput)

    @staticmethod
    def packed(data: Json) -> str:
        return signing.dumps(data, salt=_SALT, compress=True)

    def clean_package(self) -> Json:
        try:
            data: Json = signing.loads(self.cleaned_data["package"], salt=_SALT)
        except signing.BadSignature:
            raise forms.ValidationError("Загрузите файл ещё раз.") from None
        return data
