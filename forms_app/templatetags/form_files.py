"""What the portal and the desk show of an application's files and signatures."""

from django import template
from django.conf import settings

from core.jsonio import Json
from documents.selectors import documents_for
from forms_app.models import Application, Revision
from forms_app.printing.services import how_signed, is_registered
from forms_app.signing.selectors import frozen_files, is_signed, signing_state

register = template.Library()


@register.inclusion_tag("forms_app/signing/_status.html")
def signing_status(application: Application) -> Json:
    return signing_state(application)


@register.simple_tag
def awaits_signatures(application: Application) -> bool:
    return settings.REQUIRE_CERTIFICATE and not is_signed(frozen_files(application))


@register.inclusion_tag("forms_app/signing/_verdicts.html")
def revision_signatures(revision: Revision) -> Json:
    files = frozen_files(revision.application, revision.draft_version)
    return {
        "how": how_signed(revision),
        "is_signed": is_signed(files),
        "files": [each for each in files if each.attempts],
    }


@register.inclusion_tag("forms_app/print/_documents.html")
def revision_documents(revision: Revision) -> Json:
    documents = list(documents_for(revision))
    return {
        "is_ready": is_registered(revision),
        "registered": [each for each in documents if not each.sender_id],
        "filed": [each for each in documents if each.sender_id],
    }
