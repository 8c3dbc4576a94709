"""The files that go with an application."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache

from core.forms import errors_on
from core.text import quoted
from documents.responses import file_response
from forms_app import selectors, services
from forms_app.models import Application
from forms_app.portal.answers import files_of
from forms_app.portal.common import outline_of, own_application, refusals_as_messages
from forms_app.portal.forms import AttachmentUploadForm, RemovalForm
from forms_app.portal.outline import ATTACHMENTS
from forms_app.rules.completion import well_shaped
from forms_app.services.drafts import file_name
from registry.access import portal_view
from registry.models import Membership


@never_cache
@portal_view
def attachments(request: HttpRequest, member: Membership, pk: int) -> HttpResponse:
    application = own_application(member, pk)
    member.require_editor()
    if "index" in request.POST:
        if (removal := RemovalForm(request.POST)).is_valid():
            with refusals_as_messages(request):
                services.detach(
                    application=application,
                    member=member,
                    now=timezone.now(),
                    **removal.cleaned_data,
                )
                messages.success(request, "Файл убран из заявления.")
        return redirect(request.path)

    goes_on = "continue" in request.POST
    if goes_on and not request.FILES:
        return redirect("applications:check", pk)
    outline = outline_of(application)
    remarks = outline.remarks_on(ATTACHMENTS)
    groups = outline.package.named_groups.values()
    # The ГТП that still lacks a passport is the likeliest to be getting one.
    lacking = {remark.path for remark in remarks}
    likeliest = max(groups, key=lambda group: group.path in lacking, default=None)
    initial = {"version": application.version, "gtp_name": likeliest and likeliest.name}
    names = [str(group.name) for group in groups]
    posted = (request.POST, request.FILES) if request.method == "POST" else ()
    form = AttachmentUploadForm(*posted, gtp_names=names, initial=initial)
    if form.is_valid():
        with errors_on(form):
            messages.success(request, _attach(application, member, form))
            return redirect("applications:check" if goes_on else "applications:attachments", pk)
    if not application.is_editable:
        if form.is_bound:
            status = application.stage.label
            messages.error(request, f"Файл не приложен: заявление уже в статусе «{status}».")
        return redirect(application)
    context = {
        "title": "Приложения",
        "lead": "Формы 3Б1, 5, 13Ж и опись прикладывать не нужно: мы подготовим их сами.",
        "application": application,
        "outline": outline,
        "remarks": remarks,
        "files": files_of(outline),
        "form": form,
    }
    return render(request, "forms_app/portal/attachments.html", context)


@portal_view
def download(request: HttpRequest, member: Membership, pk: int, sha256: str) -> HttpResponse:
    application = own_application(member, pk)
    found = selectors.named_file(application, sha256, with_draft=True)
    if found is None:
        raise Http404
    name, file = found
    with refusals_as_messages(request):
        return file_response(file.read(), name)
    return redirect(application)


def _attach(application: Application, member: Membership, form: AttachmentUploadForm) -> str:
    given = form.cleaned_data
    name = file_name(given["upload"].name)
    places = [
        (entry.get("form"), entry.get("gtp_name") or "", entry.get("filename"))
        for entry in well_shaped(application.draft)["attachments"]
    ]
    place = (given["form"], given["gtp_name"], name)
    replaces = places.index(place) if place in places else None
    services.attach(
        application=application,
        replaces=replaces,
        # A new file takes nothing from what colleagues have saved since the page was opened.
        version=application.version if replaces is None else given["version"],
        upload=given["upload"],
        form=given["form"],
        gtp_name=given["gtp_name"],
        member=member,
        now=timezone.now(),
    )
    return f"Файл {quoted(name)} {'приложен' if replaces is None else 'заменён'}."
