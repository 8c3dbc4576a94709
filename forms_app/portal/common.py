"""What the portal's views share."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib import messages
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils import timezone

from core.errors import InputError, Refusal
from forms_app import selectors
from forms_app.models import Application
from forms_app.portal.outline import Outline
from registry.models import Membership


def own_application(member: Membership, pk: int) -> Application:
    return get_object_or_404(selectors.applications_of(member), pk=pk)


def outline_of(application: Application) -> Outline:
    """Its draft as it stands, or else its latest revision as it was submitted."""
    comments = [(each.path, each.text) for each in selectors.comments_to_applicant(application)]
    filed = application.revision.package if application.revision else None
    if application.is_editable:
        report = selectors.check_draft(application, timezone.now())
        return Outline(application.pk, application.draft, report.findings, comments, filed)
    return Outline(application.pk, filed, application.submitted.report.findings, comments, filed)


@contextmanager
def refusals_as_messages(request: HttpRequest) -> Iterator[None]:
    try:
        yield
    except (Refusal, InputError) as refusal:
        messages.error(request, str(refusal))
