"""A stored final run of the planning market, beside its calculation and a bare insert of its lines.

orem's side runs from the button to «Ждёт проверки»: reading the register and the inputs, the
calculation, and storing the snapshot, the results and the lines. The baseline calculates from ready
JSON and inserts with the bare driver into the same table, empty. A table with no index and no
trigger shows what those cost.
"""

import hashlib
from collections.abc import Iterator

from django.utils import timezone

from benchmarks import months
from benchmarks.cost import Cost, timed
from benchmarks.harness import Bench, Site, bare_driver, require
from benchmarks.market import PLANNING, TENTH_OF_LINES, TINY, Size, market
from benchmarks.table import Row, growth, spent, within
from core import jobs, jsonio
from core.snapshot import Node
from core.tables.sheets import collector_paused
from registry.models import Participant
from settlements.calculators.capacity import read_snapshot, settle
from settlements.calculators.capacity.vocabulary import Stage
from settlements.models import Line, Run
from settlements.outputs import issuing

_COLUMNS = ", ".join(Line.COLUMNS)


def measure(bench: Bench) -> Iterator[Row]:
    size = TINY if bench.quick else PLANNING
    site, count, ours = _stored(bench, size)
    snapshot, digest = site.run(_read_back, size)
    baselines = []
    for table in Line._meta.db_table, "unindexed":
        cost, bare_digest = bench.site().run(_calculate_and_insert, snapshot, table)
        require(bare_digest == digest, "The stored lines differ from the calculator's.")
        baselines.append(cost)
    yield within(3, "The stored final run", ours, "calculation and bare insert", baselines[0])
    yield within(None, "The same", ours, "into a table with no index", baselines[1])
    _, few, small = _stored(bench, TINY if bench.quick else TENTH_OF_LINES)
    yield from growth("the stored run", "lines", (few, small), (count, ours))
    yield Row("Publishing it, with its posting to the ledger", spent(site.run(_publish)))
    if not bench.quick:
        for side, code in ("supplier", "SUP00100"), ("buyer", "BUY00100"):
            yield Row(f"A {side}'s signed documents for it", spent(site.run(_issue, code)))


def _stored(bench: Bench, size: Size) -> tuple[Site, int, Cost]:
    site = bench.site()
    site.run(_publish_advances, size)
    return site, *site.run(_calculate_final)


def _publish_advances(size: Size) -> None:
    months.enter_market(size)
    months.publish(months.calculate(Stage.ADVANCE))


def _calculate_final() -> tuple[int, Cost]:
    with timed() as cost:
        run = months.calculate(Stage.FINAL)
    return run.line_count, cost


def _read_back(size: Size) -> tuple[str, str]:
    run = Run.objects.get(stage=Stage.FINAL)
    sales = settle(read_snapshot(Node(market(size, month=str(months.MONTH))))).generators
    require(run.amount == sum(sale.amount for sale in sales), "Another market was stored.")
    return run.data.snapshot, _digest(Line._meta.db_table, run.pk)


def _calculate_and_insert(snapshot: str, table: str) -> tuple[Cost, str]:
    with bare_driver() as bare:
        bare.execute(f"CREATE TABLE unindexed ({_COLUMNS}, run_id)")
        with timed() as cost, collector_paused(), bare:
            lines = settle(read_snapshot(Node(jsonio.loads(snapshot)))).lines
            insert = f"INSERT INTO {table} ({_COLUMNS}, run_id) VALUES (?, ?, ?, ?, ?, ?, ?, ?, 1)"
            bare.executemany(insert, lines.rows())
    return cost, _digest(table, 1)


def _digest(table: str, run_id: int) -> str:
    with bare_driver() as bare:
        query = f"SELECT {_COLUMNS} FROM {table} WHERE run_id = ? ORDER BY rowid"
        return hashlib.sha256(repr(bare.execute(query, [run_id]).fetchall()).encode()).hexdigest()


def _publish() -> Cost:
    with timed() as cost:
        months.publish(Run.objects.get(stage=Stage.FINAL))
    return cost


def _issue(code: str) -> Cost:
    run, now = Run.objects.get(stage=Stage.FINAL), timezone.now()
    job = issuing.order_documents(run, Participant.objects.get(code=code), now)
    with timed() as cost:
        jobs.perform(job.pk, now)
    job.refresh_from_db()
    require(job.finished_at and not job.error, f"No documents for {code}: {job.error}")
    return cost
