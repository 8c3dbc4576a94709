"""Form fields that read values as people type them, and the way forms are drawn."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from typing import Any, TypeVar

from django import forms
from django.forms.renderers import TemplatesSetting

from core.dates import Month, parse_date
from core.errors import InputError, Refusal
from core.files import MAX_FILE_BYTES, Upload
from core.numbers import format_number, parse_decimal

T = TypeVar("T")


class Renderer(TemplatesSetting):
    form_template_name = "ui/form.html"
    field_template_name = "ui/field.html"


def _cleaned(parse: Callable[[Any], T], value: Any) -> T | None:
    if value is None or (isinstance(value, str) and not value.strip()):
        return None
    try:
        return parse(value)
    except InputError as error:
        text = str(error)
        raise forms.ValidationError(text[0].upper() + text[1:], code="invalid") from None


class ParsedField(forms.Field):
    """Text that one of the product's parsers reads, with that parser's own complaint."""

    def __init__(self, parse: Callable[[Any], Any], **options: Any) -> None:
        self.parse = parse
        super().__init__(**options)

    def to_python(self, value: Any) -> Any:
        return _cleaned(self.parse, value)


class NumberField(forms.Field):
    """`20,00`, `20.00` and `1 234,56` alike."""

    widget = forms.TextInput(attrs={"inputmode": "decimal", "class": "input-short"})

    def __init__(self, *, places: int | None = None, **options: Any) -> None:
        self.places = places
        super().__init__(**options)

    def to_python(self, value: Any) -> Decimal | None:
        return _cleaned(lambda text: parse_decimal(text, places=self.places), value)

    def prepare_value(self, value: Any) -> Any:
        return format_number(value) if isinstance(value, Decimal) else value


class DateField(forms.DateField):
    """Typed as ДД.ММ.ГГГГ: a browser's own date input would follow the browser's language."""

    widget = forms.DateInput(
        format="%d.%m.%Y", attrs={"placeholder": "ДД.ММ.ГГГГ", "class": "input-short"}
    )

    def to_python(self, value: Any) -> date | None:
        return _cleaned(parse_date, value)


class MonthField(forms.Field):
    widget = forms.TextInput(attrs={"placeholder": "ММ.ГГГГ", "class": "input-short"})

    def to_python(self, value: Any) -> Month | None:
        return value if isinstance(value, Month) else _cleaned(Month.parse, value)

    def prepare_value(self, value: Any) -> Any:
        return f"{value.first_day:%m.%Y}" if isinstance(value, Month) else value


class UploadField(forms.FileField):
    """Cleans to an `Upload` of at most `limit` bytes."""

    def __init__(self, *, limit: int = MAX_FILE_BYTES, **options: Any) -> None:
        self.limit = limit
        super().__init__(**options)

    def clean(self, data: Any, initial: Any = None) -> Upload | None:
        file = super().clean(data, initial)
        return _cleaned(lambda given: Upload.read(given.name, given, self.limit), file)


@contextmanager
def errors_on(form: forms.BaseForm) -> Iterator[None]:
    """Shows a service's refusal on the form, which keeps what was typed."""
    try:
        yield
    except Refusal as refusal:
        form.add_error(None, refusal.message)
    except InputError as error:
        for problem in error.problems:
            form.add_error(None, str(problem))
