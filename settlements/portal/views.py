from django import forms
from django.contrib import messages
from django.db.models import Sum, prefetch_related_objects
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from core.dates import Month
from core.errors import InputError, Refusal
from documents.responses import file_response
from documents.selectors import documents_for
from registry.access import portal_view
from registry.models import Membership
from settlements.calculators.capacity.vocabulary import Contract
from settlements.explanation import explanation_of
from settlements.outputs.issuing import export_run, unfinished_jobs
from settlements.payments import differences, payments_of
from settlements.portal import selectors
from settlements.portal.viewer import Viewer
from settlements.reconciliation.comparison import changes_in
from settlements.selectors import runs_for

MONEY = ("amount", "first_advance", "second_advance", "final")


class LineFilter(forms.Form):
    query = forms.CharField(label="Контрагент", required=False, max_length=200)
    side = forms.ChoiceField(
        label="Направление",
        required=False,
        choices=[("", "Все"), ("supplier", "Продажа"), ("buyer", "Покупка")],
    )
    contract = forms.ChoiceField(
        label="Договор", required=False, choices=[("", "Все"), *Contract.choices()]
    )


@portal_view
def months(request: HttpRequest, member: Membership) -> HttpResponse:
    page = Viewer(request, member).paged(selectors.latest_runs(member.participant))
    rows = selectors.turnovers(list(page), member.participant)
    return render(request, "settlements/portal/months.html", {"page": page, "rows": rows})


@portal_view
def month(request: HttpRequest, member: Membership, month: str) -> HttpResponse:
    """A lasting address for a month. It leads to the month's latest run."""
    try:
        runs = runs_for(member.participant).filter(month=Month.parse(month))
    except InputError:
        raise Http404 from None
    if latest := runs.order_by("-stage", "-number").first():
        return redirect("settlements:run", latest.pk)
    raise Http404


@portal_view
def run(request: HttpRequest, member: Membership, pk: int) -> HttpResponse:
    viewer, participant = Viewer(request, member), member.participant
    run = viewer.run(pk)
    return viewer.page(
        "run",
        str(run),
        run,
        back_label="Расчёты",
        back_url=viewer.url("months"),
        turnover=selectors.turnovers([run], participant)[0],
        dues=selectors.dues(run, payments_of(run, participant), participant),
        generators=selectors.named_generators(run, participant),
        documents=documents_for(run, participant),
        documents_pending=unfinished_jobs(run, participant).exists(),
        history=runs_for(participant).filter(month=run.month).defer("summary"),
    )


@require_POST
@portal_view
def export(request: HttpRequest, member: Membership, pk: int) -> HttpResponse:
    run = Viewer(request, member).run(pk)
    try:
        archive = export_run(
            run=run, participant=member.participant, actor=member.user, now=timezone.now()
        )
    except Refusal as refusal:
        messages.warning(request, refusal.message)
        return redirect("settlements:run", run.pk)
    return file_response(archive.content, archive.name)


@portal_view
def lines(request: HttpRequest, member: Membership, pk: int) -> HttpResponse:
    viewer = Viewer(request, member)
    run = viewer.run(pk)
    form = LineFilter(request.GET)
    form.is_valid()  # a value that is not in a list is shown as an error and filters nothing
    found = selectors.find_lines(run, member.participant, **form.cleaned_data)
    page = viewer.paged(found)
    prefetch_related_objects(list(page), "supplier", "buyer")
    sums = {name: Sum(name) for name in MONEY}
    totals = [
        (label, found.filter(**{side: member.participant}).aggregate(**sums))
        for label, side in (("Всего по продаже", "supplier"), ("Всего по покупке", "buyer"))
    ]
    totals = [(label, total) for label, total in totals if total["amount"] is not None]
    return viewer.page("lines", "Строки расчёта", run, form=form, page=page, totals=totals)


@portal_view
def changes(request: HttpRequest, member: Membership, pk: int) -> HttpResponse:
    viewer, participant = Viewer(request, member), member.participant
    run = viewer.run(pk)
    if run.replaces is None:
        raise Http404
    added = differences(payments_of(run, participant), payments_of(run.replaces, participant))
    return viewer.page(
        "changes",
        "Что изменилось",
        run,
        dues=selectors.dues(run, added, participant),
        page=viewer.paged(changes_in(run, run.replaces, participant)),
    )


def explain(viewer: Viewer, pk: int, key: str) -> HttpResponse:
    run = viewer.run(pk)
    found = explanation_of(run, key, viewer.participant)
    if found is None:
        raise Http404
    return viewer.page("explanation", found.step.formula.title, run, explanation=found)
