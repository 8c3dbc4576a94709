"""Workbooks out, and files in: first a preview with the findings, then a confirmation."""

from uuid import uuid4

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_GET

from core.dates import moscow_date
from core.files import Upload
from core.forms import errors_on
from core.jsonio import Json
from documents.responses import file_response
from forms_app import selectors, services
from forms_app.excel import blank_13zh, read_package_file, write_package
from forms_app.excel.forms import ConfirmationForm, FileForm
from forms_app.excel.merging import merged
from forms_app.excel.package_file import ALONE
from forms_app.models import Application
from forms_app.portal.common import own_application, refusals_as_messages
from forms_app.portal.starting import blank_draft
from forms_app.rules import label_for
from forms_app.rules.vocabulary import Purpose
from registry.access import portal_view
from registry.models import Membership

MOST_FINDINGS_SHOWN = 200


@require_GET
@portal_view
def blank_workbook(request: HttpRequest, member: Membership) -> HttpResponse:
    draft = _blank(member)
    draft["form_3b1"]["groups"] = []
    return file_response(write_package(draft), "Заявление (шаблон).xlsx")


@require_GET
@portal_view
def blank_passport(request: HttpRequest, member: Membership) -> HttpResponse:
    return file_response(blank_13zh(), "Форма 13Ж (шаблон).xlsx")


@require_GET
@portal_view
def workbook(request: HttpRequest, member: Membership, pk: int) -> HttpResponse:
    application = own_application(member, pk)
    data = application.draft if application.is_editable else application.submitted.package
    with refusals_as_messages(request):
        return file_response(write_package(data), f"{application} {application.title}.xlsx")
    return redirect(application)


@portal_view
def load(request: HttpRequest, member: Membership, pk: int | None = None) -> HttpResponse:
    """Into the draft `pk`, or else into a new one."""
    application = None if pk is None else own_application(member, pk)
    member.require_editor()
    if application and not application.is_editable:
        return redirect(application)
    if "package" in request.POST:
        return _confirm(request, member, application)
    form = FileForm(request.POST, request.FILES) if request.method == "POST" else FileForm()
    context: Json = {"application": application, "form": form}
    if form.is_valid():
        with errors_on(form):
            context |= _preview(form.cleaned_data["file"], member, application)
    return render(request, "forms_app/excel/load.html", context)


def _preview(upload: Upload, member: Membership, application: Application | None) -> Json:
    file, context = read_package_file(upload), selectors.rules_context()
    data = merged(application.draft if application else _blank(member), file, context)
    if file.is_whole:
        report = selectors.check_for(member.participant, data, timezone.now(), application)
        report = file.located(report)
    else:
        report = file.check(context)
    findings = (*report.errors, *report.warnings)[:MOST_FINDINGS_SHOWN]
    confirmation = {
        "package": ConfirmationForm.packed(data),
        "version": application.version if application else 0,
        "key": uuid4().hex,
    }
    return {
        "filename": upload.name,
        "data": data,
        "report": report,
        "note": "" if file.is_whole else ALONE,
        "findings": [(finding, label_for(finding.path)) for finding in findings],
        "confirmation": ConfirmationForm(initial=confirmation),
    }


def _confirm(
    request: HttpRequest, member: Membership, application: Application | None
) -> HttpResponse:
    form, now = ConfirmationForm(request.POST), timezone.now()
    if not form.is_valid():
        messages.error(request, "Страница устарела. Загрузите файл ещё раз.")
        return redirect(request.path)
    data, version, key = (form.cleaned_data[name] for name in ("package", "version", "key"))
    with refusals_as_messages(request):
        if application:
            services.save_draft(
                application=application, data=data, version=version, member=member, now=now
            )
        else:
            application = services.create_draft(member=member, data=data, now=now, key=key)
        messages.success(request, "Данные из файла перенесены в черновик.")
        return redirect(application)
    return redirect(request.path)


def _blank(member: Membership) -> Json:
    return blank_draft(member.participant, Purpose.NEW, moscow_date(timezone.now()))
