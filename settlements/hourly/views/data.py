"""A participant's hourly data: its coverage, its uploads and its measuring points."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from core.errors import Refusal
from core.forms import errors_on
from core.imports import services as imports
from core.imports.importer import importer_of
from documents.responses import file_response
from registry.access import portal_view
from registry.models import Membership
from settlements.hourly import selectors
from settlements.hourly.forms import DataForm, MonthForm
from settlements.hourly.scope import Scope
from settlements.hourly.views import pages, points

PAGE_SIZE = 25
RECENT_UPLOADS = 10


@portal_view
def overview(request: HttpRequest, member: Membership) -> HttpResponse:
    scope = Scope(member.participant)
    form = MonthForm({"month": request.GET.get("month") or pages.last_month()})
    month = form.chosen(pages.last_month())
    versions = selectors.versions_near(scope, month.last_day)
    page = Paginator(versions, PAGE_SIZE).get_page(request.GET.get("page"))
    context = {
        "form": form,
        "month": month,
        "page": page,
        "rows": pages.summary_rows(scope, page, month),
        "batches": selectors.uploads_of(member.participant)[:RECENT_UPLOADS],
    }
    return render(request, "hourly/data.html", context)


@portal_view
def coverage(request: HttpRequest, member: Membership, code: str) -> HttpResponse:
    scope = Scope(member.participant)
    gtp = get_object_or_404(scope.gtps(), code=code)
    return render(request, "hourly/coverage.html", pages.coverage_context(request, scope, gtp))


@portal_view
def upload(request: HttpRequest, member: Membership) -> HttpResponse:
    member.require_editor()
    versions = selectors.versions_near(Scope(member.participant), timezone.localdate())
    form = DataForm(versions, initial=request.GET.dict())
    if (
        request.method == "POST"
        and (form := DataForm(versions, request.POST, request.FILES)).is_valid()
    ):
        with errors_on(form):
            batch = imports.receive(
                kind=selectors.UPLOAD_KIND,
                upload=form.cleaned_data["file"],
                parameters=form.cleaned_data | {"participant": member.participant.code},
                user=member.user,
                now=timezone.now(),
            )
            return redirect("hourly:batch", batch.pk)
    context = {"form": form, "importer": importer_of(selectors.UPLOAD_KIND)}
    return render(request, "hourly/upload.html", context)


@portal_view
def template(request: HttpRequest, member: Membership) -> HttpResponseBase:
    return file_response(importer_of(selectors.UPLOAD_KIND).template({}), "Почасовые данные.xlsx")


@portal_view
def batch(request: HttpRequest, member: Membership, pk: int) -> HttpResponse:
    found = get_object_or_404(selectors.uploads_of(member.participant), pk=pk)
    if request.method == "POST":
        decide = imports.confirm if "confirm" in request.POST else imports.cancel
        try:
            decide(batch=found, user=member.user, now=timezone.now())
        except Refusal as refusal:
            messages.error(request, refusal.message)
        return redirect("hourly:batch", pk)
    context = {"batch": found, "decide_url": request.path if member.can_edit else ""}
    return render(request, "hourly/batch.html", context)


@portal_view
def point(
    request: HttpRequest, member: Membership, code: str, pk: int | None = None
) -> HttpResponse:
    member.require_editor()
    back = reverse("hourly:coverage", args=[code])
    context = points.edit(request, Scope(member.participant), code, pk)
    if context is None:
        return redirect(back)
    return render(request, "hourly/point.html", context | {"back_url": back})
