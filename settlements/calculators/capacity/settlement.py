"""The steps of a month's settlement, run in order."""

from dataclasses import dataclass, field, replace
from decimal import Decimal, localcontext
from functools import cached_property
from itertools import product
from operator import attrgetter

from core.errors import InputError
from core.numbers import EXACT
from registry.rules.vocabulary import PriceZone
from settlements.calculators.capacity import advances, allocation, amounts
from settlements.calculators.capacity.clauses import MW
from settlements.calculators.capacity.delivery import deliver
from settlements.calculators.capacity.lines import MOST_LINES, Lines, Pool
from settlements.calculators.capacity.participation import exclusion
from settlements.calculators.capacity.prices import Prices
from settlements.calculators.capacity.snapshot import (
    ZERO,
    Generator,
    PublishedAdvances,
    PublishedPool,
    Snapshot,
)
from settlements.calculators.capacity.vocabulary import PRICE_ZONES, Contract, Exclusion, Stage
from settlements.calculators.capacity.workings import Notice, Sheet, Workings
from settlements.calculators.payment_dates import PaymentDates, payment_dates

Seller = tuple[Generator, Contract, Sheet]


@dataclass(frozen=True)
class Sale:
    """One generator's month. Only an official figure parts `delivered_mw` from `computed_mw`."""

    gtp: str
    participant: str
    zone: PriceZone
    contract: Contract
    delivered_mw: Decimal
    computed_mw: Decimal
    sold_mw: Decimal
    price: Decimal
    amount: Decimal
    bought_mw: Decimal
    purchase_cost: Decimal


@dataclass(frozen=True)
class Claim:
    gtp: str
    participant: str
    zone: PriceZone
    contract: Contract
    amount: Decimal


@dataclass(frozen=True)
class Excluded:
    gtp: str
    participant: str
    reason: Exclusion


@dataclass
class Settlement:
    """A month's figures. `settle` has checked them, so `lines` can only fail on a fault of ours."""

    snapshot: Snapshot
    dates: PaymentDates
    workings: Workings = field(default_factory=Workings)
    index: Decimal | None = None
    zone_prices: dict[PriceZone, Decimal] = field(default_factory=dict)
    advance_prices: dict[PriceZone, Decimal] = field(default_factory=dict)
    generators: list[Sale] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)
    excluded: list[Excluded] = field(default_factory=list)
    pools: list[Pool] = field(default_factory=list)

    @property
    def warnings(self) -> list[Notice]:
        return self.workings.notices

    @cached_property
    def lines(self) -> Lines:
        """Split on first use, since an explanation needs one line and not half a million."""
        with localcontext(EXACT):
            lines = Lines(self.pools, self.snapshot.stage, len(self.dates.advances))
            billed = sum(total.amount for total in lines.totals)
            if billed != (sold := sum(sale.amount for sale in self.generators)):
                raise ArithmeticError(f"the lines add up to {billed}, the generators to {sold}")
        return lines

    @property
    def published_advances(self) -> PublishedAdvances:
        """What a later final snapshot needs in order to deduct these very advances."""
        pools = [
            PublishedPool(p.zone, p.contract, p.advances.claims.sums, p.advances.payers.sums)
            for p in self.pools
            if p.advances.claims.parts
        ]
        return PublishedAdvances(self.dates.advances, pools)


def settle(snapshot: Snapshot) -> Settlement:
    """Raises `InputErrors` with every problem found. Those of a missing input are `Missing`."""
    settlement = Settlement(snapshot, _dates(snapshot))
    workings = settlement.workings
    prices = Prices(snapshot.month, snapshot.parameters, workings)
    with localcontext(EXACT):
        sellers = _admit(settlement)
        if snapshot.stage is Stage.FINAL:
            _sell(settlement, sellers, prices)
        _advance(settlement, sellers, prices)
        workings.check()
        _quote(settlement)
        for zone, contract in product(PRICE_ZONES, sorted(Contract)):
            room = MOST_LINES - sum(pool.size for pool in settlement.pools)
            try:
                settlement.pools.append(Pool(zone, contract, workings, room))
            except InputError as error:
                workings.refuse(error)
        workings.check()
    return settlement


def _dates(snapshot: Snapshot) -> PaymentDates:
    dates = payment_dates(snapshot.month, snapshot.parameters.decree_in_force_on, snapshot.calendar)
    if published := snapshot.published_advances:
        return replace(dates, advances=published.dates)
    return dates


def _admit(settlement: Settlement) -> list[Seller]:
    sellers = []
    for generator in sorted(settlement.snapshot.generators, key=attrgetter("gtp")):
        if reason := exclusion(generator, settlement.snapshot.month):
            settlement.excluded.append(Excluded(generator.gtp, generator.participant, reason))
        elif generator.contract:
            sellers.append((generator, generator.contract, Sheet(settlement.workings, generator)))
    return sellers


def _sell(settlement: Settlement, sellers: list[Seller], prices: Prices) -> None:
    snapshot, workings = settlement.snapshot, settlement.workings
    deliveries = [deliver(generator, sheet, prices) for generator, _, sheet in sellers]
    for (generator, contract, sheet), delivery in zip(sellers, deliveries, strict=True):
        if contract is Contract.KOM:
            sheet.add_to(amounts.kom_sold(workings, generator.zone), delivery.sold)
        if delivery.purchase:
            sheet.add_to(allocation.purchases(workings, generator.zone), delivery.purchase)

    surcharges = amounts.surcharges(snapshot.surcharges, prices)
    for (generator, contract, sheet), delivery in zip(sellers, deliveries, strict=True):
        price = amounts.price_of(generator, sheet, prices, surcharges)
        amount = amounts.amount_of(sheet, delivery.sold, price, prices.seasonal(generator.zone))
        sheet.add_to(allocation.sales(workings, generator.zone, contract), amount)
        settlement.generators.append(
            Sale(
                gtp=generator.gtp,
                participant=generator.participant,
                zone=generator.zone,
                contract=contract,
                delivered_mw=delivery.delivered.value,
                computed_mw=delivery.computed.value,
                sold_mw=delivery.sold.value,
                price=price.value,
                amount=amount.value,
                bought_mw=delivery.bought.value if delivery.bought else ZERO,
                purchase_cost=delivery.purchase.value if delivery.purchase else ZERO,
            )
        )

    for consumer in sorted(snapshot.consumers, key=attrgetter("gtp")):
        sheet = Sheet(workings, consumer)
        volume = sheet.given("volume_mw", "Объём покупки", consumer.volume_mw, MW)
        sheet.add_to(allocation.volumes(workings, consumer.zone, consumer.market), volume)


def _advance(settlement: Settlement, sellers: list[Seller], prices: Prices) -> None:
    snapshot, workings = settlement.snapshot, settlement.workings
    if snapshot.published_advances:
        for pool in snapshot.published_advances.pools:
            advances.restore(pool, workings)
        return
    for generator, contract, sheet in sellers:
        if claim := advances.claim(generator, contract, sheet, prices):
            keys = generator.gtp, generator.participant, generator.zone, contract
            settlement.claims.append(Claim(*keys, claim.value))
    advances.owe(sorted(snapshot.consumers, key=attrgetter("gtp")), prices)
    settlement.advance_prices = {
        z: price.value for z, price in sorted(prices.advance_prices.items())
    }


def _quote(settlement: Settlement) -> None:
    """The index and the zones' prices, where the parameters allow, even if nobody needed them."""
    snapshot, steps = settlement.snapshot, settlement.workings.steps
    for zone in (None, *PRICE_ZONES) if snapshot.stage is Stage.FINAL else ():
        trial = Prices(snapshot.month, snapshot.parameters, Workings())
        figure = trial.zone_price(zone) if zone else trial.index
        if trial.workings.problems:
            continue
        steps.update(trial.workings.steps)
        if zone:
            settlement.zone_prices[zone] = figure.value
        else:
            settlement.index = figure.value
