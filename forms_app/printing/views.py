from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.views.decorators.http import require_GET, require_POST

from core.models.user import signed_in
from core.roles import ALL_STAFF
from documents.responses import file_response
from forms_app import selectors
from forms_app.models import Application
from forms_app.portal.common import own_application, refusals_as_messages
from forms_app.printing import services
from registry.access import portal_view
from registry.models import Membership


@require_GET
@portal_view
def preview(request: HttpRequest, member: Membership, pk: int) -> HttpResponse:
    application = own_application(member, pk)
    if application.is_editable:
        with refusals_as_messages(request):
            name = f"Черновик {application.title} (версия {application.version}).pdf"
            return file_response(services.preview(application), name)
    return redirect(application)


@require_POST
@portal_view
def export(request: HttpRequest, member: Membership, pk: int) -> HttpResponse:
    application = own_application(member, pk)
    return _archive(request, application) or redirect(application)


@require_POST
def staff_export(request: HttpRequest, pk: int) -> HttpResponse:
    signed_in(request).require_role(*ALL_STAFF)
    application = get_object_or_404(selectors.submitted_applications(), pk=pk)
    return _archive(request, application) or redirect(application.desk_url)


def _archive(request: HttpRequest, application: Application) -> HttpResponse | None:
    with refusals_as_messages(request):
        archive = services.export_application(
            application=application, actor=signed_in(request), now=timezone.now()
        )
        return file_response(archive, f"{application}.zip")
    return None
