"""Steps 5 and 6. Each generator's price, with its holder's surcharges, and its amount."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from core.explain import Formula, Mark
from core.numbers import round2, round_half_up
from registry.rules.vocabulary import PriceZone
from settlements.calculators.capacity.clauses import MW, PRICE, RUB, finance
from settlements.calculators.capacity.prices import Prices
from settlements.calculators.capacity.snapshot import ZERO, Generator, Surcharge
from settlements.calculators.capacity.vocabulary import Contract, SurchargeKind, zone_name
from settlements.calculators.capacity.workings import (
    Figure,
    Sheet,
    Tally,
    Workings,
    numbered,
    plus,
    summed,
)

Surcharges = dict[tuple[str, PriceZone], list[Figure]]

CLAUSE = finance("13.1.4.1")
KOM_SOLD = summed("Продано по КОМ", CLAUSE, MW)
SURCHARGE = Formula(
    "Надбавка", "округл({amount} / ({sold} × {seasonal}); 11)", CLAUSE, Mark.RECONSTRUCTED, PRICE
)
NO_SURCHARGE = replace(SURCHARGE, text="0, так как по КОМ в зоне ничего не продано")
GENERATOR_PRICE = Formula("Цена мощности", "", CLAUSE, Mark.STATED, PRICE)
GIVEN_PRICE = replace(GENERATOR_PRICE, text="{price}", mark=Mark.INPUT)
CONTRACT_PRICE = replace(GIVEN_PRICE, clause="Договор поставки мощности")
AMOUNT = Formula(
    "Стоимость мощности",
    "округл({sold} × {price} × {seasonal}; 2)",
    f"{CLAUSE}; по образцу формулы (12) МР-ПО.01.04.02",
    Mark.RECONSTRUCTED,
    RUB,
)
FORESEEN_PAIR = {SurchargeKind.FAR_EAST, SurchargeKind.FORMER_NON_PRICE}


def kom_sold(workings: Workings, zone: PriceZone) -> Tally:
    return workings.tally(f"kom-sold/{zone}", KOM_SOLD, zone_name(zone))


def surcharges(rows: Sequence[Surcharge], prices: Prices) -> Surcharges:
    """Per MW, by participant and zone. All sales must be in `kom_sold` by now."""
    figures: Surcharges = defaultdict(list)
    kinds = defaultdict(list)
    for row in sorted(rows, key=lambda row: (row.participant, row.zone, row.kind)):
        figures[row.participant, row.zone].append(_surcharge(row, prices))
        kinds[row.participant, row.zone].append(row.kind)
    for (participant, zone), combined in kinds.items():
        if len(combined) > 1 and set(combined) != FORESEEN_PAIR:
            names = ", ".join(f"«{kind.label}»" for kind in combined)
            prices.workings.warn(
                "surcharge_pair",
                f"Участник {participant}, {zone_name(zone)}: регламент не описывает "
                f"сочетание надбавок {names}. В расчёте они сложены.",
            )
    return dict(figures)


def price_of(generator: Generator, sheet: Sheet, prices: Prices, added: Surcharges) -> Figure:
    if (official := generator.official_price) is not None:
        given = sheet.given("official_price", "Официальная цена ГТП", official, PRICE)
        return sheet.step("price", GIVEN_PRICE, official, price=given)
    if generator.contract and not generator.contract.at_zone_price:
        given = sheet.given("price", "Цена по договору", generator.price, PRICE)
        return sheet.step("price", CONTRACT_PRICE, given.value, price=given)
    if generator.price is not None:
        sheet.warn_unused("price", "действует цена зоны, а свою цену задаёт official_price")

    parts = [prices.zone_price(generator.zone)]
    if generator.has_nuclear_component:
        component = prices.parameters.nuclear_component
        key = "parameters.nuclear_component"
        parts.append(sheet.workings.given(key, "Составляющая цены АЭС", component, PRICE))
    own = added.get((generator.participant, generator.zone), [])
    formula = GENERATOR_PRICE
    if generator.contract is Contract.KOM and own:
        parts += own
        formula = replace(formula, mark=Mark.RECONSTRUCTED)
    value = sum((part.value for part in parts), ZERO)
    return sheet.step("price", replace(formula, text=plus(parts)), value, **numbered(parts))


def amount_of(sheet: Sheet, sold: Figure, price: Figure, seasonal: Figure) -> Figure:
    value = round2(sold.value * price.value * seasonal.value)
    return sheet.step("amount", AMOUNT, value, sold=sold, price=price, seasonal=seasonal)


def _surcharge(row: Surcharge, prices: Prices) -> Figure:
    workings, owners = prices.workings, (row.participant,)
    key = f"surcharge/{row.zone}/{row.kind}/{row.participant}"
    title, subject = f"Надбавка «{row.kind.label}»", f"{row.participant}, {zone_name(row.zone)}"
    amount = workings.given(
        f"surcharges.{row.participant}.{row.zone}.{row.kind}",
        f"Сумма надбавки «{row.kind.label}»",
        row.amount,
        RUB,
        owners,
    )
    sold = kom_sold(workings, row.zone).of(row.participant)
    if not sold.value:
        workings.warn(
            "surcharge_without_sales",
            f"Участник {subject}: надбавка «{row.kind.label}» равна нулю, "
            "так как по КОМ ничего не продано.",
        )
        return workings.step(key, replace(NO_SURCHARGE, title=title), ZERO, subject, owners)
    seasonal = prices.seasonal(row.zone)
    value = round_half_up(Fraction(amount.value) / Fraction(sold.value * seasonal.value), 11)
    formula = replace(SURCHARGE, title=title)
    return workings.step(
        key, formula, value, subject, owners, amount=amount, sold=sold, seasonal=seasonal
    )
