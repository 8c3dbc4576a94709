from typing import Any

from django import forms
from django.utils import timezone

from core.forms import MonthField
from core.models import User
from forms_app.models import Application
from forms_app.rules.vocabulary import Purpose
from forms_app.services.registration import earliest_transfer
from forms_app.services.steps import MAX_TEXT_LENGTH
from forms_app.workflow import APPROVE, REVIEWER, Transition


def text_field(label: str, **options: Any) -> forms.CharField:
    widget = forms.Textarea(attrs={"rows": 3})
    return forms.CharField(label=label, max_length=MAX_TEXT_LENGTH, widget=widget, **options)


class StepForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)
    effective_month = MonthField(
        label="Месяц перехода",
        help_text="С его первого числа ГТП, право участия и расчёты переходят к заявителю.",
    )

    def __init__(self, *args: Any, application: Application, step: Transition, read: int) -> None:
        super().__init__(*args)
        self.initial = {"revision": read, "effective_month": earliest_transfer(timezone.now())}
        if not (step.action is APPROVE and application.purpose == Purpose.TRANSFER):
            del self.fields["effective_month"]
        self.fields["reason"] = text_field(
            "Причина" if step.needs_reason else "Пояснение (необязательно)",
            required=step.needs_reason,
            help_text="Останется во внутренних заметках. Заявитель этого не увидит."
            if step.internal
            else "Заявитель получит этот текст в личном кабинете и по почте.",
        )


class CommentForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, paths: list[tuple[str, str]], **options: Any) -> None:
        super().__init__(*args, **options)
        widget = forms.Select if len(paths) > 1 else forms.HiddenInput
        self.fields["path"] = forms.ChoiceField(
            label="К чему относится", choices=paths, widget=widget
        )
        self.fields["text"] = text_field("Замечание для заявителя")
        self.fields["text"].widget.attrs["autofocus"] = True


class NoteForm(forms.Form):
    note = text_field("Новая заметка")


class AssignForm(forms.Form):
    reviewer = forms.ModelChoiceField(
        User.objects.staff(REVIEWER), label="Эксперт", empty_label="Выберите сотрудника"
    )
