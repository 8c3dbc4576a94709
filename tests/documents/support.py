from functools import cache

from django.utils import timezone

from documents import services
from documents.kinds import DEBT_AUTHORITY, DocumentKind
from documents.pdf import render_pdf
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
