"""Step 4. The capacity that a generator delivered, and what of it was sold or must be bought."""

from dataclasses import dataclass, replace
from decimal import Decimal

from core.dates import Month
from core.errors import InputError
from core.explain import Formula, Mark
from core.numbers import mw, round2, round3
from settlements.calculators.capacity import clauses
from settlements.calculators.capacity.clauses import MW, RUB
from settlements.calculators.capacity.prices import ONE, Prices
from settlements.calculators.capacity.snapshot import ZERO, Generator, Parameters
from settlements.calculators.capacity.vocabulary import Contract, ShortfallPart
from settlements.calculators.capacity.workings import Figure, Sheet

FIRST_MONTH_OF_SUPPLY_INDICATOR = Month(2027, 1)
DPM_MARGIN = Decimal("1.1")

SHORTFALL = Formula(
    "Суммарная недопоставка",
    " + ".join(f"{{{part}}}" for part in ShortfallPart),
    clauses.compliance("87"),
    Mark.STATED,
    MW,
)
_READY = "max(0; min({limit}; {installed}) − {shortfall}) − {own_use}"
_CAPPED = "max(0; min({contract}; " + _READY + "))"
BY_CONTRACT = Formula(
    "Поставка по формуле", _CAPPED, clauses.delivery("6.1"), Mark.RECONSTRUCTED, MW
)
BY_KOM = replace(BY_CONTRACT, text=_CAPPED + " × {indicator}")
BY_DPM = replace(
    BY_CONTRACT,
    text="max(0; min(1,1 × {contract}; " + _READY + "))",
    clause=clauses.compliance("86"),
    mark=Mark.STATED,
)
BY_RENEWABLE = replace(
    BY_DPM,
    text="max(0; min({contract}; min({limit}; {installed}) − {ability} − {own_use}))",
    clause=clauses.compliance("86.1"),
)
DELIVERED = replace(BY_CONTRACT, title="Поставленная мощность", text="округл({exact}; 3)")
COMPUTED = replace(DELIVERED, title="Поставка по нашему расчёту")
OFFICIAL = replace(DELIVERED, text="{official}", mark=Mark.INPUT)
DIFFERENCE = replace(
    DELIVERED, title="Отличие данных СО от расчёта", text="{delivered} − {computed}"
)
SOLD = Formula(
    "Проданная мощность",
    "max(0; {delivered} − {regulated})",
    clauses.finance("13.1.4.1"),
    Mark.RECONSTRUCTED,
    MW,
)
BOUGHT = Formula(
    "Покупка под регулируемые договоры",
    "{regulated} − {delivered}",
    clauses.finance("13.1.4.2, б"),
    Mark.STATED,
    MW,
)
PURCHASE = Formula(
    "Стоимость покупки",
    "округл({bought} × {price} × {seasonal}; 2)",
    BOUGHT.clause,
    Mark.RECONSTRUCTED,
    RUB,
)
OFFICIAL_PURCHASE = replace(PURCHASE, text="{official}", mark=Mark.INPUT)

_SHORTFALL_INPUTS = {
    part: (f"shortfall.{part}", f"Недопоставка ({part.label})") for part in ShortfallPart
}


@dataclass(frozen=True)
class Delivery:
    computed: Figure
    delivered: Figure
    sold: Figure
    bought: Figure | None
    purchase: Figure | None


def supply_indicator_applies(month: Month, parameters: Parameters) -> bool:
    return month >= FIRST_MONTH_OF_SUPPLY_INDICATOR or parameters.decree_applies(month)


def deliver(generator: Generator, sheet: Sheet, prices: Prices) -> Delivery:
    _check_supply_indicator(generator, sheet, prices)
    exact = _by_formula(generator, sheet)
    if generator.delivered_mw is None:
        computed = delivered = sheet.step("delivered", DELIVERED, round3(exact.value), exact=exact)
    else:
        computed = sheet.step("computed", COMPUTED, round3(exact.value), exact=exact)
        delivered = _official(generator.delivered_mw, computed, sheet)

    regulated = sheet.given(
        "regulated_mw", "Объём по регулируемым договорам", generator.regulated_mw, MW
    )
    surplus = delivered.value - regulated.value
    sold = sheet.step("sold", SOLD, max(ZERO, surplus), delivered=delivered, regulated=regulated)
    # Without its volumes nobody knows yet whether the generator buys, or needs the zone's price.
    known = None not in (generator.installed_mw, generator.limit_mw, generator.contract_mw)
    if surplus >= 0 or not known:
        if generator.purchase_cost:
            sheet.warn_unused("purchase_cost", "поставка покрывает регулируемые договоры")
        return Delivery(computed, delivered, sold, None, None)
    bought = sheet.step("bought", BOUGHT, -surplus, regulated=regulated, delivered=delivered)
    return Delivery(computed, delivered, sold, bought, _purchase(generator, bought, sheet, prices))


def _by_formula(generator: Generator, sheet: Sheet) -> Figure:
    contract = sheet.given("contract_mw", "Объём по договору", generator.contract_mw, MW)
    limit = sheet.given("limit_mw", "Предельный объём", generator.limit_mw, MW)
    installed = sheet.given("installed_mw", "Установленная мощность", generator.installed_mw, MW)
    own_use = sheet.given("own_use_mw", "Собственные нужды", generator.own_use_mw, MW)
    terms = {"contract": contract, "limit": limit, "installed": installed, "own_use": own_use}
    parts = {
        str(part): sheet.given(name, label, generator.shortfall.get(part, ZERO), MW)
        for part, (name, label) in _SHORTFALL_INPUTS.items()
    }
    available = min(limit.value, installed.value)

    if generator.contract is Contract.RENEWABLE:
        ability = parts[ShortfallPart.GENERATION_ABILITY]
        value = max(ZERO, min(contract.value, available - ability.value - own_use.value))
        return sheet.step("formula", BY_RENEWABLE, value, **terms, ability=ability)

    total = sum((part.value for part in parts.values()), ZERO)
    terms["shortfall"] = sheet.step("shortfall", SHORTFALL, total, **parts)
    ready = max(ZERO, available - total) - own_use.value
    if generator.contract is Contract.DPM:
        value = max(ZERO, min(DPM_MARGIN * contract.value, ready))
        return sheet.step("formula", BY_DPM, value, **terms)

    value = max(ZERO, min(contract.value, ready))
    if generator.contract is not Contract.KOM or generator.supply_indicator is None:
        return sheet.step("formula", BY_CONTRACT, value, **terms)
    indicator = sheet.given("supply_indicator", "Показатель поставки", generator.supply_indicator)
    return sheet.step("formula", BY_KOM, value * indicator.value, **terms, indicator=indicator)


def _official(value: Decimal, computed: Figure, sheet: Sheet) -> Figure:
    official = sheet.given("delivered_mw", "Поставка по данным СО", value, MW)
    delivered = sheet.step("delivered", OFFICIAL, value, official=official)
    difference = value - computed.value
    sheet.step("difference", DIFFERENCE, difference, delivered=delivered, computed=computed)
    if difference:
        sheet.workings.warn(
            "delivered_differs",
            f"ГТП {sheet.gtp}: учтена поставка по данным СО, {mw(value)}. "
            f"По формуле выходит {mw(computed.value)}, разница — {mw(difference)}.",
        )
    return delivered


def _purchase(generator: Generator, bought: Figure, sheet: Sheet, prices: Prices) -> Figure:
    if (cost := generator.purchase_cost) is not None:
        official = sheet.given("purchase_cost", "Официальная стоимость покупки", cost, RUB)
        return sheet.step("purchase", OFFICIAL_PURCHASE, cost, official=official)
    price, seasonal = prices.zone_price(generator.zone), prices.seasonal(generator.zone)
    cost = round2(bought.value * price.value * seasonal.value)
    return sheet.step("purchase", PURCHASE, cost, bought=bought, price=price, seasonal=seasonal)


def _check_supply_indicator(generator: Generator, sheet: Sheet, prices: Prices) -> None:
    if generator.supply_indicator is None:
        return
    if not supply_indicator_applies(prices.month, prices.parameters):
        cause = (
            f"показатель поставки за {prices.month.label} ещё не применяется: он действует "
            "с января 2027 года или с месяца, следующего за вступлением постановления в силу"
        )
        sheet.workings.refuse(InputError(cause, sheet.input_key("supply_indicator")))
    elif generator.contract is not Contract.KOM and generator.supply_indicator != ONE:
        sheet.warn_unused("supply_indicator", "показатель поставки действует только для КОМ")
