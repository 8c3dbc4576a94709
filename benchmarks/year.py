"""A year of runs: one month made by the services, and eleven copies of it a month apart.

Each run is in the ledger with the bank's payments, but for the last, which has only just fallen
due. One contract in ten has paid nothing for the last quarter.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from django.db import connection, models, transaction

from benchmarks import months
from benchmarks.market import Size
from core import triggers
from core.models import Job, next_number
from settlements.calculators.capacity.vocabulary import Stage
from settlements.ledger.models import Entry, Posting
from settlements.models import GeneratorResult, Line, Run

MONTHS = 12


def fill(size: Size, month_count: int = MONTHS) -> None:
    months.enter_market(size)
    for stage in Stage.ADVANCE, Stage.FINAL:
        months.publish(months.calculate(stage))
    Job.objects.all().delete()  # everybody's documents, which no page here waits for
    first = [(run, Posting.objects.get(key=f"run:{run.pk}")) for run in Run.objects.order_by("pk")]
    with _loading(Line, Entry):
        for later in range(month_count):
            for run, posting in first:
                if later:
                    _repeat(run, posting, later)
                if not (run.is_final and later == month_count - 1):
                    _pay(posting, later, by_all=later < month_count - 3)


def _repeat(run: Run, posting: Posting, later: int) -> None:
    copy = Run.objects.get(pk=run.pk)
    copy.pk, copy.number, copy.month = None, next_number("settlement-run"), run.month + later
    for name in "first_advance_on", "second_advance_on", "final_on":
        setattr(copy, name, getattr(run, name) + timedelta(days=30 * later))
    copy.save()
    for model in Line, GeneratorResult:
        _copy(model, f"run_id = {run.pk}", run_id=copy.pk)
    _post(posting, later, f"run:{copy.pk}", Posting.Source.RUN)


def _pay(posting: Posting, later: int, *, by_all: bool) -> None:
    _post(
        posting,
        later,
        f"bank:{posting.pk}:{later}",
        Posting.Source.IMPORT,
        "TRUE" if by_all else "contract_id * 2654435761 / 65536 % 10 > 0",
        operation="CASE operation WHEN 'obligation' THEN 'payment' ELSE 'receipt' END",
        change="-change",
    )


def _post(
    like: Posting, later: int, key: str, source: str, where: str = "TRUE", **changes: str
) -> None:
    posting = Posting.objects.create(key=key, source=source, title=key, posted_at=like.posted_at)
    changes |= {"posting_id": str(posting.pk), "date": f"date(date, '+{30 * later} days')"}
    _copy(Entry, f"posting_id = {like.pk} AND {where}", **changes)


def _copy(model: type[models.Model], where: str, **changes: Any) -> None:
    table = model._meta.db_table
    names = [field.column for field in model._meta.concrete_fields if not field.primary_key]
    values = ", ".join(str(changes.get(name, name)) for name in names)
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {table} ({', '.join(names)}) "
            f"SELECT {values} FROM first_{table} WHERE {where}"
        )


@contextmanager
def _loading(*large: type[models.Model]) -> Iterator[None]:
    """Sets the first month's rows aside to copy from, and lifts the triggers and the indexes."""
    with connection.cursor() as cursor:
        for model in *large, GeneratorResult:
            table = model._meta.db_table
            cursor.execute(f"CREATE TEMPORARY TABLE first_{table} AS SELECT * FROM {table}")
        cursor.execute("PRAGMA journal_mode=OFF")
        tables = ", ".join(f"'{model._meta.db_table}'" for model in large)
        indexes = cursor.execute(
            f"SELECT name, sql FROM sqlite_master WHERE type = 'index' AND tbl_name IN ({tables})"
        ).fetchall()
        with connection.constraint_checks_disabled(), transaction.atomic():
            triggers.remove(connection)
            for name, _ in indexes:
                cursor.execute(f"DROP INDEX {name}")
            yield
            for _, creation in indexes:
                cursor.execute(creation)
            triggers.install(connection)
        cursor.execute("PRAGMA journal_mode=WAL")
