"""A million entries imported and reported on, beside the bare driver's same insert and same sum.

orem starts from a CSV file, and ends with appendix 6.2's workbook, which has three dates. The
driver sums for one date.
"""

from collections.abc import Iterator
from datetime import date

from benchmarks.books import HEADER, Operations, imported, inserted_bare
from benchmarks.cost import Cost, timed
from benchmarks.harness import Bench, bare_driver, require
from benchmarks.table import Row, growth, within
from core.numbers import from_units
from registry.models import Participant
from settlements.calculators.debt import FIXED_REPORTING_DATES
from settlements.ledger import appendices, selectors

ON = date(2025, 11, 30)
REPEATS = 5
SUM = """
    SELECT participant_id, SUM(MAX(balance, 0)) FROM (
        SELECT contract_id, SUM(change) AS balance FROM ledger_entry
        WHERE date <= ? GROUP BY contract_id
    ) JOIN ledger_contract ON id = contract_id GROUP BY participant_id
"""


def measure(bench: Bench) -> Iterator[Row]:
    count = 200 if bench.quick else 1_000_000
    site, _, ours = imported(bench, count, "operations.csv", _as_csv)
    baseline = inserted_bare(bench, count, same_as=site)
    yield within(5, f"Importing {count:,} entries from CSV", ours, "bare insert", baseline)
    report, bare_sum = site.run(_report)
    yield within(3, "Appendix 6.2 over them", report, "bare sum", bare_sum)
    *_, small = imported(bench, count // 10, "tenth.csv", _as_csv)
    yield from growth("the import", "entries", (count // 10, small), (count, ours))


def _as_csv(operations: Operations) -> bytes:
    lines = (
        f"{';'.join(names)};{day:%d.%m.%Y};{kopecks // 100},{kopecks % 100:02}"
        for *names, day, kopecks in operations.as_typed()
    )
    return "\r\n".join([";".join(HEADER), *lines]).encode("cp1251")


def _report() -> tuple[Cost, Cost]:
    """The median of orem's and of the driver's."""
    dates, ours, baselines = (*FIXED_REPORTING_DATES, ON), [], []
    with bare_driver() as bare:
        for _ in range(REPEATS):
            with timed() as baseline:
                expected = dict(bare.execute(SUM, [ON.isoformat()]))
            with timed() as cost:
                debts = selectors.debts(dates)
                named = {each: debts[each.pk] for each in Participant.objects.filter(pk__in=debts)}
                appendices.council_report(named, dates, appendices.Imprint("", ON, ()))
            ours.append(cost)
            baselines.append(baseline)
    require(
        all(debts[pk][-1] == from_units(expected.get(pk, 0), 2) for pk in {*debts, *expected}),
        "The bare driver gave other debts.",
    )
    return sorted(ours)[REPEATS // 2], sorted(baselines)[REPEATS // 2]
