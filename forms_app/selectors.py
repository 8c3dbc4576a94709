"""Reading applications: as their applicant, and as staff."""

from collections.abc import Iterator
from datetime import date, datetime

from django.conf import settings
from django.db.models import Q, QuerySet

from core.dates import moscow_date
from core.errors import Refusal
from core.models import User
from core.text import printable
from documents.models import StoredFile
from forms_app import workflow
from forms_app.models import Application, Attachment, Comment, Event, InternalNote, Revision
from forms_app.register_rules import Case, check_against_register
from forms_app.rules import Context, Finding, Report, check_package, parse_package
from forms_app.rules.completion import well_shaped
from forms_app.rules.labels import clause_for
from forms_app.rules.paths import reading_order, value_at
from forms_app.workflow import APPROVER, RECOMMEND, RETURN, REVIEWER, SUBMIT, TAKE, Transition
from registry.models import Gtp, GtpVersion, Holding, Membership, Participant
from registry.selectors import region_zones

# The applicant's side


def applications_of(member: Membership) -> QuerySet[Application]:
    own = Application.objects.filter(participant=member.participant_id)
    return own.none() if member.removed_at else own.select_related("participant", "saved_by")


def attached_file(application: Application, sha256: str) -> StoredFile | None:
    """A file of its draft or of any revision. For staff, use `submitted_file`."""
    found = application.attachments.filter(file=printable(sha256)).select_related("file").first()
    return found.file if found else None


def named_file(
    application: Application, sha256: str, *, with_draft: bool
) -> tuple[str, StoredFile] | None:
    """An attachment that a revision or the draft still lists, and its name there."""
    packages = [application.draft] if with_draft else []
    for package in (*packages, *application.revisions.values_list("package", flat=True)):
        for entry in well_shaped(package)["attachments"]:
            if entry.get("sha256") == sha256 and (file := attached_file(application, sha256)):
                return entry["filename"], file
    return None


def comments_to_applicant(application: Application) -> QuerySet[Comment]:
    """Those that came with the return or the rejection of the latest revision."""
    return Comment.objects.filter(revision=application.revision_id).exclude(sent_at=None)


def events_of(application: Application) -> QuerySet[Event]:
    """The history that the applicant may read, latest first."""
    return application.events.select_related("actor", "revision").defer("revision__package")


def registered_by(application: Application) -> QuerySet[Gtp]:
    """The ГТП that its approval registered, amended or transferred."""
    versions = GtpVersion.objects.filter(application_id=application.pk).values("gtp")
    holdings = Holding.objects.filter(application_id=application.pk).values("gtp")
    return Gtp.objects.filter(Q(pk__in=versions) | Q(pk__in=holdings))


# Checking


def rules_context() -> Context:
    return Context(sngo_from=settings.SNGO_EDITION_FROM, regions=region_zones())


def case_of(
    participant: Participant, data: object, now: datetime, application: Application | None = None
) -> Case:
    application_id = application.pk if application else None
    return Case(parse_package(data), participant, moscow_date(now), rules_context(), application_id)


def check_for(
    participant: Participant, data: object, now: datetime, application: Application | None = None
) -> Report:
    """The forms' own rules, then the register's. With `application`, its files must be there."""
    case = case_of(participant, data, now, application)
    findings = list(check_package(data, case.context).findings)
    more = [*check_against_register(case), *_absent_files(case, data, application)]
    in_error = {finding.path for finding in findings if finding.is_error}
    for finding in more:
        if finding.path not in in_error:
            findings.append(finding)
            in_error.update([finding.path] if finding.is_error else ())
    return Report(tuple(sorted(findings, key=lambda finding: reading_order(finding.path))))


def check_draft(application: Application, now: datetime) -> Report:
    return check_for(application.participant, application.draft, now, application)


def check_submitted(application: Application, now: datetime) -> Report:
    """The latest revision against the register as it is now."""
    return check_for(application.participant, application.submitted.package, now, application)


def _absent_files(case: Case, data: object, application: Application | None) -> Iterator[Finding]:
    if application is None or not case.package.attachments:
        return
    uploaded = Attachment.objects.filter(application=application)
    hashes = list(uploaded.values_list("file", flat=True))
    for entry in case.package.attachments:
        if value_at(data, entry.at("sha256")) not in hashes:
            yield Finding(
                code="attachment_file",
                path=entry.path,
                message="Файл этого приложения не загружен. Загрузите его или удалите запись.",
                clause=clause_for(entry.path),
            )


# The operator's side


def submitted_applications() -> QuerySet[Application]:
    """All that staff may see."""
    return Application.objects.filter(submitted_at__isnull=False).defer("draft")


def queue() -> QuerySet[Application]:
    """Those that wait for the operator, the most urgent first."""
    waiting = Application.objects.filter(due_on__isnull=False)
    return waiting.defer("draft").order_by("due_on", "pk")


def overdue(today: date) -> QuerySet[Application]:
    return queue().filter(due_on__lt=today)


def submitted_file(revision: Revision, sha256: str) -> tuple[str, StoredFile] | None:
    """A file that came with this revision, and its name."""
    for entry in (*revision.package["attachments"], *filter(None, [revision.source])):
        if entry["sha256"] == sha256:
            return entry["filename"], StoredFile.objects.get(sha256=sha256)
    return None


def notes_on(application: Application) -> QuerySet[InternalNote]:
    return InternalNote.objects.filter(application=application).select_related("author")


def has_reviewed(user: User, application: Application) -> bool:
    """Has worked on any of its revisions, even if it has since passed to a colleague."""
    return (
        application.reviewer_id == user.pk
        or application.events.filter(
            actor=user, action__in=(SUBMIT, TAKE, RECOMMEND, RETURN)
        ).exists()
        or Comment.objects.filter(revision__application=application, author=user).exists()
    )


def objection(user: User, application: Application, step: Transition) -> Refusal | None:
    """Why someone who has the step's role may still not take it."""
    if step.by is APPROVER and has_reviewed(user, application):
        return Refusal(
            "Вы работали с этим заявлением, поэтому решение по нему принимает другой сотрудник.",
            "same_person",
        )
    if step.by is REVIEWER and step.action is not TAKE and application.reviewer_id != user.pk:
        return Refusal(f"Это заявление рассматривает {application.reviewer}.", "not_the_reviewer")
    return None


def steps_open_to(user: User, application: Application) -> dict[Transition, Refusal | None]:
    """The transitions that the user's roles allow from here, each with what stands in its way."""
    return {
        step: objection(user, application, step)
        for step in workflow.transitions_from(application.stage)
        if step.by and user.has_role(step.by)
    }
