"""Handing an application to the operator, and taking it back."""

from collections.abc import Sequence
from datetime import date, datetime

from django.conf import settings
from django.db import IntegrityError, transaction

from core import audit
from core.dates import format_date, moscow_date
from core.errors import InputError, Refusal
from core.files import Upload
from core.jsonio import Json
from core.models import User, next_number, working_calendar
from core.roles import StaffRole
from core.text import fold, quoted
from forms_app import selectors, workflow
from forms_app.equipment import sngo_units, units_of_forms_5
from forms_app.models import Application, Channel, Claim, Revision
from forms_app.printing.jobs import register
from forms_app.rules import Package, edition_on, parse_package
from forms_app.rules.completion import normalised, well_shaped
from forms_app.rules.package import Attachment
from forms_app.rules.schema import Part, fields_of
from forms_app.rules.vocabulary import AttachmentForm
from forms_app.services import drafts
from forms_app.services.steps import InvalidPackage, lock, lock_own, move, require_version, written
from forms_app.signing.selectors import require_signatures
from forms_app.workflow import DRAFT, RETURNED, SUBMIT, WITH_OPERATOR, WITHDRAW
from registry.models import Membership, Participant

MEDIA_CLERKS = (StaffRole.REVIEWER, StaffRole.REGISTRAR)


@transaction.atomic
def submit(
    *, application: Application, version: int, member: Membership, now: datetime
) -> Revision:
    """Freezes the draft that the signatory previewed. Asked again, it returns that revision."""
    member.require_signatory()
    lock_own(application, member)
    if application.status in WITH_OPERATOR and application.submitted.draft_version == version:
        return application.submitted
    workflow.transition(SUBMIT, application.stage)
    require_version(application, version)
    require_signatures(application, now)
    return _file(application, member.user, now, received_on=moscow_date(now))


@transaction.atomic
def withdraw(
    *, application: Application, member: Membership, now: datetime, reason: str = ""
) -> Application:
    member.require_signatory()
    lock_own(application, member)
    move(
        application,
        workflow.transition(WITHDRAW, application.stage),
        member.user,
        written(reason),
        now,
    )
    return application


@transaction.atomic
def enter_from_media(
    *,
    participant: Participant,
    data: Json,
    source: Upload,
    files: Sequence[Upload] = (),
    received_on: date,
    user: User,
    now: datetime,
    key: str = "",
    corrects: Application | None = None,
) -> Application:
    """Files a package that came on physical media: a new application, or a returned one's revision.

    `data` is what was read from `source`. The deadline runs from `received_on`.
    """
    user.require_role(*MEDIA_CLERKS)
    if received_on > moscow_date(now):
        raise Refusal("День получения носителя ещё не наступил.")
    if (dated := parse_package(data).date) and dated > received_on:
        raise Refusal(f"Заявление датировано {format_date(dated)}, позже дня получения носителя.")
    if corrects:
        lock(application := corrects)
        if application.status != RETURNED or application.participant != participant:
            raise Refusal("Новую редакцию можно внести только в заявление на доработке.")
        if received_on < application.submitted.received_on:
            raise Refusal("Новая редакция не может быть получена раньше предыдущей.")
    else:
        application, created = drafts.start(participant, {}, user, now, key and f"media:{key}")
        if not created:
            return application
    drafts.put(application, _with_files(application, data, files), user, now)
    _file(application, user, now, received_on, source=drafts.keep_file(application, source))
    return application


def filed_package(draft: Json) -> Json:
    """What a revision holds of a draft: the forms' own fields, each in its one spelling."""
    return _own_fields(normalised(draft), Package)


def _own_fields(data: Json, part: type[Part]) -> Json:
    kept = {key: data[key] for key in drafts.FILE_KEYS if part is Attachment and key in data}
    for name, field in fields_of(part).items():
        if (value := data.get(name)) is None:
            continue
        if field.part and isinstance(value, list):
            value = [_own_fields(row, field.part) for row in value]
        elif field.part:
            value = _own_fields(value, field.part)
        kept[name] = value
    return kept


def _file(
    application: Application,
    user: User,
    now: datetime,
    received_on: date,
    source: Json | None = None,
) -> Revision:
    step = workflow.transition(SUBMIT, application.stage)
    report = selectors.check_draft(application, now)
    if not report.valid:
        raise InvalidPackage(report)
    package = parse_package(application.draft)
    _claim_equipment(application, package)
    if application.status == DRAFT:
        year = moscow_date(now).year
        application.number = f"{year}-{next_number(f'application:{year}'):04}"
    application.revision = revision = Revision.objects.create(
        application=application,
        number=application.revisions.count() + 1,
        draft_version=application.version,
        package=filed_package(application.draft),
        findings=[finding.as_json() for finding in report.findings],
        edition=edition_on(package.date, selectors.rules_context()),
        channel=Channel.MEDIA if source else Channel.WEB,
        source=source,
        received_on=received_on,
        submitted_at=now,
        submitted_by=user,
    )
    application.submitted_at = now
    application.due_on = working_calendar().add(received_on, settings.REVIEW_WORKING_DAYS)
    drafts.name_after(application, revision.package)
    move(application, step, user, "", now)
    audit.record(
        actor=user,
        action="revision.freeze",
        subject=revision,
        summary=f"{revision}: содержание зафиксировано",
        now=now,
        seal=True,
    )
    register.enqueue(key=str(revision.pk), now=now, revision_id=revision.pk)
    return revision


def _claim_equipment(application: Application, package: Package) -> None:
    application.claims.all().delete()
    sngo = sngo_units(package).keys()
    keys = sorted(sngo | units_of_forms_5(package))
    try:
        with transaction.atomic():
            Claim.objects.bulk_create(
                Claim(application=application, key=key, is_sngo=key in sngo) for key in keys
            )
    except IntegrityError:
        raise Refusal(
            "Это оборудование только что указано в другом заявлении. Проверьте заявление ещё раз.",
            "sngo_pending",
        ) from None


def _with_files(application: Application, data: Json, files: Sequence[Upload]) -> Json:
    """Gives each attachment that the package lists its file. The rest are other documents."""
    draft = well_shaped(data)
    entries = draft["attachments"]
    spare = [drafts.keep_file(application, upload) for upload in files]
    for entry in entries:
        wanted = fold(str(entry.get("filename", "")))
        named = [file for file in spare if fold(file["filename"]) == wanted]
        if not named and len(entries) == len(spare) == 1:
            named = spare
        if named:
            entry |= named[0]
            spare.remove(named[0])
        elif spare and "sha256" not in entry:
            raise InputError(
                f"непонятно, какой из файлов — приложение {quoted(entry.get('form', ''))}. "
                "Укажите имя файла в пакете (ключ filename)"
            )
    entries += [{"form": AttachmentForm.OTHER.value} | file for file in spare]
    return draft
