from datetime import date
from typing import Any
from uuid import uuid4

from django import forms
from django.http import HttpRequest
from django.utils import timezone

from core.dates import moscow_date
from core.forms import DateField, NumberField
from settlements.calculators.debt import DATE, Operation
from settlements.ledger import selectors
from settlements.ledger.models import Contract, Creditor
from settlements.ledger.schedule import ReportKind


class OnDateForm(forms.Form):
    on = DateField(label="На дату", required=False)
    q = forms.CharField(label="Поиск", required=False, widget=forms.SearchInput)


def chosen_date(request: HttpRequest) -> tuple[OnDateForm, date, str]:
    """The filter, its date and its search words. With no usable date, it is today."""
    today = moscow_date(timezone.now())
    form = OnDateForm({"on": request.GET.get("on") or today, "q": request.GET.get("q", "")})
    form.is_valid()
    return form, form.cleaned_data.get("on") or today, form.cleaned_data.get("q", "")


class _PostingForm(forms.Form):
    key = forms.RegexField("^[0-9a-f-]{36}$", widget=forms.HiddenInput, initial=uuid4)
    creditor = forms.ModelChoiceField(Creditor.objects.none(), label="Кредитор", empty_label=None)
    amount = NumberField(label="Сумма с НДС, ₽", places=2)
    reference = forms.CharField(label="Документ-основание", max_length=100)

    def __init__(self, contract: Contract, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        field: Any = self.fields["creditor"]
        field.queryset, field.initial = selectors.creditors_of(contract), contract.creditor_id


class EntryForm(_PostingForm):
    operation = forms.TypedChoiceField(
        label="Операция", choices=Operation.choices(), coerce=Operation, initial=Operation.PAYMENT
    )
    day = DateField(label="Дата", help_text=DATE.hint)

    field_order = ["operation", "day"]


class CessionForm(_PostingForm):
    assignee = forms.CharField(
        label="Новый кредитор",
        max_length=300,
        help_text="Код участника или наименование организации вне реестра",
    )
    day = DateField(label="Дата уступки")

    field_order = ["creditor", "assignee", "day"]


class ReportForm(forms.Form):
    kind = forms.TypedChoiceField(label="Отчёт", choices=ReportKind.choices(), coerce=ReportKind)
    period = DateField(label="Дата", help_text="День выпуска или любой день месяца либо квартала")
