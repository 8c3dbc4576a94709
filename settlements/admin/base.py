"""What the desk's lists of parameters and inputs share."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import Http404, HttpRequest
from django.utils import timezone
from django.utils.text import capfirst

from core.dates import Month
from core.desk.base import DeskAdmin
from core.desk.columns import number_column
from core.errors import InputError
from core.roles import StaffRole
from core.templatetags.ui import badge
from core.text import normalise_code
from settlements.models import Standing
from settlements.services.staleness import inputs_changed


def month_or_404(text: str) -> Month:
    try:
        return Month.parse(text)
    except InputError:
        raise Http404 from None


def figures(model: Any, *names: str) -> list[Any]:
    """Columns for a model's exact numbers. Those kept as text cannot be sorted."""
    columns = []
    for name in names:
        field = model._meta.get_field(name)
        column = number_column(name, capfirst(field.verbose_name), field.places)
        if field.places is None:
            del column.__dict__["admin_order_field"]
        columns.append(column)
    return columns


class CodeField(forms.ModelChoiceField):
    """A ГТП or a participant, typed by its code: there are too many for a list."""

    widget = forms.TextInput(attrs={"class": "input-short", "maxlength": 8})

    def __init__(self, queryset: QuerySet[Any], **options: Any) -> None:
        super().__init__(queryset, to_field_name="code", **options)
        self.rows = queryset

    def prepare_value(self, value: Any) -> Any:
        return self.rows.model.objects.get(pk=value).code if isinstance(value, int) else value

    def to_python(self, value: Any) -> Any:
        return super().to_python(normalise_code(value or ""))


class MonthFilter(admin.SimpleListFilter):
    title = "Месяц"
    parameter_name = "month"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        months = model_admin.model.objects.order_by("-month").values_list("month", flat=True)
        asked = [month_or_404(value)] if (value := self.value()) else []
        listed = sorted({*months.distinct()[:15], *asked}, reverse=True)
        return [(str(month), month.label) for month in listed]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any] | None:
        return queryset.filter(month=month_or_404(value)) if (value := self.value()) else None


@admin.display(description="Месяц", ordering="month")
def month_column(row: Any) -> str:
    return capfirst(str(row.month.label))


@admin.display(description="Достоверность", ordering="standing")
def standing_column(row: Any) -> str:
    standing = Standing(row.standing)
    return badge(standing.label, standing.tone)


class FeedingAdmin(DeskAdmin[Any]):
    """Rows that runs read. They may change at any time, which flags the runs they touch."""

    edit_roles = (StaffRole.ACCOUNTANT,)
    can_delete = True

    def reach(self, row: Any) -> tuple[Month | None, Month | None]:
        """The first and the last month that may read this row."""
        month = getattr(row, "month", None)
        return month, month

    def menu(self, request: HttpRequest) -> Iterator[tuple[str, str]]:
        return iter(())

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        stored = [self.model._default_manager.get(pk=obj.pk)] if change else []
        super().save_model(request, obj, form, change)
        self._recheck(obj, *stored)

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        super().delete_model(request, obj)
        self._recheck(obj)

    def _recheck(self, *rows: Any) -> None:
        for first, last in {self.reach(row) for row in rows}:
            inputs_changed(now=timezone.now(), first=first, last=last)
