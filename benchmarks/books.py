"""Seeded operations of the ledger, stored by orem's import and by the bare driver."""

import hashlib
import random
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from django.utils import timezone

from benchmarks.cost import Cost, timed
from benchmarks.harness import Bench, Site, bare_driver, require
from core.files import Upload
from core.imports.services import import_file
from registry.models import Participant
from settlements.ledger.models import Creditor

BUYERS, SUPPLIERS = 600, 200
HEADER = ("Участник", "Договор", "Вид договора", "Кредитор", "Операция", "Дата", "Сумма")
OPERATIONS = (("obligation", "обязательство", 1), ("payment", "оплата", -1))


def code(participant: int) -> str:
    return f"P{participant:07}"


def register_parties() -> None:
    Participant.objects.bulk_create(
        Participant(pk=pk, code=code(pk), short_name=f"АО «{pk}»", inn=pk, register_number=pk)
        for pk in range(1, BUYERS + SUPPLIERS + 1)
    )
    Creditor.objects.bulk_create(
        Creditor(pk=pk, participant_id=pk) for pk in range(BUYERS + 1, BUYERS + SUPPLIERS + 1)
    )


class Operations:
    """Day after day over a year, about eight for each contract, in no order of contracts."""

    def __init__(self, count: int) -> None:
        chance = random.Random(1)
        self.contracts = [
            (pk, 1 + pk % BUYERS, BUYERS + 1 + pk // BUYERS % SUPPLIERS, f"Д-{pk}")
            for pk in range(1, count // 8 + 1)
        ]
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


def imported(
    bench: Bench, count: int, name: str, write: Callable[[Operations], bytes]
) -> tuple[Site, Path, Cost]:
    """A new installation that has imported a file of `count` operations."""
    site, path = bench.site(), bench.folder / name
    site.run(_prepare, count, path, write)
    return site, path, site.run(_import, path)


def inserted_bare(bench: Bench, count: int, same_as: Site) -> Cost:
    """The driver is given ready rows, for the same tables with the same indexes."""
    cost, digest = bench.site().run(_insert, count)
    require(digest == same_as.run(_digest), "The bare driver stored other entries.")
    return cost


def _prepare(count: int, path: Path, write: Callable[[Operations], bytes]) -> None:
    register_parties()
    path.write_bytes(write(Operations(count)))


def _import(path: Path) -> Cost:
    with timed() as cost:
        upload = Upload(path.name, path.read_bytes())
        import_file(kind="ledger-operations", upload=upload, user=None, now=timezone.now())
    return cost


def _insert(count: int) -> tuple[Cost, str]:
    register_parties()
    operations = Operations(count)
    stored = operations.as_stored()
    with bare_driver() as bare, timed() as cost, bare:
        bare.execute(
            "INSERT INTO ledger_posting (id, key, source, title, url, series, posted_at) "
            "VALUES (1, '', 'import', '', '', '', '2026-01-01')"
        )
        bare.executemany(
            "INSERT INTO ledger_contract (id, participant_id, creditor_id, number, key, kind) "
            "VALUES (?1, ?2, ?3, ?4, ?4, 'regulated')",
            operations.contracts,
        )
        bare.executemany(
            "INSERT INTO ledger_entry (posting_id, contract_id, creditor_id, operation, date, "
            "change, row) VALUES (1, ?, ?, ?, ?, ?, ?)",
            stored,
        )
    return cost, _digest()


def _digest() -> str:
    query = """
        SELECT participant_id, number, entry.creditor_id, operation, date, change, row
        FROM ledger_entry AS entry JOIN ledger_contract AS contract ON contract.id = contract_id
        ORDER BY entry.id
    """
    with bare_driver() as bare:
        return hashlib.sha256(repr(bare.execute(query).fetchall()).encode()).hexdigest()
