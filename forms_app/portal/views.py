"""An application as a whole: the list, the start, the task list, submission and after."""

from typing import Any
from uuid import uuid4

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from core.dates import format_date
from core.fields import matching
from core.forms import errors_on
from forms_app import selectors, services
from forms_app.models import Application
from forms_app.portal.answers import answers_of, files_of
from forms_app.portal.common import outline_of, own_application, refusals_as_messages
from forms_app.portal.forms import StartForm, VersionForm, WithdrawalForm
from forms_app.portal.outline import page_url
from forms_app.portal.starting import amendment_of, blank_draft
from forms_app.rules import complete, parse_package
from forms_app.rules.editing import add_form_5
from forms_app.rules.vocabulary import Purpose
from forms_app.workflow import EDITABLE, UNDECIDED, WITH_OPERATOR, Status
from registry.access import portal_view
from registry.models import Membership
from registry.rules.vocabulary import GtpKind
from registry.selectors import held_by

PAGE_SIZE = 50
TABS = {
    "": ("Все", tuple(Status)),
    "ours": ("В работе у нас", EDITABLE),
    "operator": ("У оператора", WITH_OPERATOR),
    "closed": ("Завершённые", (Status.APPROVED, Status.REJECTED, Status.WITHDRAWN)),
}


@portal_view
def application_list(request: HttpRequest, member: Membership) -> HttpResponse:
    tab, query = request.GET.get("show", ""), request.GET.get("q", "")
    tab = tab if tab in TABS else ""
    own = selectors.applications_of(member).defer("draft")
    found = own.filter(matching(query, "search"), status__in=TABS[tab][1])
    page = Paginator(found, PAGE_SIZE).get_page(request.GET.get("page"))
    tabs = {key: label for key, (label, _) in TABS.items()}
    return _show(request, "list", page=page, query=query, tab=tab, tabs=tabs)


@portal_view
def start(request: HttpRequest, member: Membership) -> HttpResponse:
    member.require_editor()
    participant, today = member.participant, timezone.localdate()
    held = held_by(participant, today).filter(gtp__kind=GtpKind.GENERATION)
    # The key makes «back, then create again» lead to the draft that already exists.
    initial = {"key": uuid4().hex, "purpose": Purpose.NEW.value}
    form = StartForm(request.POST or None, initial=initial, held=held)
    if form.is_valid():
        purpose, version = Purpose(form.cleaned_data["purpose"]), form.cleaned_data["gtp"]
        application = services.create_draft(
            member=member,
            data=amendment_of(version, participant, today)
            if version
            else blank_draft(participant, purpose, today),
            key=f"{form.cleaned_data['key']}:{purpose}:{version and version.pk}",
            now=timezone.now(),
        )
        return redirect("applications:form_3b1", application.pk)
    return _show(request, "start", form=form, holds_any=held.exists())


@never_cache
@portal_view
def detail(request: HttpRequest, member: Membership, pk: int) -> HttpResponse:
    application = own_application(member, pk)
    outline = outline_of(application)
    revisions = application.revisions.defer("package", "findings").order_by("-number")
    context: dict[str, Any] = {
        "application": application,
        "outline": outline,
        "events": list(selectors.events_of(application)),
        "revisions": list(revisions),
        "may_withdraw": member.can_sign and application.status in UNDECIDED,
        "key": uuid4().hex,
    }
    if application.is_editable:
        return _show(request, "tasks", **context)
    codes = selectors.registered_by(application).values_list("code", flat=True)
    held = held_by(member.participant, timezone.localdate()).filter(gtp__code__in=codes)
    return _show(
        request,
        "submitted",
        **context,
        answers=list(answers_of(outline)),
        files=files_of(outline),
        registered=codes,
        held=set(held.values_list("gtp__code", flat=True)),
    )


@require_POST
@portal_view
def add_form(request: HttpRequest, member: Membership, pk: int) -> HttpResponse:
    application = own_application(member, pk)
    member.require_editor()
    groups = {group.path: group for group in parse_package(application.draft).named_groups.values()}
    form, group = VersionForm(request.POST), groups.get(request.POST.get("form_5", ""))
    if form.is_valid():
        with refusals_as_messages(request):
            data = add_form_5(application.draft, group) if group else complete(application.draft)
            services.save_draft(
                application=application,
                data=data,
                member=member,
                now=timezone.now(),
                **form.cleaned_data,
            )
            if group:
                return redirect(page_url(pk, f"forms_5[{len(application.draft['forms_5']) - 1}]"))
    return redirect(application)


@never_cache
@portal_view
def check(request: HttpRequest, member: Membership, pk: int) -> HttpResponse:
    application = own_application(member, pk)
    if request.method == "POST":
        member.require_signatory()
        if (form := VersionForm(request.POST)).is_valid():
            with refusals_as_messages(request):
                services.submit(
                    application=application, member=member, now=timezone.now(), **form.cleaned_data
                )
                messages.success(request, _receipt(application))
                return redirect(application)
        return redirect("applications:check", pk)
    if not application.is_editable:
        return redirect(application)
    outline = outline_of(application)
    return _show(
        request,
        "check",
        title="Проверка и подача",
        lead="Перечитайте заявление: оператор получит его в таком виде.",
        application=application,
        outline=outline,
        answers=list(answers_of(outline)),
        files=files_of(outline),
    )


@require_POST
@portal_view
def copy(request: HttpRequest, member: Membership, pk: int) -> HttpResponse:
    made = services.copy_application(
        application=own_application(member, pk),
        member=member,
        key=request.POST.get("key", ""),
        now=timezone.now(),
    )
    messages.success(request, "Создана копия с сегодняшней датой. Исходящий номер укажите заново.")
    return redirect(made)


@portal_view
def delete(request: HttpRequest, member: Membership, pk: int) -> HttpResponse:
    application = own_application(member, pk)
    member.require_editor()
    if request.method != "POST":
        return _show(request, "delete", application=application)
    with refusals_as_messages(request):
        services.delete_draft(application=application, member=member, now=timezone.now())
        messages.success(request, "Черновик удалён.")
        return redirect("applications:list")
    return redirect(application)


@portal_view
def withdraw(request: HttpRequest, member: Membership, pk: int) -> HttpResponse:
    application = own_application(member, pk)
    member.require_signatory()
    form = WithdrawalForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with errors_on(form):
            services.withdraw(
                application=application, member=member, now=timezone.now(), **form.cleaned_data
            )
            messages.success(request, f"{application} отозвано.")
            return redirect(application)
    return _show(request, "withdraw", application=application, form=form)


def _receipt(application: Application) -> str:
    due = (
        f" Срок рассмотрения — до {format_date(application.due_on)}." if application.due_on else ""
    )
    return f"Заявление подано, его номер — {application.number}.{due}"


def _show(request: HttpRequest, template: str, **context: Any) -> HttpResponse:
    return render(request, f"forms_app/portal/{template}.html", context)
