"""Step 8. Advances: what each ГТП owes or claims, and who pays whom before the month is over."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from core.errors import InputError
from core.explain import Formula, Mark
from core.numbers import round2, rub
from registry.rules.vocabulary import PriceZone
from settlements.calculators.capacity.allocation import splitter
from settlements.calculators.capacity.clauses import MW, PRICE, RUB, finance
from settlements.calculators.capacity.prices import Prices
from settlements.calculators.capacity.snapshot import Consumer, Generator, PublishedPool
from settlements.calculators.capacity.vocabulary import (
    PRICE_ZONES,
    Contract,
    Market,
    pool_name,
    zone_name,
)
from settlements.calculators.capacity.workings import Figure, Sheet, Tally, Workings, summed

CLAUSE = finance("13.1.3.1, 30.1.4.1")
OWED = Formula(
    "Авансовое обязательство",
    "округл({volume} × {price} × {seasonal}; 2)",
    CLAUSE,
    Mark.RECONSTRUCTED,
    RUB,
)
CLAIM = replace(OWED, title="Авансовое требование")
NUCLEAR_CLAIM = replace(CLAIM, text="округл({volume} × ({price} + {nuclear}) × {seasonal}; 2)")
CONTRACT_CLAIM = replace(
    CLAIM, text="{amount}", clause="Договор поставки мощности", mark=Mark.INPUT
)
ALL_CLAIMS = summed("Авансовые требования", CLAUSE, RUB)
ALL_OWED = summed("Авансовые обязательства", CLAUSE, RUB)
ADVANCE_VOLUMES = summed("Авансовый объём", CLAUSE, MW)


def claims(workings: Workings, zone: PriceZone, contract: Contract) -> Tally:
    return workings.tally(f"claims/{zone}/{contract}", ALL_CLAIMS, pool_name(zone, contract))


def payers(workings: Workings, zone: PriceZone, contract: Contract) -> Tally:
    """What buyers owe at the zone's price; under the other contracts, the volumes they pay by."""
    formula = ALL_OWED if contract.at_zone_price else ADVANCE_VOLUMES
    return workings.tally(f"payers/{zone}/{contract}", formula, pool_name(zone, contract))


def claim(generator: Generator, contract: Contract, sheet: Sheet, prices: Prices) -> Figure | None:
    if contract.at_zone_price:
        if generator.advance_amount:
            sheet.warn_unused("advance_amount", "аванс по этому договору считают по advance_mw")
        figure = _at_zone_price(generator, sheet, prices, CLAIM) if generator.advance_mw else None
    elif amount := generator.advance_amount:
        given = sheet.given("advance_amount", "Аванс по договору", amount, RUB)
        figure = sheet.step("advance", CONTRACT_CLAIM, amount, amount=given)
    else:
        if generator.advance_mw:
            sheet.warn_unused("advance_mw", "аванс по этому договору задаёт advance_amount")
        figure = None
    if figure:
        sheet.add_to(claims(sheet.workings, generator.zone, contract), figure)
    return figure


def owe(consumers: Sequence[Consumer], prices: Prices) -> None:
    """Fills `payers`. All claims must be in by now."""
    workings = prices.workings
    volumes = {zone: Tally("", ADVANCE_VOLUMES, zone_name(zone)) for zone in PRICE_ZONES}
    for consumer in consumers:
        if not consumer.advance_mw:
            continue
        sheet = Sheet(workings, consumer)
        owed = _at_zone_price(consumer, sheet, prices, OWED)
        sheet.add_to(payers(workings, consumer.zone, Contract(consumer.market)), owed)
        if consumer.market is Market.KOM:
            sheet.add_to(volumes[consumer.zone], _volume(consumer, sheet))
    for zone, tally in volumes.items():
        for contract in Contract:
            if not contract.at_zone_price and claims(workings, zone, contract).parts:
                payers(workings, zone, contract).parts = tally.parts


def restore(pool: PublishedPool, workings: Workings) -> None:
    """Fills the tallies as the published advance run left them."""
    for tally, sums in (
        (claims(workings, pool.zone, pool.contract), pool.suppliers),
        (payers(workings, pool.zone, pool.contract), pool.buyers),
    ):
        for code, value in sums.items():
            label, unit = f"{tally.formula.title} ({code}), как опубликовано", tally.formula.unit
            tally.add(code, workings.given("published_advances", label, value, unit, (code,)))


def _volume(row: Generator | Consumer, sheet: Sheet) -> Figure:
    return sheet.given("advance_mw", "Авансовый объём", row.advance_mw, MW)


def _at_zone_price(
    row: Generator | Consumer, sheet: Sheet, prices: Prices, formula: Formula
) -> Figure:
    price, seasonal = prices.advance_price(row.zone), prices.advance_seasonal(row.zone)
    terms = {"volume": _volume(row, sheet), "price": price, "seasonal": seasonal}
    per_mw: Decimal = price.value
    if isinstance(row, Generator) and row.has_nuclear_component:
        component = prices.parameters.nuclear_advance_component
        key, label = "parameters.nuclear_advance_component", "Составляющая цены АЭС для авансов"
        terms["nuclear"] = sheet.workings.given(key, label, component, PRICE)
        formula, per_mw = NUCLEAR_CLAIM, per_mw + component
    return sheet.step("advance", formula, round2(row.advance_mw * per_mw * seasonal.value), **terms)


class AdvanceAllocation:
    """One side's totals, split by the other side's. Shares are whole kopecks.

    At the zone's price each buyer's debt is split by the suppliers' claims. Under the other
    contracts each supplier's claim is split by the buyers' volumes.
    """

    def __init__(
        self,
        contract: Contract,
        claims: Tally,
        payers: Tally,
        suppliers: Sequence[str],
        buyers: Sequence[str],
    ) -> None:
        self.claims, self.payers = claims, payers
        self.splits_buyers = contract.at_zone_price
        if self.splits_buyers:
            self.amounts, self.weights, self._owners = payers, claims, buyers
            self.splitter = splitter(claims, suppliers)
            lack = "нет авансовых требований поставщиков (advance_mw генераторов)"
        else:
            self.amounts, self.weights, self._owners = claims, payers, suppliers
            self.splitter = splitter(payers, buyers)
            lack = "нет потребителей рынка КОМ с авансовым объёмом advance_mw"
        if (total := self.amounts.total.value) and not self.splitter.has_weight:
            raise InputError(f"аванс {rub(total)} не распределить: {lack}", claims.subject)

    def rows(self) -> Sequence[Sequence[int]]:
        """For each supplier, what each buyer pays it in advance."""
        shares = [self.splitter.shares(self.amounts.kopecks(code)) for code in self._owners]
        return list(zip(*shares, strict=True)) if self.splits_buyers else shares


def first_instalments(advances: Sequence[int], dates: int) -> Sequence[int]:
    """Of two dates the first takes half, rounded up from half a kopeck, and the second the rest."""
    return advances if dates == 1 else [(advance + 1) // 2 for advance in advances]
