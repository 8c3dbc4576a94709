"""One set of pages for every flow: choose, download, upload, read the result."""

from urllib.parse import urlencode

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst

from core.errors import InputError
from documents.responses import file_response
from registry.access import portal_view
from registry.models import Membership
from settlements.calculators.flow import Case, Flow
from settlements.calculators.flow.blank import write_book
from settlements.hourly import selectors
from settlements.hourly.flows import all_flows
from settlements.hourly.forms import CaseForm, WorkbookForm
from settlements.hourly.models import Calculation
from settlements.hourly.presentation import known_values
from settlements.hourly.scope import Scope
from settlements.hourly.services.calculations import calculate
from settlements.hourly.views import pages

PAGE_SIZE = 25


@portal_view
def index(request: HttpRequest, member: Membership) -> HttpResponse:
    versions = selectors.versions_near(Scope(member.participant), timezone.localdate())
    saved = selectors.calculations_of(member.participant)
    context = {
        "flows": [f for f in all_flows().values() if any(selectors.suits(f, v) for v in versions)],
        "page": Paginator(saved, PAGE_SIZE).get_page(request.GET.get("page")),
    }
    return render(request, "hourly/index.html", context)


@portal_view
def new(request: HttpRequest, member: Membership, slug: str) -> HttpResponse:
    member.require_editor()
    flow, form, case = _chosen(request, member, slug)
    if case is None or "change" in request.GET:
        return render(request, "hourly/choose.html", {"flow": flow, "form": form})
    posted = request.method == "POST"
    upload = WorkbookForm(request.POST, request.FILES) if posted else WorkbookForm()
    problems: tuple[InputError, ...] = ()
    if upload.is_valid():
        try:
            return redirect(
                calculate(
                    member=member,
                    flow=flow,
                    code=form.cleaned_data["code"],
                    period=case.period,
                    upload=upload.cleaned_data["file"],
                    now=timezone.now(),
                )
            )
        except InputError as error:
            problems = error.problems
    context = {
        "flow": flow,
        "case": case,
        "known": known_values(flow, case),
        "form": upload,
        "problems": problems,
    }
    return render(request, "hourly/fill.html", context)


@portal_view
def workbook(request: HttpRequest, member: Membership, slug: str) -> HttpResponseBase:
    member.require_editor()
    flow, form, case = _chosen(request, member, slug)
    if case is None:
        return render(request, "hourly/choose.html", {"flow": flow, "form": form})
    content = write_book(flow, case, flow.prefill(case))
    return file_response(content, f"{slug}-{case.gtp}-{case.period.first.day}.xlsx")


@portal_view
def calculation(request: HttpRequest, member: Membership, pk: int) -> HttpResponse:
    saved = _saved(member, pk)
    if request.headers.get("HX-Target") == "documents":
        return render(request, "hourly/_documents.html", pages.documents_context(saved))
    again = reverse("hourly:new", args=[saved.slug]) + "?" + urlencode(CaseForm.query_for(saved))
    context = pages.calculation_context(saved) | {"again_url": again}
    return render(request, "hourly/calculation.html", context)


@portal_view
def snapshot(request: HttpRequest, member: Membership, pk: int) -> HttpResponseBase:
    return pages.snapshot_file(_saved(member, pk))


@portal_view
def filled_workbook(request: HttpRequest, member: Membership, pk: int) -> HttpResponseBase:
    saved = _saved(member, pk)
    try:
        case = selectors.case_of(saved, timezone.localdate())
        content = write_book(saved.flow, case, saved.flow.to_book(saved.snapshot, case))
    except InputError as error:
        messages.error(request, f"Повторить этот расчёт нельзя: {error}.")
        return redirect(saved)
    return file_response(content, f"{saved.filename}-data.xlsx")


def _saved(member: Membership, pk: int) -> Calculation:
    return get_object_or_404(selectors.calculations_of(member.participant).defer(None), pk=pk)


def _chosen(
    request: HttpRequest, member: Membership, slug: str
) -> tuple[Flow, CaseForm, Case | None]:
    if (flow := all_flows().get(slug)) is None:
        raise Http404
    today = timezone.localdate()
    versions = selectors.versions_near(Scope(member.participant), today)
    form = CaseForm(flow, versions, request.GET if "code" in request.GET else None)
    if not form.is_valid():
        return flow, form, None
    try:
        case = selectors.case_for(
            participant=member.participant,
            flow=flow,
            code=form.cleaned_data["code"],
            period=form.period,
            today=today,
        )
        flow.sheets(case)
    except InputError as error:
        form.add_error(None, f"{capfirst(str(error))}.")
        return flow, form, None
    return flow, form, case
