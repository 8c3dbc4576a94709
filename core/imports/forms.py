from typing import Any

from django import forms

from core.errors import InputError
from core.files import MAX_FILE_BYTES, MEGABYTE
from core.forms import UploadField
from core.imports.importer import Importer
from core.tables import Column


class ParameterField(forms.CharField):
    def __init__(self, column: Column) -> None:
        self.column = column
        choices = [("", "Выберите…"), *((option, option) for option in column.options)]
        plain = column.expects == Column.expects
        super().__init__(
            label=column.title,
            required=column.required,
            help_text=column.hint
            or ("" if column.options or plain else column.expects.capitalize()),
            widget=forms.Select(choices=choices)
            if column.options
            else forms.TextInput(attrs={} if plain else {"class": "input-short"}),
        )

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        try:
            return self.column.parse(text) if text else None
        except InputError as error:
            raise forms.ValidationError(str(error)) from None


class UploadForm(forms.Form):
    def __init__(self, importer: Importer, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for column in importer.parameters:
            self.fields[column.key] = ParameterField(column)
        self.fields["file"] = UploadField(
            label="Файл", help_text=f"{importer.formats}, до {MAX_FILE_BYTES // MEGABYTE} МБ"
        )


class ReasonForm(forms.Form):
    reason = forms.CharField(
        label="Причина", max_length=300, help_text="Её увидят и участники, которых касается запись"
    )
