"""A draft's preview, and the documents of a submitted revision."""

from collections.abc import Callable, Iterator
from datetime import datetime
from functools import partial
from itertools import chain

from core.dates import format_date, format_moment
from core.errors import Refusal
from core.files import Upload
from core.models import User
from documents.kinds import DocumentKind
from documents.models import StoredFile
from documents.selectors import documents_for
from documents.services import export_bundle, file_document, issue_document
from forms_app import selectors
from forms_app.models import Application, Channel, Revision
from forms_app.printing import kinds
from forms_app.printing.papers import Copy, Printer
from forms_app.rules import Edition, edition_on, parse_package
from forms_app.signing.selectors import frozen_files, is_signed

# A preview is made while the person waits. Submitted forms have no such limit.
MOST_PREVIEWED = 60


def edition_of(draft: object) -> Edition:
    return edition_on(parse_package(draft).date, selectors.rules_context())


def preview(application: Application) -> bytes:
    copy = Copy(f"Черновик, версия {application.version}", is_draft=True)
    printer = Printer(application.draft, edition_of(application.draft), copy)
    if len(printer.package.forms_5) + len(printer.package.forms_13zh) > MOST_PREVIEWED:
        raise Refusal(
            f"В заявлении больше {MOST_PREVIEWED} форм, и один PDF из них собирался бы слишком "
            "долго. Каждую форму можно получить отдельным файлом на странице подписания."
        )
    return printer.preview()


def is_registered(revision: Revision) -> bool:
    """The inventory is the last to be archived."""
    return documents_for(revision).filter(code=kinds.INVENTORY.code, sender=None).exists()


def register_forms(
    *, revision: Revision, now: datetime, progress: Callable[[int, str], None] = lambda *_: None
) -> None:
    """Archives what the applicant filed, and then the operator's signed copy of each form."""
    if is_registered(revision):
        return
    application = revision.application
    prefix = f"{application.number} ред. {revision.number}"
    copy = Copy(str(revision), receipt=_receipt(revision))
    on_media = revision.channel == Channel.MEDIA
    printer = Printer(revision.package, Edition(revision.edition), copy, on_media)
    for kind, name, title, filename, render in _filed(revision, printer, prefix):
        file_document(
            kind=kind,
            key=f"filed:{revision.pk}:{name}",
            sender=application.participant,
            title=title,
            filename=filename,
            render=render,
            subject=revision,
            now=now,
        )
    for paper in printer.whole_set(chain(printer.gems(), printer.passports()), progress):
        issue_document(
            kind=paper.kind,
            key=f"registered:{revision.pk}:{paper.name}",
            recipient=application.participant,
            title=paper.title,
            filename=f"{prefix} {paper.name}.pdf",
            render=partial(bytes, paper.content),
            subject=revision,
            now=now,
        )


def _filed(
    revision: Revision, printer: Printer, prefix: str
) -> Iterator[tuple[DocumentKind, str, str, str, Callable[[], bytes]]]:
    """Each file that the signatory signed, and form 13Ж as a spreadsheet in any case."""
    files = frozen_files(revision.application, revision.draft_version)
    signed = {each.name: each for each in files if each.accepted}
    for each in signed.values():
        yield kinds.BY_CODE[each.code], each.name, each.title, each.filename, each.file.read
    for paper in printer.spreadsheets():
        if paper.name not in signed:
            filename = f"{prefix} {paper.name}{paper.suffix}"
            yield paper.kind, paper.name, paper.title, filename, partial(bytes, paper.content)


def how_signed(revision: Revision) -> str:
    if revision.channel == Channel.MEDIA:
        return f"Получено на материальном носителе {format_date(revision.received_on)}."
    if is_signed(frozen_files(revision.application, revision.draft_version)):
        return "Все формы подписаны электронной подписью заявителя с сертификатом."
    return (
        f"Подачу подтвердил подписант в личном кабинете, без сертификата: {revision.submitted_by}."
    )


def _receipt(revision: Revision) -> tuple[str, ...]:
    registered = f"{revision}. Зарегистрировано {format_moment(revision.submitted_at)}."
    return registered, how_signed(revision)


def export_application(*, application: Application, actor: User, now: datetime) -> bytes:
    """Every revision's documents and attachments. Who may see them is the caller's check."""
    revisions = list(application.revisions.all())
    if not revisions:
        raise Refusal("Архив выгружается после подачи заявления.")
    if not all(map(is_registered, revisions)):
        raise Refusal("Документы заявления ещё готовятся. Повторите через минуту.", "not_ready")
    attached = {
        (entry["sha256"], entry["filename"]): revision.number
        for revision in reversed(revisions)
        for entry in filter(None, (*revision.package["attachments"], revision.source))
    }
    return export_bundle(
        title=f"{application}, {application.participant}",
        documents=[document for revision in revisions for document in documents_for(revision)],
        attachments=(
            Upload(f"ред. {number} {name}", StoredFile.objects.get(pk=sha256).read())
            for (sha256, name), number in attached.items()
        ),
        subject=application,
        actor=actor,
        now=now,
    )
