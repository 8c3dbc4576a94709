"""Entering a package that came on physical media."""

from datetime import datetime
from typing import Any
from uuid import uuid4

from django import forms
from django.utils import timezone

from core.dates import moscow_date
from core.errors import InputError, InputErrors
from core.forms import DateField, UploadField
from core.models import User
from forms_app import services
from forms_app.excel import read_package_file
from forms_app.models import Application
from forms_app.rules import label_for
from registry.models import Participant


class ManyFiles(forms.FileInput):
    allow_multiple_selected = True


class UploadsField(UploadField):
    widget = ManyFiles

    def clean(self, data: Any, initial: Any = None) -> Any:
        uploads = []
        for file in data or ():
            try:
                uploads.append(super().clean(file))
            except forms.ValidationError as error:
                raise forms.ValidationError(f"{file.name}: {error.messages[0]}") from None
        return uploads


class MediaForm(forms.Form):
    key = forms.CharField(widget=forms.HiddenInput, initial=lambda: uuid4().hex, required=False)
    participant = forms.ModelChoiceField(
        Participant.objects.order_by("short_name"),
        label="Заявитель",
        empty_label="Выберите участника",
    )
    received_on = DateField(
        label="День получения носителя",
        help_text="От него отсчитывается срок рассмотрения.",
        initial=lambda: moscow_date(timezone.now()),
    )
    package = UploadField(
        label="Пакет заявления", help_text="Книга Excel со всеми формами или JSON."
    )
    attachments = UploadsField(
        label="Приложения",
        required=False,
        help_text="Выберите сразу все файлы. Не названные в пакете станут иными документами.",
    )

    def __init__(self, *args: Any, corrects: Application | None) -> None:
        super().__init__(*args)
        self.corrects = corrects
        if corrects:
            del self.fields["participant"]

    def enter(self, user: User, now: datetime) -> Application:
        given = self.cleaned_data
        read = read_package_file(given["package"])
        if not read.is_whole:
            raise InputError("В файле только форма 13Ж. Нужен весь пакет, с формой 3Б1.")
        try:
            return services.enter_from_media(
                participant=self.corrects.participant if self.corrects else given["participant"],
                data=read.data,
                source=given["package"],
                files=given["attachments"],
                received_on=given["received_on"],
                key=given["key"],
                corrects=self.corrects,
                user=user,
                now=now,
            )
        except services.InvalidPackage as invalid:
            errors = read.located(invalid.report).errors
            raise InputErrors(InputError(e.message, label_for(e.path)) for e in errors) from None
