from typing import Any

from django import forms

from core.files import MEGABYTE, Upload
from core.forms import UploadField
from documents.services.demo import Flaw


class _ManyFiles(forms.FileInput):
    allow_multiple_selected = True


class _UploadsField(UploadField):
    widget = _ManyFiles

    def clean(self, data: Any, initial: Any = None) -> Any:
        uploads: list[Upload | None] = []
        for file in data or [None]:
            uploads.append(super().clean(file, initial))
        return uploads


class SignaturesForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    uploads = _UploadsField(
        label="Файлы подписей",
        help_text="Обычно .sig или .p7s. Выберите все сразу или один архив ZIP: "
        "к какой форме относится каждая подпись, мы определим сами.",
        limit=20 * MEGABYTE,
    )


class DemoSignatureForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    flaw = forms.TypedChoiceField(label="Каким сертификатом", choices=Flaw.choices(), coerce=Flaw)
