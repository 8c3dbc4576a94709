from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from core.errors import Refusal
from core.roles import StaffRole
from settlements.calculators.debt import Operation
from settlements.ledger import selectors
from settlements.ledger.models import Contract, Entry
from settlements.ledger.services import entries
from tests import factories
from tests.settlements.ledger.books import JUNE_END, NOW


def terminate(books, contract, **changes):
    given = {"key": "form", "day": JUNE_END, "amount": Decimal(30), "user": books.accountant}
    entries.add_entry(
        contract=contract,
        operation=Operation.TERMINATION,
        reference="Зачёт",
        now=NOW,
        **given | changes,
    )


def reverse(books, entry):
    entries.reverse_entry(entry=entry, reason="ошибка", user=books.accountant, now=NOW)


def by_name(contract, on=JUNE_END):
    names = selectors.creditors()
    return {str(names[pk]): debt for pk, debt in selectors.debt_by_creditor(contract, on).items()}


def test_a_form_sent_twice_posts_once(books):
    contract = books.owe(100)
    terminate(books, contract)
    terminate(books, contract)
    assert books.debt() == 70


@pytest.mark.parametrize("change", [{"amount": Decimal(-1)}, {"day": date(2025, 7, 11)}])
def test_a_negative_amount_and_a_future_booking_are_refused(books, change):
    with pytest.raises(Refusal):
        terminate(books, books.owe(100), **change)


def test_only_an_accountant_keeps_the_books(books):
    with pytest.raises(PermissionDenied):
        terminate(books, books.owe(100), user=factories.staff(StaffRole.CONTROLLER))


def test_a_mistake_is_reversed_once_and_both_entries_stay(books):
    terminate(books, books.owe(100))
    mistake = Entry.objects.get(operation="termination")
    reverse(books, mistake)
    reversal = Entry.objects.get(reverses=mistake)
    assert (books.debt(), reversal.amount, reversal.date) == (100, -30, JUNE_END)
    for entry in (mistake, reversal):
        with pytest.raises(Refusal):
            reverse(books, entry)


def test_an_entry_of_a_run_is_corrected_by_a_run(books):
    posting = books.run("1", {("А", 16): 100})
    with pytest.raises(Refusal, match="корректирующий расчёт"):
        reverse(books, posting.entries.get())


def test_a_cession_changes_the_creditor_and_not_the_debt(books):
    contract = books.owe(100)
    books.cede(contract, 60)
    assert books.debt() == 100
    assert by_name(contract, date(2025, 6, 19)) == {"АО «Генерация»": 100}
    assert by_name(contract) == {"АО «Генерация»": 40, "АО «ЦФР»": 60}
    books.operations("BUY00001;Д-1;РД;АО «ЦФР»;оплата;25.06.2025;10")
    assert by_name(contract) == {"АО «Генерация»": 40, "АО «ЦФР»": 50}
    books.payments("BUY00001;Д-1;26.06.2025;45;1")
    assert by_name(contract) == {"АО «ЦФР»": 45}


def test_a_cession_is_reversed_whole(books):
    contract = books.owe(100)
    books.cede(contract, 60)
    reverse(books, Entry.objects.filter(operation="cession").last())
    assert by_name(contract) == {"АО «Генерация»": 100}


@pytest.mark.parametrize(
    ("amount", "assignee", "day", "cause"),
    [
        (41, "GEN00002", 21, "уступить больше нельзя"),
        (50, "GEN00002", 19, "более поздняя уступка"),
        (1, "BUY00001", 21, "сам должник"),
    ],
)
def test_an_impossible_cession_is_refused(books, amount, assignee, day, cause):
    contract = books.owe(100)
    books.cede(contract, 60)
    with pytest.raises(Refusal, match=cause):
        books.cede(contract, amount, assignee, date(2025, 6, day), key="second")


def test_payments_settle_the_oldest_obligations(books):
    for amount, day in (
        (100, "01.01.2024"),
        (50, "30.05.2025"),
        (20, "31.05.2025"),
        (9, "01.07.2025"),
    ):
        books.owe(amount, day=day)
    books.payments("BUY00001;Д-1;01.06.2025;110;1")
    [ages] = selectors.ages(Contract.objects.all(), JUNE_END).values()
    assert (ages.amounts, ages.oldest_days) == ([20, 40, 0, 0], 31)
