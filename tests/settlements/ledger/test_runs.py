from datetime import date

import pytest
from django.db import DatabaseError, connection, transaction

from core import audit, triggers
from core.errors import Refusal
from settlements.calculators.quarter import Quarter
from settlements.ledger import selectors
from settlements.ledger.models import Entry


def posted(posting):
    rows = posting.entries.order_by("contract__number", "date", "operation")
    return [(row.contract.number, row.date.day, row.operation, row.amount) for row in rows]


def test_a_run_posts_its_payments_once(books):
    for _ in range(2):
        posting = books.run("1", {("А", 16): 10000, ("А", 30): 5000, ("Б", 30): -700, ("В", 30): 0})
    assert posted(posting) == [
        ("А", 16, "obligation", 100),
        ("А", 30, "obligation", 50),
        ("Б", 30, "claim", 7),
    ]
    assert Entry.objects.count() == 3
    assert (books.debt(date(2025, 6, 29)), books.debt()) == (100, 150)


def test_a_correction_posts_only_the_differences(books):
    books.run("1", {("А", 16): 10000, ("А", 30): 5000, ("Б", 16): 300, ("В", 16): 200})
    books.run("other stage", {("А", 16): 100}, stage="final")
    correction = {("А", 16): 10000, ("А", 30): 5500, ("В", 16): -100, ("Г", 16): 900}
    assert posted(books.run("2", correction)) == [
        ("А", 30, "obligation", 5),
        ("Б", 16, "obligation", -3),
        ("В", 16, "claim", 1),
        ("В", 16, "obligation", -2),
        ("Г", 16, "obligation", 9),
    ]
    assert posted(books.run("3", correction)) == []


def test_a_correction_replaces_the_figures_of_the_quarter(books):
    books.run("1", {}, cost=10000)
    books.run("2", {}, cost=15000)
    cost = selectors.cost_of(books.buyer, Quarter(2025, 2))
    assert cost.total == 180


def test_a_run_does_not_post_onto_another_contract_of_that_number(books):
    books.owe(1, number="А")
    with pytest.raises(Refusal, match="другим кредитором или видом"):
        books.run("1", {("А", 16): 100})
    assert len(posted(books.run("1", {("Б", 16): 100}))) == 1


@pytest.mark.parametrize("sql", ["UPDATE ledger_entry SET change = 0", "DELETE FROM ledger_entry"])
def test_entries_cannot_be_edited_and_the_audit_sees_it_if_they_are(books, sql):
    books.run("1", {("А", 16): 100})
    assert list(audit.faults()) == []
    connection.check_constraints()
    with connection.cursor() as cursor:
        with pytest.raises(DatabaseError, match="frozen"), transaction.atomic():
            cursor.execute(sql)
        triggers.remove(connection)
        cursor.execute(sql)
    assert "Объект изменён: проводка" in next(audit.faults())
