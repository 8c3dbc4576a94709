from functools import cache

from django.utils import timezone

from core.files import Upload
from core.roles import StaffRole
from documents import services
from documents.kinds import DEBT_AUTHORITY, DocumentKind
from documents.pdf import render_pdf
from documents.services.trust import add_trust
from tests import factories
from tests.documents.pki import OID

STATEMENT = DocumentKind("CFR_DEBT_LICENCE", "Справка о задолженности", 5, DEBT_AUTHORITY)
FORM = DocumentKind("GTP_FORMA13J_WEB", "Форма 13Ж", None, OID)


@cache
def blank_pdf():
    return render_pdf("documents/print/base.html", {"title": "Справка"})


def issue(participant, content=b"workbook", filename="Справка.xlsx", **fields):
    defaults = {
        "kind": STATEMENT,
        "key": f"{participant.pk}:{filename}",
        "recipient": participant,
        "title": "Справка за январь",
        "render": lambda: content,
        "subject": participant,
        "now": timezone.now(),
    }
    return services.issue_document(filename=filename, **defaults | fields)


def file_form(participant, content=b"form", filename="Форма 13Ж.xlsx"):
    return services.file_document(
        kind=FORM,
        key=f"{participant.pk}:{filename}",
        sender=participant,
        title="Форма 13Ж",
        filename=filename,
        render=lambda: content,
        subject=participant,
        now=timezone.now(),
    )


def administrator():
    return factories.staff(StaffRole.ADMINISTRATOR)


def trust(content):
    return add_trust(upload=Upload("roots.pem", content), actor=administrator(), now=timezone.now())


def sign_form(document, content):
    """Brings a signature for a filed form, as its sender's signatory would."""
    return services.record_signature(
        file=document.file,
        upload=Upload("form.sig", content),
        participant=document.sender,
        authority_oid=document.authority_oid,
        user=factories.member(document.sender).user,
        now=timezone.now(),
    )
