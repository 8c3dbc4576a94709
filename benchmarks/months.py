"""The invented market in a database, and its runs made through the services."""

from datetime import date

from django.utils import timezone

from benchmarks.harness import require
from benchmarks.market import Json, Size, market
from core import jobs
from core.dates import Month
from core.models import User
from core.roles import StaffRole
from registry.models import Gtp, GtpVersion, Holding, Participant, TradingRight
from settlements.calculators.capacity.vocabulary import Stage
from settlements.models import (
    Auction,
    Decree,
    NuclearComponent,
    PriceIndex,
    Run,
    Seasonal,
    SupplyContract,
    Surcharge,
)
from settlements.services import runs
from settlements.snapshots import feeds

MONTH = Month(2025, 10)
SINCE = date(2020, 1, 1)


def enter_market(size: Size) -> None:
    snapshot = market(size, month=str(MONTH))
    for role in StaffRole.ACCOUNTANT, StaffRole.CONTROLLER:
        User.objects.create_user(f"{role}@example.org", roles=[role], is_staff=True)
    _enter_inputs(snapshot, MONTH, _fill_register(snapshot))
    _enter_parameters(snapshot["parameters"], MONTH)


def calculate(stage: Stage) -> Run:
    author, now = User.objects.staff(StaffRole.ACCOUNTANT).get(), timezone.now()
    run = runs.start_run(month=MONTH, stage=stage, author=author, now=now)
    jobs.perform(runs.job_of(run).pk, now)
    run.refresh_from_db()
    require(run.is_complete, f"The run did not finish: {run.problems}")
    return run


def publish(run: Run) -> None:
    checker = User.objects.staff(StaffRole.CONTROLLER).get()
    runs.publish_run(run=run, checker=checker, now=timezone.now())


def _fill_register(snapshot: Json) -> dict[str, int]:
    """In bulk and past the services, since this is not what is measured. It gives the ГТП's ids."""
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
