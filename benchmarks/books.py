"""A scratch installation and seeded operations, for the import and the ledger benchmarks."""

import os
import random
import resource
import shutil
import sqlite3
import time
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import django

BUYERS, SUPPLIERS = 600, 200
HEADER = ("Участник", "Договор", "Вид договора", "Кредитор", "Операция", "Дата", "Сумма")
OPERATIONS = (("obligation", "обязательство", 1), ("payment", "оплата", -1))


@dataclass
class Cost:
    wall: float = 0
    cpu: float = 0

    def __str__(self) -> str:
        return f"{self.wall:6.2f} s wall {self.cpu:6.2f} s CPU"

    def against(self, bare: "Cost", target: int) -> str:
        ratios = f"{self.wall / bare.wall:.1f}x by wall, {self.cpu / bare.cpu:.1f}x by CPU"
        return f"{self}  {ratios} (target: within {target}x)"


@contextmanager
def timed() -> Iterator[Cost]:
    """CPU time includes that of child processes, such as the workbook decoder."""

    def cpu() -> float:
        return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    cost, wall, used = Cost(), time.perf_counter(), cpu()
    yield cost
    cost.wall, cost.cpu = time.perf_counter() - wall, cpu() - used


@contextmanager
def installation() -> Iterator[sqlite3.Connection]:
    """Sets orem up on SQLite, and gives the bare driver a copy: same schema, same pragmas."""
    with TemporaryDirectory() as folder:
        os.environ.pop("OREM_DATABASE_URL", None)
        os.environ.update(OREM_DATA_DIR=folder, DJANGO_SETTINGS_MODULE="orem.settings")
        django.setup()
        from django.core.management import call_command
        from django.db import connection

        call_command("migrate", verbosity=0)
        _register()
        connection.close()
        settings = connection.settings_dict
        copy = shutil.copy(settings["NAME"], Path(folder) / "bare.sqlite3")
        with closing(sqlite3.connect(copy)) as bare:
            bare.executescript(f"PRAGMA foreign_keys=ON; {settings['OPTIONS']['init_command']}")
            with bare:
                bare.execute(
                    "INSERT INTO ledger_posting (id, key, source, title, url, series, posted_at) "
                    "VALUES (1, '', 'import', '', '', '', '2026-01-01')"
                )
            yield bare


def _register() -> None:
    from registry.models import Participant
    from settlements.ledger.models import Creditor

    Participant.objects.bulk_create(
        Participant(pk=pk, code=code(pk), short_name=f"АО «{pk}»", inn=pk, register_number=pk)
        for pk in range(1, BUYERS + SUPPLIERS + 1)
    )
    Creditor.objects.bulk_create(
        Creditor(pk=pk, participant_id=pk) for pk in range(BUYERS + 1, BUYERS + SUPPLIERS + 1)
    )


def code(participant: int) -> str:
    return f"P{participant:07}"


def parties(contract: int) -> tuple[int, int]:
    """The buyer's and the supplier's ids."""
    return 1 + contract % BUYERS, BUYERS + 1 + contract // BUYERS % SUPPLIERS


class Operations:
    """Day after day over a year, about eight for each contract, in no order of contracts."""

    def __init__(self, count: int) -> None:
        chance = random.Random(1)
        self.contracts = [(pk, *parties(pk), f"Д-{pk}") for pk in range(1, count // 8 + 1)]
        days = [date(2025, 1, 1) + timedelta(days=number) for number in range(365)]
        self.rows = [
            (
                chance.choice(self.contracts),
                chance.choice(OPERATIONS),
                days[index * len(days) // count],
                chance.randrange(1, 10**10),
            )
            for index in range(count)
        ]

    def as_typed(self) -> Iterator[tuple[Any, ...]]:
        """As a file has them, but with kopecks for the amount."""
        for (_, buyer, supplier, number), operation, day, kopecks in self.rows:
            yield code(buyer), number, "РД", code(supplier), operation[1], day, kopecks

    def as_stored(self) -> list[tuple[Any, ...]]:
        return [
            (contract[0], contract[2], name, day.isoformat(), sign * kopecks, row)
            for row, (contract, (name, _, sign), day, kopecks) in enumerate(self.rows, 2)
        ]

    def insert(self, bare: sqlite3.Connection, stored: Iterable[tuple[Any, ...]]) -> None:
        with bare:
            bare.executemany(
                "INSERT INTO ledger_contract (id, participant_id, creditor_id, number, key, kind) "
                "VALUES (?1, ?2, ?3, ?4, ?4, 'regulated')",
                self.contracts,
            )
            bare.executemany(
                "INSERT INTO ledger_entry (posting_id, contract_id, creditor_id, operation, date, "
                "change, row) VALUES (1, ?, ?, ?, ?, ?, ?)",
                stored,
            )


def require_same_entries(bare: sqlite3.Connection) -> None:
    from django.db import connection

    query = "SELECT COUNT(*), SUM(change), COUNT(DISTINCT contract_id) FROM ledger_entry"
    with connection.cursor() as cursor:
        if cursor.execute(query).fetchall() != bare.execute(query).fetchall():
            raise SystemExit("The bare driver stored other entries.")
