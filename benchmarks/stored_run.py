"""A stored final run of the planning market, beside its calculation and a bare insert of its lines.

orem's side runs from the button to «Ждёт проверки»: reading the register and the inputs, the
calculation, and storing the snapshot, the results and the lines. The baseline calculates from ready
JSON and inserts with the bare driver, once into the same table and once into one with no index and
no trigger. Publication and documents are timed too, with no target; `--documents` adds the clearing
centre's register, which takes minutes.
"""

import sqlite3
import sys
from collections.abc import Callable
from datetime import date
from typing import Any

from django.utils import timezone

from benchmarks.books import installation, timed
from benchmarks.market import Json, market
from core import jsonio
from core.dates import Month
from core.snapshot import Node
from core.tables.sheets import collector_paused
from settlements.calculators.capacity import read_snapshot, settle
from settlements.calculators.capacity.vocabulary import Stage

SINCE = date(2020, 1, 1)
_COLUMNS = "zone, contract, supplier_id, buyer_id, amount, first_advance, second_advance, final"


def main(with_documents: bool) -> None:
    snapshot = market()
    with installation() as bare:
        from core import jobs
        from core.models import User
        from core.roles import StaffRole
        from registry.models import Participant
        from settlements.outputs import issuing
        from settlements.services import runs

        month, now = Month.parse(snapshot["month"]), timezone.now()
        author = User.objects.create_user("a@example.org", roles=[StaffRole.ACCOUNTANT])
        checker = User.objects.create_user("c@example.org", roles=[StaffRole.CONTROLLER])
        _enter_inputs(snapshot, month, _fill_register(snapshot))
        _enter_parameters(snapshot["parameters"], month)

        def calculated(stage: Stage) -> Any:
            run = runs.start_run(month=month, stage=stage, author=author, now=now)
            jobs.perform(runs.job_of(run).pk, now)
            return run

        def show(label: str, work: Callable[[], object]) -> None:
            with timed() as spent:
                work()
            print(f"{label:<31}{spent}")

        def issue(party: Participant | None) -> None:
            job = issuing.order_documents(final, party, now)
            jobs.perform(job.pk, now)
            job.refresh_from_db()
            if job.error:
                raise SystemExit(job.error)

        advance = calculated(Stage.ADVANCE)
        show(
            "publishing the advances",
            lambda: runs.publish_run(run=advance, checker=checker, now=now),
        )
        with timed() as ours:
            final = calculated(Stage.FINAL)
        final.refresh_from_db()
        text = final.data.snapshot
        bare.execute(f"CREATE TABLE unindexed ({_COLUMNS}, run_id)")
        with timed() as baseline:
            _calculate_and_insert(text, bare, "settlements_line")
        with timed() as unindexed:
            _calculate_and_insert(text, bare, "unindexed")
        _require_same(final, bare, snapshot)
        print(f"{final.line_count:,} lines")
        print(f"calculation and a bare insert  {baseline}")
        print(f"the stored final run           {ours.against(baseline, 3)}")
        print(f"the baseline with no indexes   {unindexed}")
        print(f"the stored run against that    {ours.against(unindexed, 3)}")
        show(
            "publishing the final run",
            lambda: runs.publish_run(run=final, checker=checker, now=now),
        )
        for code in "SUP00100", "BUY00100":
            show(f"documents of {code}", lambda: issue(Participant.objects.get(code=code)))  # noqa: B023
        if with_documents:
            show("the clearing centre's register", lambda: issue(None))


def _calculate_and_insert(text: str, bare: sqlite3.Connection, table: str) -> None:
    with collector_paused(), bare:
        lines = settle(read_snapshot(Node(jsonio.loads(text)))).lines
        insert = f"INSERT INTO {table} ({_COLUMNS}, run_id) VALUES (?, ?, ?, ?, ?, ?, ?, ?, 1)"
        bare.executemany(insert, lines.rows())


def _require_same(run: Any, bare: sqlite3.Connection, snapshot: Json) -> None:
    stored = [row for rows in run.stored_lines() for row in rows]
    if stored != bare.execute(f"SELECT {_COLUMNS} FROM unindexed ORDER BY 3, rowid").fetchall():
        raise SystemExit("The stored lines differ from the calculator's.")
    if run.amount != sum(sale.amount for sale in settle(read_snapshot(Node(snapshot))).generators):
        raise SystemExit("The market in the database is not the planning market.")


def _fill_register(snapshot: Json) -> dict[str, int]:
    """In bulk and past the services, since this is not what is measured. It gives the ГТП's ids."""
    from registry.models import Gtp, GtpVersion, Holding, Participant, TradingRight

    rows, now = [*snapshot["generators"], *snapshot["consumers"]], timezone.now()
    Participant.objects.bulk_create(
        Participant(code=code, short_name=f"АО «{code}»", inn=code, register_number=code)
        for code in sorted({row["participant"] for row in rows})
    )
    holders = dict(Participant.objects.values_list("code", "pk"))
    Gtp.objects.bulk_create(
        Gtp(
            code=r["gtp"],
            kind="generation" if "contract" in r else "consumption",
            registered_on=SINCE,
        )
        for r in rows
    )
    ids = dict(Gtp.objects.values_list("code", "pk"))
    dated = {"valid_from": SINCE, "basis": "Первоначальная загрузка", "recorded_at": now}
    Holding.objects.bulk_create(
        Holding(gtp_id=ids[row["gtp"]], holder_id=holders[row["participant"]], **dated)
        for row in rows
    )
    GtpVersion.objects.bulk_create(
        GtpVersion(
            gtp_id=ids[row["gtp"]],
            name=f"ГТП {row['gtp']}",
            zone=row["zone"],
            equipment_type="nuclear" if row.get("nuclear") else "",
            installed_mw=row.get("installed_mw"),
            **dated,
        )
        for row in rows
    )
    TradingRight.objects.bulk_create(
        TradingRight(gtp_id=ids[row["gtp"]], starts_on=row["right_starts_on"], granted_at=now)
        for row in snapshot["generators"]
    )
    return ids


def _enter_inputs(snapshot: Json, month: Month, ids: dict[str, int]) -> None:
    from registry.models import Participant
    from settlements.models import SupplyContract, Surcharge
    from settlements.snapshots import feeds

    generators = [{"advance_amount": 0} | row | row["shortfall"] for row in snapshot["generators"]]
    SupplyContract.objects.bulk_create(
        SupplyContract(
            gtp_id=ids[row["gtp"]],
            kind=row["contract"],
            starts_on=SINCE,
            contract_mw=row["contract_mw"],
            price=row.get("price"),
        )
        for row in generators
    )
    consumers = snapshot["consumers"]
    for feed, rows in (
        (feeds.GENERATOR_ADVANCES, generators),
        (feeds.GENERATOR_VOLUMES, generators),
        (feeds.OFFICIAL_FIGURES, [row for row in generators if "delivered_mw" in row]),
        (feeds.CONSUMER_ADVANCES, [row | {"volume_mw": row["advance_mw"]} for row in consumers]),
        (feeds.CONSUMER_VOLUMES, consumers),
    ):
        feed.model.objects.bulk_create(
            feed.model(
                month=month,
                gtp_id=ids[row["gtp"]],
                **feed.fixed | {name: row.get(name) for name in feed.fields},
            )
            for row in rows
        )
    for row in snapshot["surcharges"]:
        holder = Participant.objects.get(code=row["participant"])
        Surcharge.objects.create(month=month, **row | {"participant": holder})


def _enter_parameters(given: Json, month: Month) -> None:
    from settlements.models import Auction, Decree, NuclearComponent, PriceIndex, Seasonal

    def by_zone(values: Json) -> Json:
        return {"first_zone": values["1"], "second_zone": values["2"]}

    for year, auction in given["auctions"].items():
        figures = {key: auction[key] for key in ("held_in", "cpi_deduction")}
        Auction.objects.create(supply_year=year, **figures, **by_zone(auction["prices"]))
    for year, percent in given["cpi"].items():
        PriceIndex.objects.create(year=year, percent=percent)
    Seasonal.objects.create(month=month, **by_zone(given["seasonal"]))
    Decree.objects.create(
        in_force_on=given["decree_in_force_on"], extra_factor=given["extra_factor"]
    )
    NuclearComponent.objects.create(
        first_month=month, last_month=month, price=given["nuclear_component"], in_force_on=SINCE
    )


if __name__ == "__main__":
    main("--documents" in sys.argv)
