"""Freezing a draft's forms, and taking the signatory's signatures on them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import chain

from django.db import transaction

from core.errors import InputError, Refusal
from core.files import Upload
from core.jobs import JobRun, job, perform
from core.models import Job
from core.tables import unpack
from documents.kinds import REGISTRATION_AUTHORITY
from documents.models import Signature
from documents.services import record_signature
from documents.services.demo import Flaw, demo_signature
from documents.services.files import store_bytes
from documents.signatures.envelope import read_envelopes
from documents.storage import sha256
from forms_app import selectors
from forms_app.models import Application, FrozenFile
from forms_app.printing.papers import Copy, Printer
from forms_app.printing.services import edition_of
from forms_app.rules import parse_package
from forms_app.services.steps import InvalidPackage, lock_own, require_version
from forms_app.services.submission import filed_package
from forms_app.signing.matching import match, named_after
from forms_app.signing.selectors import frozen_files, voided_files
from registry.models import Membership

MOST_MADE_AT_ONCE = 6
SPARE_UPLOADS = 20


@dataclass(frozen=True)
class Outcome:
    """What became of one uploaded file: a verdict on one of the forms, or else a problem."""

    upload: str
    form: FrozenFile | None = None
    signature: Signature | None = None
    problem: str = ""


def freeze_forms(
    *, application: Application, version: int, member: Membership, now: datetime
) -> Job:
    """Has the files of this version made, once. A draft with errors is not worth signing."""
    if not member.can_edit:
        member.require_signatory()
    with transaction.atomic():
        _open(application, member, version)
        report = selectors.check_draft(application, now)
        if not report.valid:
            raise InvalidPackage(report)
        made = freeze.enqueue(
            key=_job_key(application), now=now, application_id=application.pk, version=version
        )
    package = parse_package(application.draft)
    if len(package.forms_5) + len(package.forms_13zh) <= MOST_MADE_AT_ONCE:
        perform(made.pk, now)  # a person is waiting, and the worker may have a long queue
        made.refresh_from_db()
    return made


def freezing(application: Application) -> Job | None:
    return Job.objects.filter(name=freeze.name, key=_job_key(application)).first()


def _job_key(application: Application) -> str:
    return f"{application.pk}:{application.version}"


@job("forms.freeze", title="Файлы заявления для подписания")
def freeze(run: JobRun, *, application_id: int, version: int) -> None:
    _make_files(application_id, version, run.progress)


def _make_files(application_id: int, version: int, progress: Callable[[int, str], None]) -> None:
    current = Application.objects.filter(pk=application_id, version=version)
    application = current.first()
    if application is None or frozen_files(application):
        return
    # No two versions give the same bytes, so a signature fits one version only.
    copy = Copy(f"{application.participant.code}, черновик № {application.pk}, версия {version}")
    printer = Printer(filed_package(application.draft), edition_of(application.draft), copy)
    files = [
        FrozenFile(
            application=application,
            version=version,
            code=paper.kind.code,
            name=paper.name,
            title=paper.title,
            filename=f"{paper.name} (версия {version}){paper.suffix}",
            file=store_bytes(paper.content),
        )
        for paper in printer.whole_set(chain(printer.gems(), printer.spreadsheets()), progress)
    ]
    with transaction.atomic():
        application = current.select_for_update().first()
        if application and application.is_editable and not frozen_files(application):
            FrozenFile.objects.bulk_create(files)


def add_signatures(
    *,
    application: Application,
    version: int,
    uploads: Sequence[Upload],
    member: Membership,
    now: datetime,
) -> list[Outcome]:
    """Finds the form that each signature is for, whatever its name, and judges it."""
    forms = _signable(application, version, member)
    ours = {form.file_id for form in forms}
    brought = [file for upload in uploads for file in _unpacked(upload)]
    # People send back the whole folder, with the forms themselves in it.
    brought = [file for file in brought if sha256(file.content) not in ours] or brought
    if len(brought) > 2 * len(forms) + SPARE_UPLOADS:
        raise Refusal("Файлов намного больше, чем форм. Выберите только файлы подписей.")
    voided = voided_files(application)
    outcomes = []
    for upload in brought:
        try:
            form = _form_for(upload, forms, voided, now)
        except InputError as error:
            outcomes.append(Outcome(upload.name, problem=error.cause))
        else:
            outcomes.append(_judge(form, upload, member, now))
            forms.append(forms.pop(forms.index(form)))  # the next is likelier for another form
    return outcomes


def sign_for_demo(
    *, application: Application, version: int, flaw: Flaw, member: Membership, now: datetime
) -> list[Outcome]:
    def signature(form: FrozenFile) -> Upload:
        return demo_signature(
            file=form.file, member=member, authority_oid=REGISTRATION_AUTHORITY, now=now, flaw=flaw
        )

    forms = _signable(application, version, member)
    return [_judge(form, signature(form), member, now) for form in forms]


def _form_for(
    upload: Upload, forms: Sequence[FrozenFile], voided: Sequence[FrozenFile], now: datetime
) -> FrozenFile:
    envelopes = read_envelopes(upload.content)
    if form := match(upload.name, envelopes, forms, now):
        return form
    if old := match(upload.name, envelopes, voided, now):
        raise InputError(
            f"подписан файл «{old.filename}», но черновик с тех пор изменился. "
            "Скачайте файлы заново и подпишите их"
        )
    if named := named_after(upload.name, forms):
        return named[0]  # its verdict will say what is wrong
    raise InputError(
        "подпись не подходит ни к одному файлу этого заявления. Подписывайте файлы такими, "
        "какими они скачаны: не пересохраняйте их в Excel или программе для PDF"
    )


def _judge(form: FrozenFile, upload: Upload, member: Membership, now: datetime) -> Outcome:
    signature = record_signature(
        file=form.file,
        upload=upload,
        participant=member.participant,
        authority_oid=REGISTRATION_AUTHORITY,
        user=member.user,
        now=now,
    )
    return Outcome(upload.name, form, signature)


def _unpacked(upload: Upload) -> Iterable[Upload]:
    try:
        return unpack(upload)
    except InputError as error:
        raise error.at(upload.name) from None


@transaction.atomic
def _signable(application: Application, version: int, member: Membership) -> list[FrozenFile]:
    """The lock is not held while signatures are checked: an edit meanwhile just voids them."""
    member.require_signatory()
    _open(application, member, version)
    if forms := frozen_files(application):
        return forms
    raise Refusal("Сначала подготовьте и скачайте файлы для подписания.", "not_frozen")


def _open(application: Application, member: Membership, version: int) -> None:
    lock_own(application, member)
    if not application.is_editable:
        raise Refusal(f"{application} уже подано, и подписи к нему не добавляются.", "not_editable")
    require_version(application, version)
