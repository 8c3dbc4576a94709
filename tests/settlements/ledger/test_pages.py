import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from core.roles import StaffRole
from settlements.ledger.models import Entry, Report
from settlements.ledger.schedule import ReportKind
from tests import factories
from tests.settlements.ledger.books import JUNE_END, NOW, issue

ON = {"on": "30.06.2025"}
DEBTORS = "admin:ledger_contract_debtors"


def desk(name, *arguments):
    return reverse(f"admin:ledger_{name}", args=arguments)


def test_a_participant_opens_its_debt_down_to_the_entries(books, client_of):
    contract = books.owe(1234)
    books.owe(7, "Д-2", kind="услуги")
    books.payments("BUY00001;Д-1;20.06.2025;200;ПП-5", "BUY00001;Д-1;02.07.2025;1034;ПП-6")
    client, url = (
        client_of(factories.member(books.buyer)),
        reverse("ledger:contract", args=[contract.pk]),
    )

    statement = client.get(reverse("ledger:statement"), ON)
    assert statement.context["total"] == 1034
    assert statement.context["chart"].series[0].values[-2:] == [0, 1034]
    for text in (f"{url}?on=30.06.2025", "16 дней", "Вид «Услуги» не учитывается"):
        assert text in statement.text

    page = client.get(url, ON)
    assert [(entry.change, entry.balance) for entry in page.context["page"]] == [
        (-200, 1034),
        (1234, 1234),
    ]
    assert "ПП-5" in page.text
    assert "ПП-6" not in page.text
    assert "/admin/" not in page.text
    assert "задолженности нет" in client.get(reverse("ledger:statement")).text


def test_the_ages_are_of_the_whole_debt_whatever_is_searched_for(books, client_of):
    books.owe(100, day="01.01.2025")
    books.cede(books.owe(50, "Д-2"), 20)
    books.owe(7, "Д-3", kind="услуги")
    books.owe(30, "Д-4", day="01.04.2025")
    books.owe(5, "Д-4")
    books.payments("BUY00001;Д-4;20.06.2025;28;ПП-1")
    client = client_of(factories.member(books.buyer))
    page = client.get(reverse("ledger:statement"), ON | {"q": "Д-2"})
    assert [amount for _, amount in page.context["ages"]] == [55, 2, 100, 0]
    assert sorted(line.debts[0] for _, line, _ in page.context["lines"]) == [20, 30]


def test_a_bad_date_is_shown_as_an_error(books, client_of):
    page = client_of(factories.member(books.buyer)).get(
        reverse("ledger:statement"), {"on": "31.06"}
    )
    assert "не дата" in page.text


def test_only_the_parties_see_a_contract_and_an_assignee_only_its_part(books, client_of):
    contract = books.owe(100)
    url = reverse("ledger:contract", args=[contract.pk])
    supplier, other = (client_of(factories.member(each)) for each in (books.supplier, books.other))
    assert other.get(url).status_code == 404
    assert "Д-1" not in other.get(reverse("ledger:owed")).text

    books.cede(contract, 60, "GEN00002")
    owed = [each.get(reverse("ledger:owed")).context["total"] for each in (supplier, other)]
    assert owed == [40, 60]
    assert [entry.change for entry in other.get(url).context["page"]] == [60]


def test_signed_documents_are_shown_to_their_recipient_only(books, client_of):
    books.owe(100)
    books.purchases("BUY00001;РСВ;04.2025;100;;20%")
    [statement] = issue(ReportKind.STATEMENT, NOW.date())
    [notice] = issue(ReportKind.QUARTER, JUNE_END)
    for participant, is_shown in ((books.buyer, True), (books.supplier, False)):
        client = client_of(factories.member(participant))
        quarter = client.get(reverse("ledger:quarter"), {"quarter": "2025-06-30"}).text
        assert (notice.download_url in quarter, "120,00" in quarter) == (is_shown, is_shown)
        assert (statement.download_url in client.get(reverse("ledger:signed")).text) == is_shown


@pytest.mark.parametrize(
    ("route", "party"),
    [("ledger:statement", "buyer"), ("ledger:owed", "supplier"), (DEBTORS, None)],
)
def test_the_number_of_queries_does_not_grow(books, client_of, route, party):
    client = client_of(factories.member(getattr(books, party)) if party else books.accountant)
    url, counts = reverse(route), []
    for size in (1, 8):
        codes = [factories.participant().code for _ in range(size)]
        pairs = [pair for code in codes for pair in (("BUY00001", code), (code, "GEN00001"))]
        books.operations(*(f"{a};{a}{b};РД;{b};обязательство;01.06.2025;1" for a, b in pairs))
        with CaptureQueriesContext(connection) as queries:
            assert codes[-1] in client.get(url).text
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_staff_see_debtors_with_the_ages_of_their_debts(books, client_of):
    books.owe(100, day="01.01.2025")
    books.owe(50, "Д-2")
    client = client_of(factories.staff(StaffRole.CONTROLLER))
    [(debtor, debt, ages)] = client.get(desk("contract_debtors"), ON).context["rows"]
    assert (debtor, debt, ages.amounts, ages.oldest_days) == (
        books.buyer,
        150,
        [50, 0, 100, 0],
        180,
    )
    assert "Д-2" in client.get(desk("contract_debtor", "BUY00001"), ON).text
    assert "Д-1" not in client.get(desk("contract_changelist"), {"q": "д-2"}).text


def test_an_accountant_enters_cedes_and_reverses(books, client_of):
    contract, client = books.owe(100), client_of(books.accountant)

    def send(url, **typed):
        form = client.get(url).context["form"]
        return client.post(url, {field.name: field.value() or "" for field in form} | typed)

    common = {"day": "20.06.2025", "reference": "Акт 1"}
    send(desk("contract_entry", contract.pk), operation="termination", amount="30,00", **common)
    refused = send(desk("contract_cede", contract.pk), assignee="ЦФР", amount="71", **common)
    assert "уступить больше нельзя" in refused.text
    send(desk("contract_cede", contract.pk), assignee="ЦФР", amount="70", **common)
    assert (books.debt(), Entry.objects.count()) == (70, 4)
    send(desk("contract_reverse", Entry.objects.get(operation="termination").pk), reason="ошибка")
    assert books.debt() == 100
    assert "сторнирована" in client.get(desk("contract_change", contract.pk)).text

    controller = client_of(factories.staff(StaffRole.CONTROLLER))
    assert controller.get(desk("contract_entry", contract.pk)).status_code == 403


def test_a_whole_file_is_reversed_from_its_page(books, client_of):
    batch = books.operations("BUY00001;Д-1;РД;GEN00001;обязательство;01.06.2025;5")
    url = reverse("admin:imports_batch_reverse", args=[batch.pk])
    page = client_of(books.accountant).post(url, {"reason": "чужой файл"}, follow=True)
    assert "Сторнирован" in page.text
    assert books.debt() == 0


def test_staff_see_what_is_late_and_start_it(books, client_of):
    books.purchases("BUY00001;РСВ;04.2025;100;;20%")
    client = client_of(books.accountant)
    assert "Просроченные отчёты" in client.get(reverse("admin:index")).text
    assert "Просрочен" in client.get(desk("report_changelist")).text
    assert "Загрузка №" in client.get(desk("monthlypurchase_changelist")).text
    client.post(desk("report_start"), {"kind": "quarter", "period": "15.05.2025"})
    factories.run_jobs()
    report = Report.objects.get(period=JUNE_END)
    page = client.get(desk("report_change", report.pk)).text
    assert "Выпущен с опозданием" in page
    assert "1 из 1" in page
    for _ in range(2):
        client.post(desk("report_reissue", report.pk))
    assert Report.objects.count() == 2
