"""The applicant's working copy. It keeps whatever was typed, right or wrong."""

import math
import re
from datetime import datetime
from decimal import Decimal
from typing import Any
from uuid import uuid4

from django.db import transaction

from core import audit, jsonio
from core.dates import moscow_date
from core.errors import InputError, Refusal
from core.files import MEGABYTE, Upload
from core.jsonio import Json
from core.models import User
from core.text import printable
from documents.services import store_file
from forms_app.models import Application, Attachment
from forms_app.rules import parse_package
from forms_app.rules.completion import well_shaped
from forms_app.rules.paths import value_at
from forms_app.rules.vocabulary import AttachmentForm, Purpose
from forms_app.services.steps import lock_own, log, require_version
from forms_app.workflow import DRAFT
from registry.models import Membership, Participant

MAX_DRAFT_CHARACTERS = MEGABYTE
MAX_DRAFT_DEPTH = 10
MAX_ATTACHMENTS = 100
MAX_FILENAME_LENGTH = 200
FILE_KEYS = ("filename", "size", "sha256")


@transaction.atomic
def create_draft(*, member: Membership, data: object, now: datetime, key: str = "") -> Application:
    """The same `key` gives the same draft, so a repeated request makes no second one."""
    member.require_editor()
    application, created = start(member.participant, data, member.user, now, key)
    if created:
        log(
            application,
            "create",
            f"Создан черновик заявления {member.participant}",
            member.user,
            now,
        )
    return application


def copy_application(
    *, application: Application, member: Membership, now: datetime, key: str = ""
) -> Application:
    """A new draft with the same forms and files, dated today and with no outgoing number."""
    with transaction.atomic():
        lock_own(application, member)
        data = well_shaped(application.draft)
        data["date"] = moscow_date(now).isoformat()
        data["form_3b1"].pop("number", None)
        return create_draft(member=member, data=data, now=now, key=key)


@transaction.atomic
def save_draft(
    *, application: Application, data: object, version: int, member: Membership, now: datetime
) -> Application:
    """`version` is the one that the person was looking at. Saves are too many for the log."""
    _open(application, member, version)
    return _save(application, data, member.user, now)


@transaction.atomic
def attach(
    *,
    application: Application,
    upload: Upload,
    form: str,
    gtp_name: str,
    version: int,
    member: Membership,
    now: datetime,
    replaces: int | None = None,
) -> Application:
    """Adds a file, or puts it in the place of the attachment with the index `replaces`."""
    _open(application, member, version)
    draft = well_shaped(application.draft)
    entries = draft["attachments"]
    entry = {"form": AttachmentForm.parse(form).value, "gtp_name": gtp_name}
    entry |= keep_file(application, upload)
    if replaces is not None:
        entries[_existing(entries, replaces)] = entry
    elif entry not in entries:
        entries.append(entry)
    _save(application, draft, member.user, now)
    log(application, "attach", f"{application}: приложен файл", member.user, now)
    return application


@transaction.atomic
def detach(
    *, application: Application, index: int, version: int, member: Membership, now: datetime
) -> Application:
    _open(application, member, version)
    draft = well_shaped(application.draft)
    draft["attachments"].pop(_existing(draft["attachments"], index))
    _save(application, draft, member.user, now)
    log(application, "detach", f"{application}: убран файл", member.user, now)
    return application


@transaction.atomic
def delete_draft(*, application: Application, member: Membership, now: datetime) -> None:
    member.require_editor()
    lock_own(application, member)
    if application.status != DRAFT:
        raise Refusal("Поданное заявление удалить нельзя. Его можно отозвать.", "wrong_status")
    Application.objects.filter(pk=application.pk).delete()
    log(application, "delete", f"Удалён черновик заявления {member.participant}", member.user, now)


def start(
    participant: Participant, data: object, user: User, now: datetime, key: str
) -> tuple[Application, bool]:
    application, created = Application.objects.get_or_create(
        participant=participant,
        key=audit.digest(printable(key) or uuid4().hex),
        defaults={"version": 0, "created_at": now, "saved_at": now, "saved_by": user},
    )
    if created:
        _save(application, data, user, now)
    return application, created


def put(application: Application, data: object, user: User, now: datetime) -> None:
    """Makes `data` the draft's next version, if it differs from the present one."""
    if not isinstance(data, dict):
        raise InputError("пакет заявления должен быть объектом JSON с ключами date и form_3b1")
    draft = _storable(data)
    if len(jsonio.dumps(draft)) > MAX_DRAFT_CHARACTERS:
        raise InputError("в заявлении больше миллиона знаков. Разделите его на несколько")
    _describe_files(application, draft)
    if draft != application.draft or not application.version:
        application.draft, application.version = draft, application.version + 1
        application.saved_by, application.saved_at = user, now


def name_after(application: Application, data: Json) -> None:
    package = parse_package(data)
    application.title = package.form_3b1.station_name or ""
    application.purpose = package.purpose or Purpose.NEW


def keep_file(application: Application, upload: Upload) -> Json:
    """Stores the file, and returns the keys by which a package names it."""
    if not upload.content:
        raise InputError("файл пуст")
    file = store_file(upload)
    Attachment.objects.get_or_create(application=application, file=file)
    return {"filename": file_name(upload.name), "size": file.size, "sha256": file.sha256}


def file_name(given: object) -> str:
    name = " ".join(printable(re.split(r"[/\\]", str(given or ""))[-1]).split())
    return name[-MAX_FILENAME_LENGTH:] or "файл"


def _open(application: Application, member: Membership, version: int) -> None:
    member.require_editor()
    lock_own(application, member)
    if not application.is_editable:
        raise Refusal(
            f"{application} в статусе «{application.stage.label}», изменить его нельзя.",
            "not_editable",
        )
    require_version(application, version)


def _save(application: Application, data: object, user: User, now: datetime) -> Application:
    put(application, data, user, now)
    if application.status == DRAFT:
        name_after(application, application.draft)
    application.save()
    return application


def _existing(entries: list[Json], index: int) -> int:
    if not 0 <= index < len(entries):
        raise Refusal("Такого приложения в заявлении нет. Обновите страницу.", "no_attachment")
    return index


def _describe_files(application: Application, draft: Json) -> None:
    """A hash counts only if this participant uploaded the file. Knowing one gives no access."""
    listed = value_at(draft, "attachments")
    entries = (
        [each for each in listed if isinstance(each, dict)] if isinstance(listed, list) else []
    )
    if len(entries) > MAX_ATTACHMENTS:
        raise InputError(f"приложений может быть не больше {MAX_ATTACHMENTS}")
    uploaded = Attachment.objects.filter(
        application__participant=application.participant_id,
        file__in=[str(entry["sha256"]) for entry in entries if "sha256" in entry],
    )
    files = {each.file.sha256: each.file for each in uploaded.select_related("file")}
    Attachment.objects.bulk_create(
        (Attachment(application=application, file=file) for file in files.values()),
        ignore_conflicts=True,
    )
    for entry in entries:
        if file := files.get(str(entry.get("sha256"))):
            entry |= {"filename": file_name(entry.get("filename")), "size": file.size}
        else:
            entry.pop("sha256", None)
            entry.pop("size", None)


def _storable(value: object, depth: int = 0) -> Any:
    """The value as both databases can keep it in JSON, with its numbers exact."""
    if depth > MAX_DRAFT_DEPTH:
        raise InputError("в пакете заявления слишком глубокая вложенность")
    match value:
        case dict():
            return {printable(str(key)): _storable(item, depth + 1) for key, item in value.items()}
        case list() | tuple():
            return [_storable(item, depth + 1) for item in value]
        case None | bool() | int():
            return value
        case float() if math.isfinite(value):
            return value
        case Decimal() if value.is_finite() and abs(value.adjusted()) < 30:
            return f"{value:f}"
    return printable(str(value))
