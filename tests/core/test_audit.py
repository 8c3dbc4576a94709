from datetime import UTC
from decimal import Decimal

import pytest
from django.db import IntegrityError, connection, transaction

from core import audit, triggers
from core.models import AuditEntry, next_number
from tests.factories import at, staff

pytestmark = pytest.mark.django_db


@pytest.fixture
def entries():
    user = staff()
    return [
        audit.record(
            actor=user, action="test", subject=user, summary=f"Шаг {n}", now=at(2026, 1, n)
        )
        for n in (1, 2, 3)
    ]


def raw(sql):
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(sql)


def test_entries_form_a_chain(entries):
    assert [entry.number for entry in entries] == [1, 2, 3]
    assert [entry.previous_hash for entry in entries] == [
        "0" * 64,
        entries[0].hash,
        entries[1].hash,
    ]
    assert list(audit.faults()) == []


@pytest.mark.parametrize(
    "sql", ["UPDATE core_auditentry SET summary = ''", "DELETE FROM core_auditentry"]
)
def test_the_database_refuses_to_change_the_log(entries, sql):
    with pytest.raises(IntegrityError, match="frozen"):
        raw(sql)
    assert AuditEntry.objects.exclude(summary="").count() == 3


@pytest.mark.parametrize(
    ("sql", "fault"),
    [
        (
            "UPDATE core_auditentry SET summary = 'x' WHERE number = 2",
            "Запись журнала № 2 изменена.",
        ),
        ("DELETE FROM core_auditentry WHERE number = 2", "В журнале нет записи № 2."),
    ],
)
def test_a_change_past_the_triggers_is_named(entries, sql, fault):
    connection.check_constraints()
    triggers.remove(connection)
    raw(sql)
    assert list(audit.faults()) == [fault]


def test_a_rewritten_entry_with_a_fresh_hash_breaks_the_next_one(entries):
    connection.check_constraints()
    triggers.remove(connection)
    entries[1].summary = "Иначе"
    entries[1].hash = audit.entry_hash(entries[1])
    entries[1].save()
    assert list(audit.faults()) == ["Запись журнала № 3 не продолжает предыдущую."]


def test_a_digest_does_not_depend_on_how_a_database_returns_values():
    moment = at(2026, 1, 21, 0, 30)
    stored = {"b": Decimal("10.50"), "a": moment}
    returned = {"a": moment.astimezone(UTC), "b": Decimal("10.5")}
    assert audit.digest(stored) == audit.digest(returned)
    assert audit.digest(stored) != audit.digest(stored | {"b": Decimal("10.51")})


def test_a_rolled_back_number_is_used_again():
    assert next_number("applications") == 1
    with transaction.atomic():
        next_number("applications")
        transaction.set_rollback(True)
    assert next_number("applications") == 2
