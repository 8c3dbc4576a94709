"""The portal's small forms. Forms 3Б1, 5 and 13Ж themselves are laid out in `layout`."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.db.models import QuerySet

from core.files import MAX_FILE_BYTES, MEGABYTE
from core.forms import UploadField
from forms_app.rules.vocabulary import AttachmentForm, Purpose
from registry.models import GtpVersion


class StartForm(forms.Form):
    key = forms.CharField(widget=forms.HiddenInput)
    purpose = forms.ChoiceField(label="Цель заявления", choices=Purpose.choices())
    gtp = forms.ModelChoiceField[GtpVersion](
        None, label="Какую ГТП изменить", required=False, empty_label="Не выбрано"
    )

    def __init__(self, *arguments: Any, held: QuerySet[GtpVersion], **options: Any) -> None:
        super().__init__(*arguments, **options)
        field = self.fields["gtp"]
        assert isinstance(field, forms.ModelChoiceField)
        field.queryset = held

    def clean_gtp(self) -> GtpVersion | None:
        version: GtpVersion | None = self.cleaned_data["gtp"]
        if self.cleaned_data.get("purpose") != Purpose.AMENDMENT:
            return None
        if version is None:
            raise forms.ValidationError("Выберите ГТП, сведения о которой меняются.")
        return version


class VersionForm(forms.Form):
    """A button that acts on the draft exactly as the person saw it."""

    version = forms.IntegerField(widget=forms.HiddenInput)


class RemovalForm(VersionForm):
    index = forms.IntegerField()


class AttachmentUploadForm(VersionForm):
    upload = UploadField(
        label="Файл",
        help_text=f"Любого формата, до {MAX_FILE_BYTES // MEGABYTE} МБ. "
        "Файл с тем же именем, видом и ГТП заменит прежний.",
    )
    form = forms.ChoiceField(
        label="Вид документа",
        choices=[("", "Не выбрано"), *AttachmentForm.choices()],
        help_text="Форма 12 — для введённого оборудования, форма 13 — для планируемого.",
    )
    gtp_name = forms.ChoiceField(label="К какой ГТП относится", required=False)

    def __init__(self, *arguments: Any, gtp_names: Iterable[str], **options: Any) -> None:
        super().__init__(*arguments, **options)
        field = self.fields["gtp_name"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [*((name, name) for name in gtp_names), ("", "Ко всему заявлению")]


class WithdrawalForm(forms.Form):
    reason = forms.CharField(
        label="Причина",
        help_text="Необязательно. Её увидит оператор.",
        required=False,
        widget=forms.Textarea(attrs={"rows": 3}),
    )
