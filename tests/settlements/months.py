"""Taking registered ГТП through contracts, volumes, parameters and both runs to a published month.

    final = settle_month(Month(2026, 1), generators=[gtp])

With these defaults a 100 MW generator under КОМ in zone 1 is paid 100 × 200 000 = 20 000 000 ₽,
half of it in advance. Documents are left to `factories.run_jobs()`.
"""

from datetime import date
from decimal import Decimal

from django.utils import timezone

from core import jobs
from core.numbers import round2, round3
from core.roles import StaffRole
from registry.rules.vocabulary import GtpKind
from settlements.calculators.capacity.vocabulary import Contract, Stage
from settlements.models import (
    Auction,
    ConsumerVolume,
    GeneratorAdvance,
    GeneratorVolume,
    Seasonal,
    Standing,
    SupplyContract,
)
from settlements.services import runs
from settlements.snapshots.roster import Roster
from tests import factories

ZONE_PRICES = {"first_zone": Decimal(200_000), "second_zone": Decimal(300_000)}
CONTRACT_PRICE = Decimal(1_000_000)
CONFIRMED = {"source": "Протокол № 1", "standing": Standing.CONFIRMED}


def settle_month(month, generators=(), now=None):
    """Publishes the month's advance run and its final run, and returns the final one."""
    prepare(month, generators)
    publish(calculate(month, Stage.ADVANCE, now=now), now=now)
    return publish(calculate(month, Stage.FINAL, now=now), now=now)


def prepare(month, generators=()):
    """Enters all that the month lacks. Whatever a test has entered already stays."""
    enter_parameters(month)
    for gtp in generators:
        if not gtp.contracts.exists():
            contract(gtp)
    roster = Roster(month)
    for zone in {seller.zone for seller in roster.sellers} - {c.zone for c in roster.consumers}:
        factories.gtp(kind=GtpKind.CONSUMPTION, zone=zone)
    # Buyers can pay no advance in a zone where nobody claims one at the zone's price.
    with_advances = {seller.zone for seller in roster.sellers if not seller.contract.price}
    for seller in roster.sellers:
        half = seller.contract.contract_mw / 2 * (seller.zone in with_advances)
        price = seller.contract.price
        advance = (
            {"advance_amount": round2(half * price)} if price else {"advance_mw": round3(half)}
        )
        row = {"month": month, "gtp_id": seller.gtp_id}
        GeneratorAdvance.objects.get_or_create(**row, defaults=advance)
        GeneratorVolume.objects.get_or_create(**row, defaults={"limit_mw": seller.installed_mw})
    for consumer in Roster(month).consumers:
        volumes = {Stage.ADVANCE: 50 * (consumer.zone in with_advances), Stage.FINAL: 100}
        for stage, volume in volumes.items():
            ConsumerVolume.objects.get_or_create(
                month=month, gtp_id=consumer.gtp_id, stage=stage, defaults={"volume_mw": volume}
            )


def enter_parameters(month):
    """No indexation and no seasonality, so that a test can do its sums in the head."""
    auction = {"held_in": month.year - 1, **ZONE_PRICES, **CONFIRMED}
    Auction.objects.get_or_create(supply_year=month.year, defaults=auction)
    Seasonal.objects.get_or_create(
        month=month, defaults={"first_zone": 1, "second_zone": 1, **CONFIRMED}
    )


def contract(gtp, **fields):
    """For the whole installed capacity: СНГО at its own price for an СНГО ГТП, or else КОМ."""
    version = gtp.versions.all()[0]
    kind = fields.pop("kind", "new_build" if version.equipment_type == "sngo" else "kom")
    defaults = {
        "starts_on": date(2020, 1, 1),
        "contract_mw": version.installed_mw,
        "price": None if Contract(kind).at_zone_price else CONTRACT_PRICE,
    }
    return SupplyContract.objects.create(gtp=gtp, kind=kind, **defaults | fields)


def calculate(month, stage, *, reason="", author=None, now=None):
    now, author = now or timezone.now(), author or factories.staff(StaffRole.ACCOUNTANT)
    run = runs.start_run(month=month, stage=stage, reason=reason, author=author, now=now)
    jobs.perform(runs.job_of(run).pk, now)
    assert runs.job_of(run).error == ""
    run.refresh_from_db()
    return run


def publish(run, *, checker=None, now=None):
    assert run.problems == []
    checker = checker or factories.staff(StaffRole.CONTROLLER)
    return runs.publish_run(run=run, checker=checker, now=now or timezone.now())
