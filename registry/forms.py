"""Forms that the portal and the staff desk share."""

from datetime import date

from django import forms
from django.http import HttpRequest
from django.utils import timezone

from core.forms import DateField
from registry.models import Membership


class AsOfForm(forms.Form):
    on = DateField(label="На дату", required=False)


def as_of(request: HttpRequest) -> tuple[AsOfForm, date]:
    """The day in `?on=`, by default today. The form carries the error of a bad one."""
    today = timezone.localdate()
    form = AsOfForm({"on": request.GET.get("on") or today})
    return form, (form.cleaned_data["on"] or today) if form.is_valid() else today


class AccessForm(forms.Form):
    role = forms.TypedChoiceField(
        label="Роль",
        choices=Membership.Role.choices(),
        coerce=Membership.Role.parse,
        initial=Membership.Role.EDITOR,
        widget=forms.RadioSelect,
        help_text="Администратор готовит документы и управляет доступом коллег.",
    )
    can_sign = forms.BooleanField(label="Может подписывать и подавать заявления", required=False)


class InvitationForm(AccessForm):
    email = forms.EmailField(label="Электронная почта", max_length=254)
    full_name = forms.CharField(label="Фамилия, имя, отчество", max_length=200)
    position = forms.CharField(label="Должность", max_length=200, required=False)

    field_order = ("email", "full_name", "position")
