from datetime import date

import pytest
from django.core.exceptions import PermissionDenied

from core import audit, jobs
from core.errors import Refusal
from core.models import CalendarDay, Job
from core.roles import StaffRole
from documents.models import Document
from documents.selectors import checked_signatures
from settlements.ledger import timetable
from settlements.ledger.models import Report
from settlements.ledger.schedule import ReportKind
from settlements.ledger.services import reports
from tests import factories
from tests.factories import at, run_jobs
from tests.settlements.ledger.books import JUNE_END, NOW, issue, sheet_of


def started(kind):
    return list(Report.objects.filter(kind=kind).order_by("period").values_list("period", "due_on"))


def test_appendix_6_1_by_creditor_and_contract_on_three_dates(books):
    books.owe(100, "Д-1", day="30.09.2019")
    books.payments("BUY00001;Д-1;01.12.2019;40;1", "BUY00001;Д-1;01.07.2025;60;2")
    books.cede(books.owe(50, "Д-2"), 20, "GEN00002")
    books.owe(999, "Д-3", kind="услуги")
    [document] = issue(ReportKind.STATEMENT, NOW.date())
    rows = sheet_of(document)
    assert (document.code, document.recipient) == ("CFR_DEBT_LICENCE", books.buyer)
    assert (document.authority_oid, document.retention_years) == ("1.3.6.1.4.1.18545.1.2.1.8", 5)
    assert ["Код участника: BUY00001"] in rows
    assert ["Дата формирования отчета: 10.07.2025"] in rows
    assert [title[-16:-6] for title in rows[5][1:]] == ["30.09.2019", "01.12.2019", "30.06.2025"]
    assert rows[6:-1] == [
        ["Итого по АО «Сбыт»", 100, 60, 110],
        ["=АО «ГЭС»", 0, 0, 20],
        ["Д-2", 0, 0, 20],
        ["АО «Генерация»", 100, 60, 90],
        ["Д-1", 100, 60, 60],
        ["Д-2", 0, 0, 30],
    ]
    assert [report["valid"] for _, report in checked_signatures(document, NOW)] == [True]


def test_appendix_6_2_goes_to_the_council_once_with_its_signature(books, mailoutbox):
    books.owe(100)
    books.operations("GEN00002;Д-9;РСВ;АО «ЦФР»;оплата;01.06.2025;5")
    [document] = issue(ReportKind.COUNCIL, JUNE_END)
    Job.objects.update(state=Job.State.QUEUED)
    run_jobs(NOW)
    assert (document.code, document.recipient) == ("CFR_DEBT_LICENCE_SR", None)
    assert sheet_of(document)[4:-1] == [
        [1, "АО «Сбыт»", "BUY00001", 0, 0, 100],
        [2, "=АО «ГЭС»", "GEN00002", 0, 0, 0],
    ]
    [letter] = mailoutbox
    assert letter.to == ["council@example.org"]
    signature = document.signatures[0].value.read()
    assert [each[1] for each in letter.attachments] == [document.file.read(), signature]
    assert list(audit.faults()) == []


def test_without_the_councils_address_the_report_stays_undone(books, settings, mailoutbox):
    settings.MARKET_COUNCIL_EMAIL = ""
    books.owe(100)
    reports.start_report(kind=ReportKind.COUNCIL, period=JUNE_END, user=None, now=NOW)
    jobs.perform_due(NOW)
    failed = Job.objects.get(state=Job.State.FAILED)
    assert "OREM_MARKET_COUNCIL_EMAIL" in failed.error
    assert timetable.late_count(NOW.date()) == 1

    settings.MARKET_COUNCIL_EMAIL = "council@example.org"
    jobs.retry(job=failed, actor=books.accountant, now=NOW)
    run_jobs(NOW)
    assert (len(mailoutbox), Document.objects.count(), timetable.late_count(NOW.date())) == (
        1,
        1,
        0,
    )


def test_appendix_8_is_published_and_announced(books, mailoutbox):
    member = factories.member(books.buyer)
    books.purchases("BUY00001;РСВ;03.2025;100;150;20%", "GEN00001;компенсация потерь;04.2025;1;;0")
    [document] = issue(ReportKind.QUARTER, JUNE_END)
    assert document.code == "FINRES_PART_REPORT_QUARTER_PAYMENT_OREM"
    assert document.authority_oid == "1.3.6.1.4.1.18545.1.2.1.7"
    assert [2025, 2, "BUY00001", "АО «Сбыт»", books.buyer.inn, 60] in sheet_of(document)
    assert [letter.to for letter in mailoutbox] == [[member.user.email]]


def test_a_report_is_done_only_when_every_part_is(books, monkeypatch):
    monkeypatch.setattr(reports, "PARTICIPANTS_A_JOB", 1)
    books.owe(1)
    books.operations("GEN00002;Д-9;РСВ;АО «ЦФР»;обязательство;01.06.2025;5")
    reports.start_report(kind=ReportKind.STATEMENT, period=NOW.date(), user=None, now=NOW)
    finished = []
    while queued := Job.objects.filter(state=Job.State.QUEUED).first():
        jobs.perform(queued.pk, NOW)
        finished.append(Report.objects.get().finished_at)
    assert finished == [None, None, NOW]


def test_an_empty_ledger_makes_no_reports(db):
    reports.start_due_reports(at(2025, 8, 1, 23))
    assert not Report.objects.exists()


def test_a_report_waits_for_its_hour_and_its_working_day(books):
    books.owe(1)
    CalendarDay.objects.create(day=date(2025, 8, 1), is_working=False)
    reports.start_due_reports(at(2025, 8, 4, 15, 59))
    assert (started("council"), started("statement")[-1][0]) == ([], date(2025, 8, 3))
    reports.start_due_reports(at(2025, 8, 4, 16))
    assert started("council") == [(date(2025, 7, 31), date(2025, 8, 4))]


def test_after_downtime_each_missed_report_is_started_once(books):
    books.owe(1)
    today = date(2025, 10, 3)
    assert timetable.late_count(today) == 85 + 3 + 1
    for _ in range(2):
        jobs.tick(at(2025, 10, 3, 9))
    assert len(started("statement")) == 85
    assert [due_on for _, due_on in started("council")] == [
        date(2025, month, 1) for month in (8, 9, 10)
    ]
    assert started("quarter") == [(date(2025, 9, 30), date(2025, 10, 2))]
    assert Job.objects.filter(name="ledger.prepare_report").count() == 89
    assert [each.due_on for each in timetable.awaited(today)] == [
        today,
        date(2025, 11, 1),  # a working Saturday
        date(2026, 1, 13),
    ]


def test_a_new_edition_has_the_new_figures_and_the_old_one_stays(books):
    books.owe(100)
    [first] = issue(ReportKind.COUNCIL, JUNE_END)
    books.payments("BUY00001;Д-1;30.06.2025;40;1")
    assert issue(ReportKind.COUNCIL, JUNE_END) == [first]
    [second] = issue(ReportKind.COUNCIL, JUNE_END, edition=2)
    assert [sheet_of(each)[4][-1] for each in (first, second)] == [100, 60]


def test_who_may_start_a_report_and_when(books):
    which = {"kind": ReportKind.COUNCIL, "period": NOW.date(), "now": NOW}
    with pytest.raises(Refusal, match=r"можно выпустить с 01\.08\.2025"):
        reports.start_report(**which, user=books.accountant)
    with pytest.raises(PermissionDenied):
        reports.start_report(**which, user=factories.staff(StaffRole.REVIEWER))
