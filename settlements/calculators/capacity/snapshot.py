"""Everything that a month's settlement depends on.

`None` means "not given". Whether the month can do without a value is for the step that needs it
to say, so that nothing is asked for in vain and nothing missing turns into zero.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from core.dates import Month
from core.workdays import Calendar
from registry.rules.vocabulary import PriceZone
from settlements.calculators.capacity.vocabulary import (
    Contract,
    Market,
    ShortfallPart,
    Stage,
    SurchargeKind,
)

ZERO = Decimal(0)


@dataclass(frozen=True)
class Auction:
    held_in: int | None = None
    cpi_deduction: Decimal | None = None
    prices: Mapping[PriceZone, Decimal] = field(default_factory=dict)


@dataclass(frozen=True)
class Parameters:
    auctions: Mapping[int, Auction] = field(default_factory=dict)
    cpi: Mapping[int, Decimal] = field(default_factory=dict)
    decree_in_force_on: date | None = None
    extra_factor: Decimal | None = None
    seasonal: Mapping[PriceZone, Decimal] = field(default_factory=dict)
    nuclear_component: Decimal = ZERO
    nuclear_advance_component: Decimal = ZERO
    official_zone_prices: Mapping[PriceZone, Decimal] = field(default_factory=dict)

    def decree_applies(self, month: Month) -> bool:
        """The decree applies from the month after the one in which it enters into force."""
        return self.decree_in_force_on is not None and self.decree_in_force_on < month.first_day


@dataclass(frozen=True)
class Generator:
    gtp: str
    participant: str
    zone: PriceZone
    contract: Contract | None
    right_starts_on: date | None = None
    right_ends_on: date | None = None
    supply_starts_on: date | None = None
    supply_ends_on: date | None = None
    installed_mw: Decimal | None = None
    contract_mw: Decimal | None = None
    limit_mw: Decimal | None = None
    shortfall: Mapping[ShortfallPart, Decimal] = field(default_factory=dict)
    own_use_mw: Decimal = ZERO
    regulated_mw: Decimal = ZERO
    supply_indicator: Decimal | None = None
    delivered_mw: Decimal | None = None
    purchase_cost: Decimal | None = None
    price: Decimal | None = None
    official_price: Decimal | None = None
    nuclear: bool = False
    advance_mw: Decimal = ZERO
    advance_amount: Decimal = ZERO

    @property
    def has_nuclear_component(self) -> bool:
        return self.nuclear and self.contract is Contract.KOM and self.zone is PriceZone.FIRST


@dataclass(frozen=True)
class Consumer:
    gtp: str
    participant: str
    zone: PriceZone
    market: Market = Market.KOM
    volume_mw: Decimal | None = None
    advance_mw: Decimal = ZERO


@dataclass(frozen=True)
class Surcharge:
    participant: str
    zone: PriceZone
    kind: SurchargeKind
    amount: Decimal | None


@dataclass(frozen=True)
class PublishedPool:
    """The participants' totals from which one contract's advances were split in one zone."""

    zone: PriceZone
    contract: Contract
    suppliers: Mapping[str, Decimal]
    buyers: Mapping[str, Decimal]


@dataclass(frozen=True)
class PublishedAdvances:
    """An advance run in a few thousand numbers, from which its lines follow to the kopeck."""

    dates: tuple[date, ...]
    pools: Sequence[PublishedPool]


@dataclass(frozen=True)
class Snapshot:
    month: Month
    parameters: Parameters
    generators: Sequence[Generator]
    consumers: Sequence[Consumer]
    surcharges: Sequence[Surcharge] = ()
    stage: Stage = Stage.FINAL
    published_advances: PublishedAdvances | None = None
    calendar: Calendar = field(default_factory=Calendar)
