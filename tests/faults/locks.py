"""Notes the order in which each transaction takes its locks, and finds orders that can deadlock.

It watches the requests for locks, so it sees on SQLite what would happen on PostgreSQL.
"""

from contextlib import contextmanager
from graphlib import CycleError, TopologicalSorter

import pytest
from django.db import connection
from django.db.models.sql.compiler import SQLCompiler
from django.db.transaction import Atomic

from core import audit
from core.models import Counter

LOG = "the log"


@contextmanager
def watched():
    """Yields the set of orders seen. Each is a tuple of kinds of lock."""
    orders, taken = set(), {}
    execute, lock, leave = SQLCompiler.execute_sql, audit.lock, Atomic.__exit__

    def execute_and_note(compiler, *arguments, **options):
        if compiler.query.select_for_update:
            # Asking again for the same rows waits for nobody. Asking for others of a kind may.
            taken[str(compiler.query.where)] = _kind(compiler.query)
        return execute(compiler, *arguments, **options)

    def lock_and_note():
        taken[LOG] = LOG
        lock()

    def leave_and_note(block, *outcome):
        if sum(not each._from_testcase for each in connection.atomic_blocks) == 1:
            orders.add(tuple(taken.values()))
            taken.clear()
        return leave(block, *outcome)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(SQLCompiler, "execute_sql", execute_and_note)
        patch.setattr(audit, "lock", lock_and_note)
        patch.setattr(Atomic, "__exit__", leave_and_note)
        yield orders


def _kind(query):
    if query.model is Counter:
        return "counter " + query.where.children[0].rhs.partition(":")[0]
    return query.model._meta.label


def deadlock(orders):
    """A ring of locks that transactions could wait for, each holding the one before, or None.

    Only one transaction holds the log, so what it locks after that may come in any order.
    """
    graph = TopologicalSorter()
    for order in orders:
        up_to_log = order.index(LOG) + 1 if LOG in order else len(order)
        for place, kind in enumerate(order):
            graph.add(kind, *set(order[: min(place, up_to_log)]) - {kind})
    try:
        graph.prepare()
    except CycleError as error:
        return error.args[1]
    return None
