"""Making the appendices: each period once, on its day, or as soon after it as the system runs."""

from collections.abc import Callable, Iterator
from datetime import date, datetime, time
from functools import partial
from itertools import takewhile

from django.conf import settings
from django.db import transaction
from django.db.models import Max
from django.urls import reverse

from core import audit, mail
from core.dates import MOSCOW, format_date, moscow_date
from core.errors import Refusal
from core.jobs import JobRun, job
from core.models import User, working_calendar
from core.roles import StaffRole
from core.tables import XLSX_TYPE
from documents.kinds import DocumentKind
from documents.models import Document
from documents.selectors import documents_for
from documents.services import issue_document
from registry.models import Participant
from registry.selectors import users_of
from registry.services.notifications import notify
from settlements.calculators.debt import FIXED_REPORTING_DATES, latest_reporting_date
from settlements.calculators.quarter import ZERO, Cost, Quarter
from settlements.ledger import appendices, selectors, statements
from settlements.ledger.models import Report
from settlements.ledger.schedule import ReportKind
from settlements.ledger.timetable import awaited_periods

REPORTERS = (StaffRole.ACCOUNTANT, StaffRole.CONTROLLER)
PARTICIPANTS_A_JOB = 25


def start_due_reports(now: datetime) -> None:
    """A report waits for a set hour of its last day, to let the last payments come in."""
    calendar, hour = working_calendar(), time(settings.REPORT_HOUR)
    for kind in ReportKind:

        def is_due(period: date, kind: ReportKind = kind) -> bool:
            return datetime.combine(kind.due(period, calendar), hour, MOSCOW) <= now

        for period in takewhile(is_due, awaited_periods(kind)):
            start_report(kind=kind, period=period, user=None, now=now)


@transaction.atomic
def start_report(
    *, kind: ReportKind, period: date, edition: int = 1, user: User | None, now: datetime
) -> Report:
    """Starts the report for the period that holds this day, unless that edition exists."""
    if user:
        user.require_role(*REPORTERS)
    period = kind.period_of(period)
    if moscow_date(now) < kind.opens(period):
        raise Refusal(f"Этот отчёт можно выпустить с {format_date(kind.opens(period))}.")
    editions = Report.objects.filter(kind=kind, period=period)
    if edition > 1 + (editions.aggregate(last=Max("edition"))["last"] or 0):
        raise Refusal("Предыдущая редакция отчёта ещё не выпущена.")
    details = {"due_on": kind.due(period, working_calendar()), "started_at": now}
    report, created = Report.objects.get_or_create(
        kind=kind.value, period=period, edition=edition, defaults=details
    )
    if created:
        prepare_report.enqueue(key=f"{report.pk}/", now=now, report_id=report.pk)
        summary = f"Начат выпуск отчёта: {report}"
        audit.record(actor=user, action="report.start", subject=report, summary=summary, now=now)
    return report


@job("ledger.prepare_report", title="Выпуск отчёта по учёту обязательств")
def prepare_report(run: JobRun, *, report_id: int) -> None:
    """Participants' documents are shared out among jobs, so that many workers can sign them."""
    report = Report.objects.get(pk=report_id)
    if report.kind == ReportKind.COUNCIL:
        _send_to_council(report, run.now)
        return
    with transaction.atomic():
        report = Report.objects.select_for_update().get(pk=report_id)
        report.recipients = report.recipients or _recipients(report)
        report.save(update_fields=["recipients"])
        for start in range(0, len(report.recipients), PARTICIPANTS_A_JOB):
            issue_part.enqueue(
                key=f"{report.pk}/{start}", now=run.now, report_id=report.pk, start=start
            )
    _finish_if_whole(report, run.now)


@job("ledger.issue_part", title="Документы участникам по учёту обязательств", bulk=True)
def issue_part(run: JobRun, *, report_id: int, start: int) -> None:
    report, imprint = Report.objects.get(pk=report_id), _imprint(run.now)
    issue = _issue_statement if report.kind == ReportKind.STATEMENT else _issue_notice
    ids = report.recipients[start : start + PARTICIPANTS_A_JOB]
    for participant in Participant.objects.filter(pk__in=ids):
        issue(report, participant, imprint, run.now)
    _finish_if_whole(report, run.now)


def _recipients(report: Report) -> list[int]:
    if report.kind == ReportKind.STATEMENT:
        return list(selectors.payers().values_list("pk", flat=True))
    purchases = selectors.counted_purchases(Quarter.of(report.period))
    return sorted(set(purchases.values_list("participant", flat=True)))


def _issue_statement(
    report: Report, participant: Participant, imprint: appendices.Imprint, now: datetime
) -> None:
    dates = (*FIXED_REPORTING_DATES, latest_reporting_date(report.period))

    def render() -> bytes:
        return appendices.statement(participant, statements.debts_of(participant, dates), imprint)

    title = f"Задолженность (приложение 6.1), выпуск за {report.period_label}"
    _issue(report, appendices.STATEMENT, participant, title, render, now)


def _issue_notice(
    report: Report, participant: Participant, imprint: appendices.Imprint, now: datetime
) -> None:
    quarter = Quarter.of(report.period)
    # A correction may have taken all of its purchases away since the report was started.
    cost = selectors.cost_of(participant, quarter) or Cost(participant.code, ZERO, [])
    title = f"Стоимость к оплате за {report.period_label} (приложение 8)"
    render = partial(appendices.notice, participant, quarter, cost, imprint)
    _issue(report, appendices.NOTICE, participant, title, render, now)
    notify(
        users=users_of(participant),
        key=f"ledger-report:{report.pk}",
        title=f"Опубликовано уведомление: {title[0].lower()}{title[1:]}",
        url=f"{reverse('ledger:quarter')}?quarter={quarter.last_day}",
        now=now,
    )


def _send_to_council(report: Report, now: datetime) -> None:
    dates = (*FIXED_REPORTING_DATES, report.period)

    def render() -> bytes:
        debts = selectors.debts(dates)
        named = {each: debts[each.pk] for each in Participant.objects.filter(pk__in=debts)}
        return appendices.council_report(named, dates, _imprint(now))

    if report.finished_at:
        return
    title = f"Задолженность участников за {report.period_label} (приложение 6.2)"
    document = _issue(report, appendices.COUNCIL, None, title, render, now)
    if not (address := settings.MARKET_COUNCIL_EMAIL):
        raise Refusal(
            "Отчёт подписан, но не отправлен: не задан адрес Совета рынка. "
            "Задайте OREM_MARKET_COUNCIL_EMAIL и повторите задание."
        )
    letter = mail.message(
        key=f"ledger-report:{report.pk}",
        to=[address],
        subject=f"{document.code}: {title}",
        body=f"{document.kind}.\n\nОтчёт и электронная подпись — во вложении.\n\n"
        f"{settings.OPERATOR_NAME}",
    )
    for attachment in _attachments(document):
        letter.attach(*attachment)
    letter.send()
    _finish(report, now, mailed_to=address)


def _attachments(document: Document) -> Iterator[tuple[str, bytes, str]]:
    yield document.filename, document.file.read(), XLSX_TYPE
    for signature in document.signatures:
        if signature.value:
            name = f"{document.filename}{'.gost' if signature.is_gost else ''}.sig"
            yield name, signature.value.read(), "application/pkcs7-signature"


def _issue(
    report: Report,
    kind: DocumentKind,
    recipient: Participant | None,
    title: str,
    render: Callable[[], bytes],
    now: datetime,
) -> Document:
    parts = [f"{report.period:%Y%m%d}", *([recipient.code] if recipient else []), kind.code]
    edition = f"_{report.edition}" if report.edition > 1 else ""
    return issue_document(
        kind=kind,
        key=f"{report.pk}:{recipient.pk if recipient else ''}",
        recipient=recipient,
        title=title,
        filename=f"{'_'.join(parts)}{edition}.xlsx",
        render=render,
        subject=report,
        now=now,
    )


def _imprint(now: datetime) -> appendices.Imprint:
    return appendices.Imprint(settings.OPERATOR_NAME, moscow_date(now), selectors.caveats())


def _finish_if_whole(report: Report, now: datetime) -> None:
    if documents_for(report).count() >= len(report.recipients):
        _finish(report, now)


@transaction.atomic
def _finish(report: Report, now: datetime, mailed_to: str = "") -> None:
    unfinished = Report.objects.filter(pk=report.pk, finished_at=None)
    if unfinished.update(finished_at=now, mailed_to=mailed_to):
        summary = f"Выпущен отчёт: {report}" + (f"; отправлен на {mailed_to}" if mailed_to else "")
        audit.record(actor=None, action="report.finish", subject=report, summary=summary, now=now)
