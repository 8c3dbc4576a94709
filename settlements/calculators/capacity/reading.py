"""From the JSON of `orem calc capacity` to a `Snapshot`. Every bad row is reported at once."""

from collections.abc import Callable, Hashable
from dataclasses import fields
from decimal import Decimal
from functools import partial
from typing import Any, TypeVar

from core.dates import FIRST_YEAR, LAST_YEAR
from core.errors import InputError, InputErrors
from core.snapshot import Node
from core.text import quoted
from registry.rules.vocabulary import PriceZone
from settlements.calculators.capacity.snapshot import (
    Auction,
    Consumer,
    Generator,
    Parameters,
    PublishedAdvances,
    PublishedPool,
    Snapshot,
    Surcharge,
)
from settlements.calculators.capacity.vocabulary import (
    NO_CONTRACT,
    PRICE_ZONES,
    Contract,
    Market,
    ShortfallPart,
    Stage,
    SurchargeKind,
)
from settlements.calculators.payment_dates import read_calendar

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)
Reader = Callable[[Node], Any]

money = partial(Node.decimal, places=2)


def read_snapshot(root: Node) -> Snapshot:
    root.only(*(field.name for field in fields(Snapshot)), "sources")
    readers: dict[str, Reader] = {
        "month": Node.month,
        "parameters": read_parameters,
        "generators": partial(read_rows, read=_generator),
        "consumers": partial(read_rows, read=_consumer),
        "surcharges": lambda node: read_rows(node, _surcharge, _surcharge_name) if node else (),
        "stage": lambda node: node.choice(Stage) if node else Stage.FINAL,
        "published_advances": _published_advances,
        "calendar": read_calendar,
    }
    values, errors = {}, []
    for key, read in readers.items():
        try:
            values[key] = read(root[key])
        except InputError as error:
            errors.append(error)
    if errors:
        raise InputErrors(errors)
    snapshot = Snapshot(**values)
    if snapshot.stage is Stage.ADVANCE and snapshot.published_advances:
        raise root["published_advances"].error("авансы вычитаются только в итоговом расчёте")
    return snapshot


def read_parameters(node: Node) -> Parameters:
    readers: dict[str, Reader] = {
        "auctions": partial(_table, key=read_year, read=_auction),
        "cpi": partial(_table, key=read_year, read=positive),
        "decree_in_force_on": Node.date,
        "extra_factor": positive,
        "seasonal": partial(_table, key=price_zone, read=positive),
        "nuclear_component": Node.decimal,
        "nuclear_advance_component": Node.decimal,
        "official_zone_prices": partial(_table, key=price_zone, read=Node.decimal),
    }
    return Parameters(**_given(node, readers))


def read_rows(
    node: Node, read: Callable[[Node], T], name: Callable[[Any], str] = lambda row: f"ГТП {row.gtp}"
) -> list[T]:
    """The rows of a list, where no two may have the same name."""
    rows: dict[str, T] = {}
    errors = []
    for item in node:
        try:
            row = read(item)
            if rows.setdefault(name(row), row) is not row:
                raise item.error(f"{name(row)} указана дважды")
        except InputError as error:
            gtp = item.value.get("gtp") if isinstance(item.value, dict) else None
            errors.append(error.at(f"ГТП {quoted(gtp)}") if gtp else error)
    if errors:
        raise InputErrors(errors)
    return list(rows.values())


def _consumer(row: Node) -> Consumer:
    values = _given(row, _CONSUMER, required=("gtp", "participant", "zone"))
    _check_territory(row, values, unregulated=values.get("market") is Market.UNREGULATED)
    return Consumer(**values)


def read_year(node: Node) -> int:
    year = node.integer()
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise node.error(f"год должен быть от {FIRST_YEAR} до {LAST_YEAR}")
    return year


def price_zone(node: Node) -> PriceZone:
    zone = node.choice(PriceZone)
    if zone not in PRICE_ZONES:
        raise node.error("расчёт ведётся только в ценовых зонах 1 и 2")
    return zone


def positive(node: Node) -> Decimal:
    if number := node.decimal():
        return number
    raise node.error("число должно быть больше нуля")


def _given(
    node: Node, readers: dict[str, Reader], required: tuple[str, ...] = ()
) -> dict[str, Any]:
    """The values that an object gives, each through its reader. Other inputs are refused."""
    values = {key: readers[key](child) for key, child in node.only(*readers).items() if child}
    return values | {key: readers[key](node[key]) for key in required if key not in values}


def _table(node: Node, key: Callable[[Node], K], read: Callable[[Node], T]) -> dict[K, T]:
    """An object whose keys are themselves values, such as years or zones."""
    table: dict[K, T] = {}
    for text, child in node.items():
        name = key(Node(text, child.path))
        if name in table:
            raise child.error("значение указано дважды")
        if child:
            table[name] = read(child)
    return table


def _auction(node: Node) -> Auction:
    readers: dict[str, Reader] = {
        "held_in": read_year,
        "cpi_deduction": Node.decimal,
        "prices": partial(_table, key=price_zone, read=Node.decimal),
    }
    return Auction(**_given(node, readers))


def _generator(row: Node) -> Generator:
    values = _given(row, _GENERATOR, required=("gtp", "participant", "zone", "contract"))
    _check_territory(row, values, unregulated=values["contract"] is Contract.UNREGULATED)
    return Generator(**values)


def _contract(node: Node) -> Contract | None:
    if not node:
        raise node.error(f"договор не указан. Если договора нет, напишите {NO_CONTRACT}")
    return None if node.value == NO_CONTRACT else node.choice(Contract)


def _check_territory(row: Node, values: dict[str, Any], *, unregulated: bool) -> None:
    former_non_price = values.pop("former_non_price", None)
    if unregulated and values["zone"] is PriceZone.SECOND and former_non_price is False:
        raise row.error(
            "во второй ценовой зоне договоры по нерегулируемым ценам заключаются только "
            "на территориях, ранее относившихся к неценовым зонам"
        )


def _surcharge(row: Node) -> Surcharge:
    row.only("participant", "zone", "kind", "amount")
    zone, kind = price_zone(row["zone"]), row["kind"].choice(SurchargeKind)
    if kind is SurchargeKind.KALININGRAD and zone is not PriceZone.FIRST:
        raise row.error(f"надбавка «{kind.label}» ({kind}) есть только в первой ценовой зоне")
    amount = money(row["amount"]) if row["amount"] else None
    return Surcharge(row["participant"].text(), zone, kind, amount)


def _surcharge_name(row: Surcharge) -> str:
    return f"надбавка «{row.kind.label}» участника {row.participant} в зоне {row.zone}"


def _published_advances(node: Node) -> PublishedAdvances | None:
    if not node:
        return None
    node.only("dates", "pools")
    dates = tuple(day.date() for day in node["dates"])
    if len(dates) not in (1, 2):
        raise node["dates"].error("нужны одна или две даты авансовых платежей")
    pools = read_rows(
        node["pools"], _published_pool, lambda pool: f"пара «зона {pool.zone}, {pool.contract}»"
    )
    return PublishedAdvances(dates, pools)


def _published_pool(row: Node) -> PublishedPool:
    row.only("zone", "contract", "suppliers", "buyers")
    contract = row["contract"].choice(Contract)
    return PublishedPool(
        zone=price_zone(row["zone"]),
        contract=contract,
        suppliers=_table(row["suppliers"], Node.text, money),
        buyers=_table(row["buyers"], Node.text, money if contract.at_zone_price else Node.decimal),
    )


_ROW: dict[str, Reader] = {
    "gtp": Node.text,
    "participant": Node.text,
    "zone": price_zone,
    "former_non_price": Node.flag,
    "advance_mw": Node.decimal,
}
_CONSUMER: dict[str, Reader] = _ROW | {
    "market": lambda node: node.choice(Market),
    "volume_mw": Node.decimal,
}
_GENERATOR: dict[str, Reader] = _ROW | {
    "contract": _contract,
    "right_starts_on": Node.date,
    "right_ends_on": Node.date,
    "supply_starts_on": Node.date,
    "supply_ends_on": Node.date,
    "installed_mw": Node.decimal,
    "contract_mw": Node.decimal,
    "limit_mw": Node.decimal,
    "shortfall": partial(_table, key=lambda node: node.choice(ShortfallPart), read=Node.decimal),
    "own_use_mw": Node.decimal,
    "regulated_mw": Node.decimal,
    "supply_indicator": Node.decimal,
    "delivered_mw": Node.decimal,
    "purchase_cost": money,
    "price": Node.decimal,
    "official_price": Node.decimal,
    "nuclear": Node.flag,
    "advance_amount": money,
}
