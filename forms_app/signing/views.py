import io
import zipfile
from collections.abc import Sequence

from django.conf import settings
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_GET, require_POST

from core.text import plural, quoted
from documents.kinds import REGISTRATION_AUTHORITY
from documents.responses import file_response
from forms_app import selectors
from forms_app.portal.common import own_application, refusals_as_messages
from forms_app.portal.forms import VersionForm
from forms_app.signing import services
from forms_app.signing.forms import DemoSignatureForm, SignaturesForm
from forms_app.signing.selectors import frozen_files, signing_state
from registry.access import portal_view
from registry.models import Membership


@portal_view
def sign(request: HttpRequest, member: Membership, pk: int) -> HttpResponse:
    application, now = own_application(member, pk), timezone.now()
    if not application.is_editable:
        return redirect(application)
    shown = {"version": application.version}
    form = SignaturesForm(initial=shown)
    if request.method == "POST":
        member.require_signatory()
        if (form := SignaturesForm(request.POST, request.FILES)).is_valid():
            with refusals_as_messages(request):
                outcomes = services.add_signatures(
                    application=application, member=member, now=now, **form.cleaned_data
                )
                _tell(request, outcomes)
            return redirect("files:sign", pk)
    context = signing_state(application) | {
        "authority": REGISTRATION_AUTHORITY,
        "form": form,
        "demo_form": DemoSignatureForm(initial=shown, auto_id="demo_%s") if settings.DEMO else None,
        "job": services.freezing(application),
        "errors": selectors.check_draft(application, now).errors,
    }
    return render(request, "forms_app/signing/sign.html", context)


@require_POST
@portal_view
def freeze(request: HttpRequest, member: Membership, pk: int) -> HttpResponse:
    application = own_application(member, pk)
    if (form := VersionForm(request.POST)).is_valid():
        with refusals_as_messages(request):
            services.freeze_forms(
                application=application, member=member, now=timezone.now(), **form.cleaned_data
            )
    return redirect("files:sign", pk)


@require_POST
@portal_view
def sign_for_demo(request: HttpRequest, member: Membership, pk: int) -> HttpResponse:
    application = own_application(member, pk)
    if (form := DemoSignatureForm(request.POST)).is_valid():
        with refusals_as_messages(request):
            outcomes = services.sign_for_demo(
                application=application, member=member, now=timezone.now(), **form.cleaned_data
            )
            _tell(request, outcomes)
    return redirect("files:sign", pk)


@require_GET
@portal_view
def download(request: HttpRequest, member: Membership, pk: int, number: int) -> HttpResponse:
    application = own_application(member, pk)
    form = get_object_or_404(application.frozen_files, pk=number)
    with refusals_as_messages(request):
        return file_response(form.file.read(), form.filename)
    return redirect("files:sign", pk)


@require_GET
@portal_view
def download_all(request: HttpRequest, member: Membership, pk: int, version: int) -> HttpResponse:
    forms = frozen_files(own_application(member, pk), version)
    if not forms:
        raise Http404
    with refusals_as_messages(request):
        output = io.BytesIO()
        with zipfile.ZipFile(output, "w") as archive:
            for form in forms:
                archive.writestr(form.filename, form.file.read())
        return file_response(output.getvalue(), f"Формы для подписания (версия {version}).zip")
    return redirect("files:sign", pk)


def _tell(request: HttpRequest, outcomes: Sequence[services.Outcome]) -> None:
    verdicts = [each.signature.is_valid for each in outcomes if each.signature]
    if accepted := verdicts.count(True):
        count = plural(accepted, "подпись принята", "подписи приняты", "подписей принято")
        messages.success(request, f"{count}.")
    if refused := verdicts.count(False):
        count = plural(refused, "подпись не принята", "подписи не приняты", "подписей не принято")
        messages.error(request, f"{count}. Причина указана у каждой формы.")
    for each in outcomes:
        if each.problem:
            messages.error(request, f"Файл {quoted(each.upload)}: {each.problem}.")
