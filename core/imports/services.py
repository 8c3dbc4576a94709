"""A file's way from upload to data. `import_file` goes the whole way in one call."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import Q

from core import audit, jsonio
from core.dates import format_moment
from core.errors import InputError, InputErrors, Refusal
from core.files import Upload
from core.imports.importer import Parameters, importer_of
from core.imports.models import Batch
from core.jobs import JobRun, job
from core.models import User, next_number
from core.tables import Problems
from core.tables.sheets import collector_paused
from core.text import printable

INLINE_BYTES = 200_000  # a larger file is read in the background
State = Batch.State


def import_file(
    *,
    kind: str,
    upload: Upload,
    parameters: Parameters | None = None,
    user: User | None,
    now: datetime,
) -> Batch:
    """Checks and applies a file, with no preview. It raises what is wrong and changes nothing."""
    batch = _draft(kind, upload, parameters or {}, user, now)
    with collector_paused():
        data, problems = _read(batch, upload)
        with transaction.atomic():
            _apply(batch, data, problems, user, now, upload)
    return batch


def receive(
    *, kind: str, upload: Upload, parameters: Parameters, user: User, now: datetime
) -> Batch:
    """Keeps the file and checks it. The batch then holds its problems or its preview."""
    batch = _draft(kind, upload, parameters, user, now)
    batch.path = _keep(upload, batch.sha256)
    if batch.size <= INLINE_BYTES:
        _check(batch, upload)
    with transaction.atomic():
        batch.save()
        if batch.state == State.CHECKING:
            check_batch.enqueue(key=str(batch.pk), now=now, batch_id=batch.pk)
        _log(batch, "receive", "Получен файл", user, now)
    return batch


@transaction.atomic
def confirm(*, batch: Batch, user: User, now: datetime) -> Batch:
    """Applies a previewed batch. A second click on the button changes nothing."""
    batch.importer.authorise(user, _parameters(batch))
    batch = _locked(batch.pk)
    if batch.state in (State.APPLYING, State.APPLIED):
        return batch
    _require(batch, State.READY)
    batch.state = State.APPLYING
    batch.save()
    if batch.size <= INLINE_BYTES:
        _finish(batch.pk, user, now)
    else:
        apply_batch.enqueue(key=str(batch.pk), now=now, batch_id=batch.pk, user_id=user.pk)
    return Batch.objects.get(pk=batch.pk)


@transaction.atomic
def cancel(*, batch: Batch, user: User, now: datetime) -> None:
    batch.importer.authorise(user, _parameters(batch))
    batch = _locked(batch.pk)
    _require(batch, State.READY)
    batch.state = State.CANCELLED
    batch.save()
    _log(batch, "cancel", "Отменена загрузка файла", user, now)


@transaction.atomic
def reverse_batch(*, batch: Batch, reason: str, user: User, now: datetime) -> None:
    """Undoes a whole file, after which it may be loaded again."""
    batch.importer.authorise(user, _parameters(batch))
    batch = _locked(batch.pk)
    if not batch.importer.reversible:
        raise Refusal("Такую загрузку нельзя сторнировать. Загрузите исправленный файл.")
    if not reason.strip():
        raise Refusal("Укажите причину сторно.")
    _require(batch, State.APPLIED)
    batch.importer.reverse(batch, reason=reason, user=user, now=now)
    batch.state = State.REVERSED
    batch.save()
    _log(batch, "reverse", f"Сторнирована ({reason}) загрузка файла", user, now)


@job("imports.check", title="Проверка файла")
def check_batch(run: JobRun, *, batch_id: int) -> None:
    batch = Batch.objects.get(pk=batch_id)
    if batch.state == State.CHECKING:
        _check(batch, batch.read())
        _record_outcome(batch, State.CHECKING)


@job("imports.apply", title="Загрузка данных из файла")
def apply_batch(run: JobRun, *, batch_id: int, user_id: int) -> None:
    _finish(batch_id, User.objects.get(pk=user_id), run.now)


def _draft(kind: str, upload: Upload, given: Parameters, user: User | None, now: datetime) -> Batch:
    importer = importer_of(kind)
    parameters = importer.parse_parameters(given)
    if user is not None:
        importer.authorise(user, parameters)
    return Batch(
        kind=kind,
        parameters=jsonio.plain(parameters),
        filename=" ".join(printable(upload.name).split())[-255:] or "файл",
        size=len(upload.content),
        sha256=hashlib.sha256(upload.content).hexdigest(),
        uploaded_by=user,
        uploaded_at=now,
    )


def _keep(upload: Upload, sha256: str) -> str:
    path = f"imports/{sha256[:2]}/{sha256}"
    if default_storage.exists(path) and default_storage.size(path) == len(upload.content):
        return path
    return default_storage.save(path, ContentFile(upload.content))


def _read(batch: Batch, upload: Upload) -> tuple[Any, Problems]:
    problems = Problems()
    try:
        return batch.importer.read(upload, _parameters(batch), problems), problems
    except InputError as error:
        raise InputErrors([*problems.listed, error]) from None


def _examine(batch: Batch, data: Any, problems: Problems) -> None:
    """Raises all that is wrong with the data, or else fills in the preview."""
    importer, parameters = batch.importer, _parameters(batch)
    batch.fingerprint = importer.fingerprint(data) or batch.sha256
    if not importer.repeatable:
        _refuse_a_repeat(batch)
    with problems.collect():
        for problem in importer.check(data, parameters):
            problems.add(problem)
    problems.raise_if_any()
    preview = importer.preview(data, parameters)
    batch.preview, batch.count = preview.as_json(), preview.count


def _check(batch: Batch, upload: Upload) -> None:
    with _rejecting(batch), collector_paused():
        _examine(batch, *_read(batch, upload))
        batch.state = State.READY


def _finish(batch_id: int, user: User, now: datetime) -> None:
    batch = Batch.objects.get(pk=batch_id)
    if batch.state != State.APPLYING:
        return
    with _rejecting(batch), collector_paused():
        upload = batch.read()
        data, problems = _read(batch, upload)
        with transaction.atomic():
            if _locked(batch_id).state == State.APPLYING:
                _apply(batch, data, problems, user, now, upload)
    if batch.state == State.REJECTED:
        _record_outcome(batch, State.APPLYING)


def _apply(
    batch: Batch, data: Any, problems: Problems, user: User | None, now: datetime, upload: Upload
) -> None:
    # The counter's row is also the lock under which files of one kind take turns.
    batch.sequence = next_number(f"import:{batch.kind}")
    batch.importer.lock()
    _examine(batch, data, problems)
    batch.path = batch.path or _keep(upload, batch.sha256)
    batch.state, batch.applied_at = State.APPLIED, now
    batch.save()
    batch.summary = batch.importer.apply(data, _parameters(batch), batch=batch, now=now)
    batch.save()
    _log(batch, "apply", "Загружен файл", user, now, seal=True)


def _refuse_a_repeat(batch: Batch) -> None:
    applied = Batch.objects.filter(kind=batch.kind, state=State.APPLIED).order_by("-sequence")
    earlier = applied.filter(
        Q(sha256=batch.sha256) | Q(fingerprint=batch.fingerprint), parameters=batch.parameters
    ).first()
    if earlier is None:
        return
    if batch.importer.replaces and earlier != applied.filter(parameters=batch.parameters).first():
        return
    what = (
        "Этот файл уже загружен" if earlier.sha256 == batch.sha256 else "Эти данные уже загружены"
    )
    when = format_moment(earlier.applied_at or earlier.uploaded_at)
    raise Refusal(f"{what} {when}: загрузка № {earlier.pk}, {earlier.filename}.", "duplicate")


@contextmanager
def _rejecting(batch: Batch) -> Iterator[None]:
    """Notes on the batch why it cannot go on."""
    try:
        yield
    except (InputError, Refusal) as error:
        found = error.problems if isinstance(error, InputError) else [InputError(error.message)]
        batch.problems = [{"place": printable(p.place), "cause": printable(p.cause)} for p in found]
        batch.state = State.REJECTED


def _record_outcome(batch: Batch, awaited: Batch.State) -> None:
    """Unless another attempt at the same job got there first."""
    Batch.objects.filter(pk=batch.pk, state=awaited).update(
        state=batch.state, problems=batch.problems, preview=batch.preview, count=batch.count
    )


def _parameters(batch: Batch) -> Parameters:
    return batch.importer.parse_parameters(batch.parameters)


def _locked(batch_id: int) -> Batch:
    return Batch.objects.select_for_update().get(pk=batch_id)


def _require(batch: Batch, state: Batch.State) -> None:
    if batch.state != state:
        raise Refusal(f"Действие недоступно: файл в состоянии «{batch.get_state_display()}».")


def _log(
    batch: Batch, action: str, verb: str, user: User | None, now: datetime, *, seal: bool = False
) -> None:
    audit.record(
        actor=user,
        action=f"import.{action}",
        subject=batch,
        summary=f"{verb} {batch.filename}: {batch.importer.title}",
        now=now,
        data={"kind": batch.kind, "parameters": batch.parameters, "sha256": batch.sha256},
        seal=seal,
    )
