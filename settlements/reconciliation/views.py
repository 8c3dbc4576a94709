from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone

from core.forms import UploadField, errors_on
from core.models import signed_in
from documents.responses import file_response
from settlements.portal.viewer import Viewer
from settlements.reconciliation import files, services
from settlements.reconciliation.figures import Subject
from settlements.reconciliation.models import Reconciliation
from settlements.reconciliation.selectors import reconciliations_of


class OfficialFiguresForm(forms.Form):
    subject = forms.TypedChoiceField(
        label="Что в файле",
        choices=Subject.choices(),
        coerce=Subject,
        initial=Subject.LINES.value,
        widget=forms.RadioSelect,
    )
    upload = UploadField(label="Файл с официальными данными", help_text="XLSX, XLS или CSV")
    complete = forms.BooleanField(
        label="В файле все строки",
        help_text="Тогда строка расчёта, которой нет в файле, тоже считается расхождением.",
        required=False,
        initial=True,
    )


def reconcile(viewer: Viewer, pk: int) -> HttpResponse:
    run, request = viewer.run(pk), viewer.request
    form = OfficialFiguresForm()
    if request.method == "POST":
        if viewer.member:
            viewer.member.require_editor()
        form = OfficialFiguresForm(request.POST, request.FILES)
    if form.is_valid():
        with errors_on(form):
            done = services.reconcile(
                run=run,
                participant=viewer.participant,
                user=signed_in(request),
                now=timezone.now(),
                **form.cleaned_data,
            )
            return redirect(viewer.url("reconciliation", run.pk, done.pk))
    earlier = viewer.paged(reconciliations_of(run, viewer.participant))
    title = "Сверка с официальными данными"
    return viewer.page("reconcile", title, run, form=form, subjects=list(Subject), page=earlier)


def template(viewer: Viewer, pk: int, subject: str) -> HttpResponse:
    run = viewer.run(pk)
    if subject not in list(Subject):
        raise Http404
    content = files.blank(run, Subject(subject), viewer.participant)
    return file_response(content, f"Шаблон сверки {run.month} {subject}.xlsx")


def reconciliation(viewer: Viewer, pk: int, number: int) -> HttpResponse:
    done = _found(viewer, pk, number)
    page = viewer.paged(done.discrepancies.all())
    return viewer.page(
        "reconciliation",
        "Результат сверки",
        done.run,
        back_label="Сверка",
        back_url=viewer.url("reconcile", pk),
        reconciliation=done,
        page=page,
        differences=[stored.as_difference() for stored in page],
    )


def workbook(viewer: Viewer, pk: int, number: int) -> HttpResponse:
    done = _found(viewer, pk, number)
    return file_response(files.differences_workbook(done), f"Расхождения {done.run.month}.xlsx")


def _found(viewer: Viewer, pk: int, number: int) -> Reconciliation:
    return get_object_or_404(reconciliations_of(viewer.run(pk), viewer.participant), pk=number)
