"""The jobs that tell participants of a published run and issue its documents, and its export."""

from collections.abc import Callable
from datetime import datetime

from django.db.models import QuerySet, Sum
from django.urls import reverse

from core.errors import Refusal
from core.files import Upload
from core.jobs import JobRun, job
from core.models import Job, User
from documents.models import Document
from documents.selectors import documents_for
from documents.services import export_bundle, issue_document
from registry.models import Participant
from registry.selectors import users_of
from registry.services.notifications import notify
from settlements import selectors
from settlements.models import Run
from settlements.outputs.registers import clearing_register, participant_register
from settlements.outputs.report import Report
from settlements.outputs.statements import delivery_report, statement

# An export is put together in memory.
MAX_EXPORT_BYTES = 150 * 2**20


@job("settlements.announce", title="Уведомления об опубликованном расчёте")
def announce_run(attempt: JobRun, *, run_id: int) -> None:
    run = Run.objects.select_related("replaces").get(pk=run_id)
    order_documents(run, None, attempt.now)
    correction = f"Он заменяет расчёт № {run.replaces.number}: {run.reason}" if run.replaces else ""
    for participant in selectors.participants_of(run):
        order_documents(run, participant, attempt.now)
        notify(
            users=users_of(participant),
            key=f"run:{run.pk}:published",
            title=f"Опубликован {str(run).lower()}",
            body="\n".join(filter(None, (correction, run.caveat))),
            url=reverse("settlements:month", args=[str(run.month)]),
            now=attempt.now,
        )


def order_documents(run: Run, participant: Participant | None, now: datetime) -> Job:
    """One job for each participant, and one for the clearing centre, so that workers share them."""
    code = participant.code if participant else ""
    return issue_documents.enqueue(key=f"{run.pk}:{code}", now=now, run_id=run.pk, code=code)


@job("settlements.documents", title="Документы по расчёту", bulk=True)
def issue_documents(attempt: JobRun, *, run_id: int, code: str) -> None:
    run = Run.objects.published().select_related("replaces").get(pk=run_id)
    if not code:
        _issue(lambda: clearing_register(run), attempt.now)
        return
    participant = Participant.objects.get(code=code)
    if run.is_final:
        snapshot = selectors.snapshot_of(run)
        _issue(lambda: statement(run, participant, snapshot), attempt.now)
    _issue(lambda: participant_register(run, participant), attempt.now)
    if run.is_final:
        _issue(lambda: delivery_report(run, participant, snapshot), attempt.now)


def unfinished_jobs(run: Run, participant: Participant | None = None) -> QuerySet[Job]:
    """Those of the run's documents, or of one participant's, that are not done."""
    unfinished = Job.objects.exclude(state=Job.State.DONE)
    documents = unfinished.filter(name=issue_documents.name, key__startswith=f"{run.pk}:")
    if participant:
        documents = documents.filter(key=f"{run.pk}:{participant.code}")
    return documents | unfinished.filter(name=announce_run.name, key=str(run.pk))


def fits_one_export(run: Run) -> bool:
    size = documents_for(run).aggregate(bytes=Sum("file__size"))["bytes"]
    return (size or 0) <= MAX_EXPORT_BYTES


def export_run(
    *, run: Run, actor: User, now: datetime, participant: Participant | None = None
) -> Upload:
    """One participant's documents, or for staff all of them with the snapshot and the result.

    Where they are too many for one archive, it holds the clearing centre's and says so.
    """
    if not run.is_published:
        raise Refusal("Архив выгружается только по опубликованному расчёту.")
    if unfinished_jobs(run, participant).exists():
        raise Refusal("Документы ещё готовятся. Выгрузите архив, когда они будут выпущены.")
    documents, title, attachments = documents_for(run, participant), str(run), []
    if participant:
        title += f", {participant.code}"
    else:
        texts = {"snapshot.json": run.data.snapshot, "result.json": run.data.result}
        attachments = [Upload(name, text.encode()) for name, text in texts.items()]
        if not fits_one_export(run):
            documents = documents.filter(recipient=None)
            title += ", без документов участников"
    content = export_bundle(
        title=title, documents=documents, attachments=attachments, subject=run, actor=actor, now=now
    )
    return Upload(f"{title}.zip", content)


def _issue(compose: Callable[[], Report | None], now: datetime) -> None:
    """The workbook goes first, since the PDF names it by its hash."""
    report = compose()
    if report is None:
        return
    run, code = report.run, report.participant.code if report.participant else ""

    def issue(suffix: str, render: Callable[[], bytes]) -> Document:
        return issue_document(
            kind=report.kind,
            key=f"{run.pk}:{code}:{suffix}",
            recipient=report.participant,
            title=report.title,
            filename=" ".join(f"{report.kind.title} {run.month} №{run.number} {code}".split())
            + f".{suffix}",
            render=render,
            subject=run,
            now=now,
        )

    workbook = issue("xlsx", report.workbook)
    # Composed again, as the workbook has used up the rows that were streamed.
    issue("pdf", lambda: (compose() or report).pdf(workbook.file_id))
