"""A small ledger for tests: a buyer, two suppliers and an accountant."""

import io
from datetime import date
from decimal import Decimal

import openpyxl

from core.dates import Month
from core.imports.services import import_file
from core.models import Job
from core.roles import StaffRole
from documents.selectors import documents_for
from settlements.ledger import selectors
from settlements.ledger.models import Contract
from settlements.ledger.services import entries
from settlements.ledger.services.reports import start_report
from settlements.ledger.services.runs import post_figures
from tests import factories
from tests.core.tables.files import csv

NOW = factories.at(2025, 7, 10)
JUNE_END = date(2025, 6, 30)
OPERATIONS = "Участник;Договор;Вид договора;Кредитор;Операция;Дата;Сумма"


class Books:
    def __init__(self):
        self.buyer = factories.participant(code="BUY00001", short_name="АО «Сбыт»")
        self.supplier = factories.participant(code="GEN00001", short_name="АО «Генерация»")
        self.other = factories.participant(code="GEN00002", short_name="=АО «ГЭС»")
        self.accountant = factories.staff(StaffRole.ACCOUNTANT)

    def load(self, kind, *lines):
        return import_file(kind=kind, upload=csv(*lines), user=self.accountant, now=NOW)

    def operations(self, *lines):
        return self.load("ledger-operations", OPERATIONS, *lines)

    def payments(self, *lines):
        return self.load("bank-payments", "Участник;Договор;Дата;Сумма;Документ", *lines)

    def purchases(self, *lines):
        header = "Участник;Вид договора;Месяц;Аванс;Фактическая стоимость;Ставка НДС"
        return self.load("monthly-purchases", header, *lines)

    def owe(self, amount, number="Д-1", day="14.06.2025", kind="РД"):
        self.operations(f"BUY00001;{number};{kind};GEN00001;обязательство;{day};{amount}")
        return Contract.objects.get(number=number)

    def run(self, key, payments, stage="advance", cost=0):
        """`payments` are kopecks by contract number and day of June 2025."""
        return post_figures(
            key=key,
            title=f"Расчёт {key}",
            month=Month(2025, 6),
            stage=stage,
            vat_rate=Decimal("0.2"),
            payments=(
                (self.buyer.pk, self.supplier.pk, number, "kom", date(2025, 6, day), kopecks)
                for (number, day), kopecks in payments.items()
            ),
            costs=[(self.buyer.pk, "kom_ngo", cost)],
            user=None,
            now=NOW,
        )

    def cede(self, contract, amount, assignee="АО «ЦФР»", day=date(2025, 6, 20), key="cession"):
        entries.cede(
            key=key,
            contract=contract,
            assignor=contract.creditor,
            assignee=assignee,
            day=day,
            amount=Decimal(amount),
            reference="Ц-1",
            user=self.accountant,
            now=NOW,
        )

    def debt(self, on=JUNE_END):
        return selectors.debts([on])[self.buyer.pk][0]


def issue(kind, period, now=NOW, **more):
    """Makes a report, and returns its documents. Other jobs, such as a run's PDFs, are dropped."""
    Job.objects.filter(state=Job.State.QUEUED).delete()
    report = start_report(kind=kind, period=period, user=None, now=now, **more)
    factories.run_jobs(now)
    return list(documents_for(report))


def sheet_of(document):
    """The filled cells of the first sheet's filled rows, read without our own reader."""
    sheet = openpyxl.load_workbook(io.BytesIO(document.file.read())).active
    rows = ([value for value in row if value is not None] for row in sheet.values)
    return [row for row in rows if row]
