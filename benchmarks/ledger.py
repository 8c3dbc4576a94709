"""A million entries imported and reported on, beside the bare driver's same insert and same sum.

The driver is given ready rows. orem starts from a CSV file, and ends with appendix 6.2's workbook.
"""

import sqlite3
import sys
from datetime import date
from decimal import Decimal

from django.utils import timezone

from benchmarks.books import (
    HEADER,
    Operations,
    installation,
    parties,
    require_same_entries,
    timed,
)
from core.dates import Month
from core.files import Upload
from core.numbers import from_units
from settlements.calculators.debt import FIXED_REPORTING_DATES

ON = date(2025, 11, 30)
SUM = """
    SELECT participant_id, SUM(MAX(balance, 0)) FROM (
        SELECT contract_id, SUM(change) AS balance FROM ledger_entry
        WHERE date <= ? GROUP BY contract_id
    ) JOIN ledger_contract ON id = contract_id GROUP BY participant_id
"""


def importing(bare: sqlite3.Connection, count: int) -> None:
    from core.imports.services import import_file

    operations = Operations(count)
    lines = (
        f"{';'.join(names)};{day:%d.%m.%Y};{kopecks // 100},{kopecks % 100:02}"
        for *names, day, kopecks in operations.as_typed()
    )
    upload = Upload("operations.csv", "\r\n".join([";".join(HEADER), *lines]).encode("cp1251"))
    stored = operations.as_stored()
    with timed() as baseline:
        operations.insert(bare, stored)
    del operations, stored
    with timed() as ours:
        import_file(kind="ledger-operations", upload=upload, user=None, now=timezone.now())
    require_same_entries(bare)
    print(f"import, sqlite3 {baseline}\nimport, orem    {ours.against(baseline, 5)}")


def reporting(bare: sqlite3.Connection) -> None:
    import openpyxl  # noqa: F401 (loaded before the clock starts, as in a running worker)

    from registry.models import Participant
    from settlements.ledger import appendices, selectors, statements

    with timed() as baseline:
        expected = bare.execute(SUM, [ON.isoformat()]).fetchall()
    dates = (*FIXED_REPORTING_DATES, ON)
    imprint = appendices.Imprint("", ON, ())
    with timed() as ours:
        debts = selectors.debts(dates)
        named = {each: debts[each.pk] for each in Participant.objects.filter(pk__in=debts)}
        appendices.council_report(named, dates, imprint)
    if {pk: debts[pk][-1] for pk, _ in expected} != {pk: from_units(x, 2) for pk, x in expected}:
        raise SystemExit("The bare driver gave other debts.")
    print(f"report, sqlite3 {baseline}\nreport, orem    {ours.against(baseline, 3)}")
    with timed() as one:
        participant = next(iter(named))
        appendices.statement(participant, statements.debts_of(participant, dates), imprint)
    print(f"one appendix 6.1{one}")


def posting(count: int) -> None:
    """An advance run of half as many lines, and then a correction that changes one in a hundred."""
    from settlements.ledger.services.runs import post_figures

    days = date(2026, 2, 16), date(2026, 3, 2)
    for key, raised in (("run", 0), ("correction", 1)):
        payments = (
            (*parties(line), f"KOM-{line}", "kom", day, 1000 + line + raised * (line % 100 == 0))
            for line in range(count // 2)
            for day in days
        )
        with timed() as cost:
            posted = post_figures(
                key=key,
                title=key,
                month=Month(2026, 2),
                stage="advance",
                vat_rate=Decimal(0),
                payments=payments,
                costs=(),
                user=None,
                now=timezone.now(),
            )
        print(f"{key:16}{cost}  {posted.entries.count():,} entries posted")


def main(count: int) -> None:
    print(f"{count:,} entries")
    with installation() as bare:
        importing(bare, count)
        reporting(bare)
        posting(count)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
