from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import date
from decimal import Decimal
from threading import Barrier

import pytest
from django.db import connection

from core.errors import InputError, Refusal
from core.files import Upload
from core.imports.services import import_file, reverse_batch
from registry.models import Participant
from settlements.calculators.quarter import Quarter
from settlements.ledger import selectors, statements
from settlements.ledger.models import Contract, Entry
from settlements.ledger.services.entries import reverse_entry
from tests import factories
from tests.core.tables.files import xlsx
from tests.settlements.ledger.books import JUNE_END, NOW, OPERATIONS, Books
from tests.support import EXAMPLES, example


def causes(action, *lines):
    with pytest.raises(InputError) as caught:
        action(*lines)
    return [str(problem) for problem in caught.value.problems]


def test_the_ledger_gives_what_the_calculator_example_expects(books):
    for code in ("BUY00000", "BUY00002", "BUY00003"):
        factories.participant(code=code)
    upload = Upload.from_path(EXAMPLES / "debt.csv")
    import_file(kind="ledger-operations", upload=upload, user=books.accountant, now=NOW)
    totals = selectors.debts([JUNE_END])
    for expected in example("debt.expected")["participants"]:
        participant = Participant.objects.get(code=expected["code"])
        statement = statements.debts_of(participant, [JUNE_END])
        assert totals[participant.pk] == [Decimal(expected["total"])]
        assert statement.totals == [Decimal(expected["total"])]
        lines = {x.contract.number: x.debts[0] for group in statement.groups for x in group.lines}
        assert lines == {each["number"]: Decimal(each["debt"]) for each in expected["contracts"]}


def test_an_overpaid_contract_does_not_reduce_the_debt_on_another(books):
    books.owe(100, "Д-1")
    books.owe(50, "Д-2")
    books.payments("BUY00001;Д-2;20.06.2025;120;1")
    assert books.debt() == 100


def test_a_payment_booked_the_day_after_does_not_count(books):
    books.owe(100)
    books.payments("BUY00001;д – 1;30.06.2025;30;1", "BUY00001;Д-1;01.07.2025;70;2")
    assert (books.debt(), books.debt(date(2025, 7, 1))) == (70, 0)


def test_a_trillion_is_exact(books):
    books.owe("999999999999,99")
    books.owe("1000000000000,02")
    assert books.debt() == Decimal("2000000000000.01")


def test_every_mismatch_is_named_and_nothing_is_written(books):
    books.owe(1)
    found = causes(
        books.operations,
        "BUY00009;Д-2;РД;GEN00001;оплата;01.06.2025;1",
        "BUY00001;Д-1;РСВ;;оплата;01.06.2025;1",
        "BUY00001;Д-1;РД;GEN00002;оплата;01.06.2025;1",
        "BUY00001;Д-3;РД;;оплата;01.06.2025;1",
        "BUY00001;Д-4;РД;ООО «Новое»;оплата;01.06.2025;1",
        "BUY00001;Д-1;РД;;оплата;01.06.2025;99999999999999",
    )
    expected = (
        "сумма больше",
        "нет в реестре",
        "другой вид",
        "внесите уступку",
        "укажите кредитора",
    )
    assert [part in cause for part, cause in zip(expected, found, strict=True)] == [True] * 5
    assert (Entry.objects.count(), Contract.objects.count()) == (1, 1)


def test_a_creditor_is_the_same_by_code_and_by_name(books):
    contract = books.owe(10)
    books.operations('BUY00001;Д-1;РД;AO "Генерация";оплата;15.06.2025;4')
    assert selectors.debt_by_creditor(contract, JUNE_END) == {contract.creditor_id: 6}


def test_a_bank_statement_opens_no_contract(books):
    assert "нет договора «Д-7»" in causes(books.payments, "BUY00001;Д-7;01.06.2025;1;5")[0]


def test_a_bank_statement_makes_no_obligation(books):
    books.owe(1)
    lines = (
        "Участник;Договор;Дата;Сумма;Документ;Операция",
        "BUY00001;Д-1;01.06.25;1;5;обязательство",
    )
    assert "оплата и поступление" in causes(books.load, "bank-payments", *lines)[0]


def test_a_file_of_nothing_but_bad_rows_lists_them(books):
    assert "не дата" in causes(books.payments, "BUY00001;Д-7;вчера;1;5")[0]


def test_overlapping_statements_do_not_pay_twice(books):
    books.owe(100)
    first, second = "BUY00001;Д-1;20.06.2025;10;17", "BUY00001;Д-1;20.06.2025;10;18"
    books.payments(first)
    found = causes(books.payments, first, second, second)
    assert found[0].endswith("уже есть в учёте")
    assert found[1].endswith("уже есть в строке 3")


def test_the_same_rows_saved_in_another_format_are_a_repeat(books):
    books.owe("10,50")
    row = ["BUY00001", "Д-1", "РД", "GEN00001", "Обязательство", date(2025, 6, 14), 10.5]
    upload = xlsx(OPERATIONS.split(";"), row)
    with pytest.raises(Refusal, match="Эти данные уже загружены"):
        import_file(kind="ledger-operations", upload=upload, user=books.accountant, now=NOW)


def test_a_reversed_file_leaves_no_effect_and_may_be_loaded_again(books):
    books.owe(100)
    lines = "BUY00001;Д-1;20.06.2025;10;1", "BUY00001;Д-1;21.06.2025;20;2"
    batch = books.payments(*lines)
    who = {"reason": "не тот счёт", "user": books.accountant, "now": NOW}
    reverse_entry(entry=Entry.objects.get(reference="1"), **who)
    reverse_batch(batch=batch, **who)
    assert (books.debt(), Entry.objects.count()) == (100, 5)
    books.payments(*lines)
    assert books.debt() == 70


def cost(books):
    return selectors.cost_of(books.buyer, Quarter(2025, 2)).total


def test_a_later_purchase_replaces_an_earlier_one(books):
    books.purchases("BUY00001;РСВ;04.2025;100;;20%", "BUY00001;БР;03.2025;;10;0,2")
    books.purchases("BUY00001;РСВ;04.2025;100;150;20%")
    assert cost(books) == 120 + 60 + 12


def test_a_published_run_outranks_a_file(books):
    books.purchases("BUY00001;КОМ;06.2025;999;;20%")
    books.run("1", {}, cost=10000)
    assert cost(books) == 120
    assert "из опубликованного расчёта" in causes(books.purchases, "BUY00001;КОМ;06.2025;5;;0,2")[0]


def test_purchases_are_checked(books):
    found = causes(books.purchases, "BUY00001;РД;06.2025;5;;0,2", "BUY00001;РД;06.2025;;;0,2")
    expected = ("авансов нет", "не указаны ни аванс", "повтор строки 2")
    assert [part in cause for part, cause in zip(expected, found, strict=True)] == [True] * 3


def test_two_overlapping_statements_loaded_at_once_pay_once(transactional_db):
    books, start = Books(), Barrier(2)
    books.owe(100)

    def load(number):
        start.wait()
        try:
            with suppress(InputError):
                books.payments(
                    "BUY00001;Д-1;20.06.2025;10;1", f"BUY00001;Д-1;21.06.2025;1;{number}"
                )
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(load, (2, 3)))
    assert books.debt() == 89
