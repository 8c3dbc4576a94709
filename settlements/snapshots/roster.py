"""Who is in a month's settlement: the register and the contracts as of the month's first day."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from core.dates import Month
from registry.models import TradingRight
from registry.rules.regions import YAKUTIA, region_key
from registry.rules.vocabulary import EquipmentType, GtpKind, StationType
from registry.selectors import register_on
from settlements.calculators.capacity.vocabulary import PRICE_ZONES
from settlements.models import SupplyContract

# The part of the second price zone that was a non-price zone until 2025.
_FAR_EAST = (
    YAKUTIA, "Приморский край", "Хабаровский край", "Амурская область",
    "Еврейская автономная область",
)  # fmt: skip
_FAR_EAST_KEYS = frozenset(map(region_key, _FAR_EAST))


@dataclass(slots=True)
class Entry:
    """One ГТП. `contract` is the one for the month, or failing that its latest."""

    gtp_id: int
    code: str
    kind: str
    name: str
    holder: str
    holder_name: str
    zone: str
    region: str
    installed_mw: Decimal | None
    equipment_type: str
    station_type: str | None
    basis: str
    application_id: int | None
    right: tuple[date, date | None] | None = None
    contract: SupplyContract | None = None

    @property
    def is_nuclear(self) -> bool:
        return self.equipment_type == EquipmentType.NUCLEAR or (
            self.station_type == StationType.NUCLEAR
        )

    @property
    def is_far_eastern(self) -> bool:
        return region_key(self.region) in _FAR_EAST_KEYS


class Roster:
    def __init__(self, month: Month) -> None:
        self.month, day = month, month.first_day
        rows = register_on(day).values_list(  # type: ignore[misc]
            "gtp_id", "gtp__code", "gtp__kind", "name", "holder_code", "holder_name", "zone",
            "region", "installed_mw", "equipment_type", "station__type", "basis", "application_id",
        )  # fmt: skip
        entries = {row[0]: Entry(*row) for row in rows.filter(zone__in=PRICE_ZONES)}
        rights = TradingRight.objects.covering(day).values_list("gtp", "starts_on", "ends_on")
        for gtp_id, starts_on, ends_on in rights:
            if entry := entries.get(gtp_id):
                entry.right = starts_on, ends_on
        for contract in SupplyContract.objects.order_by("starts_on"):
            entry = entries.get(contract.gtp_id)
            if entry and not (entry.contract and entry.contract.covers(day)):
                entry.contract = contract
        self.entries = sorted(entries.values(), key=lambda entry: entry.code)

    @cached_property
    def generators(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.kind == GtpKind.GENERATION]

    @cached_property
    def sellers(self) -> list[Entry]:
        """The generators that take part, and so must have volumes."""
        day = self.month.first_day
        return [g for g in self.generators if g.right and g.contract and g.contract.covers(day)]

    @cached_property
    def buyers(self) -> list[Entry]:
        """Consumption and export. One that has a right on record buys only while it lasts."""
        with_rights = set(TradingRight.objects.values_list("gtp", flat=True))
        return [
            entry
            for entry in self.entries
            if entry.kind != GtpKind.GENERATION and (entry.right or entry.gtp_id not in with_rights)
        ]

    @cached_property
    def consumers(self) -> list[Entry]:
        """The buyers that must have volumes. An export ГТП pays only in a month that has one."""
        return [entry for entry in self.buyers if entry.kind == GtpKind.CONSUMPTION]
