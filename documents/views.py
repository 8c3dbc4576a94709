"""A participant's documents, downloads for them and for staff, and the public check."""

import logging
import threading
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from core.errors import Refusal
from core.fields import matching
from core.forms import errors_on
from core.jsonio import Json
from core.models import signed_in
from documents import selectors, services
from documents.forms import VerifyForm
from documents.models import Document
from documents.responses import file_response, signature_response
from documents.signatures.cms import Demands
from registry.access import portal_view
from registry.models import Membership

logger = logging.getLogger(__name__)

PAGE_SIZE = 50
# Anybody may ask for a check, so checks never get to occupy all of the server's threads.
_public_checks = threading.BoundedSemaphore(2)


def _document_view(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Passes the document if the user may see it, and owns up to a fault of the archive."""

    @wraps(view)
    def scoped(request: HttpRequest, pk: int, **arguments: Any) -> HttpResponse:
        found = get_object_or_404(selectors.visible_to(request.user), pk=pk)
        try:
            return view(request, found, **arguments)
        except Refusal as refusal:
            logger.error("Document %s is unavailable: %s", pk, refusal.message)
            context = {"document": found, "cause": refusal.message}
            return render(request, "documents/unavailable.html", context, status=503)

    return scoped


@portal_view
def document_list(request: HttpRequest, member: Membership) -> HttpResponse:
    query, kind = request.GET.get("q", ""), request.GET.get("kind", "")
    is_sent = request.GET.get("box") == "sent"
    documents = selectors.documents_of(member.participant).filter(sender__isnull=not is_sent)
    kinds = dict(documents.order_by("kind").values_list("code", "kind").distinct())
    found = documents.filter(matching(query, "search"))
    found = found.filter(code=kind) if kind in kinds else found
    page = Paginator(found, PAGE_SIZE).get_page(request.GET.get("page"))
    context = {"page": page, "query": query, "kind": kind, "kinds": kinds, "is_sent": is_sent}
    return render(request, "documents/list.html", context)


@require_safe
@_document_view
def document(request: HttpRequest, found: Document) -> HttpResponse:
    if signed_in(request).is_staff:
        return redirect("admin:documents_document_change", found.pk)
    checks = selectors.checked_signatures(found, timezone.now())
    return render(request, "documents/detail.html", {"document": found, "checks": checks})


@require_safe
@_document_view
def download(request: HttpRequest, found: Document) -> HttpResponse:
    return file_response(found.file.read(), found.filename)


@require_safe
@_document_view
def signature(request: HttpRequest, found: Document, number: int) -> HttpResponse:
    return signature_response(found, number)


@require_POST
@_document_view
def export(request: HttpRequest, found: Document) -> HttpResponse:
    archive = services.export_bundle(
        title=found.title,
        documents=[found],
        subject=found,
        actor=signed_in(request),
        now=timezone.now(),
    )
    return file_response(archive, f"{found.filename}.zip")


@login_not_required
def verify(request: HttpRequest) -> HttpResponse:
    """It judges the uploaded bytes alone: nothing is stored, or looked up in the archive."""
    form = VerifyForm(request.POST, request.FILES) if request.method == "POST" else VerifyForm()
    context: Json = {"form": form}
    if form.is_valid():
        with errors_on(form):
            context |= {"report": _check(form), "name": form.cleaned_data["file"].name}
    return render(request, "documents/verify.html", context)


def _check(form: VerifyForm) -> Json:
    from documents.signatures.verify import verify  # pyHanko is slow to import

    if not _public_checks.acquire(blocking=False):
        raise Refusal("Сейчас идут другие проверки. Повторите через минуту.")
    try:
        demands = Demands(selectors.installation_trust(), timezone.now())
        return verify(form.cleaned_data["file"], form.cleaned_data["signature"], demands).as_json()
    finally:
        _public_checks.release()


@login_not_required
@require_safe
def trust(request: HttpRequest) -> HttpResponse:
    return file_response(selectors.installation_trust().pem, "trust.pem")
