"""Steps 2 and 3. The index and the zone's prices, each worked out when it is first needed."""

from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import prod

from core.dates import Month
from core.errors import InputError
from core.explain import Formula, Mark
from core.numbers import round_half_up
from registry.rules.vocabulary import PriceZone
from settlements.calculators.capacity.clauses import PRICE, finance
from settlements.calculators.capacity.snapshot import Auction, Parameters
from settlements.calculators.capacity.vocabulary import zone_name
from settlements.calculators.capacity.workings import Figure, Missing, Workings

ONE = Decimal(1)
LAST_MONTH_OF_EXTRA_FACTOR = Month(2026, 12)
# Prices have never halved in a year, so a smaller CPI is a growth rate or a ratio typed in error.
LEAST_LIKELY_CPI = 50

INDEX = Formula("Коэффициент индексации", "", finance("13.1.4.1"), Mark.RECONSTRUCTED)
NO_INDEXATION = replace(
    INDEX, text="1, так как КОМ проведён в году, предшествующем году поставки", mark=Mark.STATED
)
ZONE_PRICE = Formula(
    "Цена мощности в зоне", "{auction} × {index}", finance("13.1.4.1"), Mark.RECONSTRUCTED, PRICE
)
RAISED_ZONE_PRICE = replace(ZONE_PRICE, text="{auction} × {index} × {extra}")
OFFICIAL_ZONE_PRICE = replace(
    ZONE_PRICE, text="{official}", clause=finance("13.1.4.2"), mark=Mark.INPUT
)
ADVANCE_PRICE = replace(ZONE_PRICE, title="Авансовая цена в зоне", clause=finance("13.1.3.1"))
JANUARY_SEASONAL = Formula(
    "Сезонный коэффициент для авансов",
    "1, так как расчётный месяц — январь",
    finance("13.1.3.1"),
    Mark.STATED,
)


@dataclass
class Prices:
    month: Month
    parameters: Parameters
    workings: Workings
    zone_prices: dict[PriceZone, Figure] = field(default_factory=dict)
    seasonals: dict[PriceZone, Figure] = field(default_factory=dict)
    advance_prices: dict[PriceZone, Figure] = field(default_factory=dict)

    @cached_property
    def index(self) -> Figure:
        return self.index_for(self.month.year)

    def index_for(self, supply_year: int, *, up_to: int | None = None) -> Figure:
        """k(X). With `up_to`, the indexation stops at that year instead of the supply year."""
        key, subject = f"index/{supply_year}", f"{supply_year} год поставки"
        held_in = self._held_in(supply_year)
        if held_in == supply_year - 1:
            return self.workings.step(key, NO_INDEXATION, ONE, subject)
        years = range(held_in, up_to or supply_year)
        if not years:
            formula = replace(INDEX, text="1, так как год проведения КОМ ещё не закончился")
            return self.workings.step(key, formula, ONE, subject)
        deduction = self._parameter(
            f"auctions.{supply_year}.cpi_deduction",
            f"Вычет из ИПЦ для {supply_year} года поставки",
            self._auction(supply_year).cpi_deduction,
            "п. п.",
        )
        cpi = {f"cpi{year}": self._cpi(year, deduction) for year in years}
        product = prod(Fraction(year.value - deduction.value) / 100 for year in cpi.values())
        factors = " × ".join(f"({{{name}}} − {{deduction}}) / 100" for name in cpi)
        formula = replace(INDEX, text=f"округл({factors}; 4)")
        value = round_half_up(product, 4)
        return self.workings.step(key, formula, value, subject, **cpi, deduction=deduction)

    def zone_price(self, zone: PriceZone) -> Figure:
        if zone not in self.zone_prices:
            official = self.parameters.official_zone_prices.get(zone)
            if official is None:
                price = self.indexed_price(self.month.year, zone, self.index)
            else:
                label = f"Официальная цена мощности, {zone_name(zone)}"
                given = self._parameter(f"official_zone_prices.{zone}", label, official, PRICE)
                price = self._price(zone, OFFICIAL_ZONE_PRICE, official, official=given)
            self.zone_prices[zone] = price
        return self.zone_prices[zone]

    def indexed_price(self, supply_year: int, zone: PriceZone, index: Figure) -> Figure:
        auction = self._auction_price(supply_year, zone)
        value = auction.value * index.value
        if self.month > LAST_MONTH_OF_EXTRA_FACTOR or not self.parameters.decree_applies(
            self.month
        ):
            return self._price(zone, ZONE_PRICE, value, auction=auction, index=index)
        extra = self._parameter(
            "extra_factor", "Дополнительный коэффициент индексации", self.parameters.extra_factor
        )
        return self._price(
            zone, RAISED_ZONE_PRICE, value * extra.value, auction=auction, index=index, extra=extra
        )

    def advance_price(self, zone: PriceZone) -> Figure:
        if zone not in self.advance_prices:
            auction, index = self._auction_price(self.month.year, zone), self._advance_index
            self.advance_prices[zone] = self.workings.step(
                f"advance-price/{zone}",
                ADVANCE_PRICE,
                auction.value * index.value,
                zone_name(zone),
                auction=auction,
                index=index,
            )
        return self.advance_prices[zone]

    def seasonal(self, zone: PriceZone) -> Figure:
        if zone not in self.seasonals:
            label, value = f"Сезонный коэффициент зоны {zone}", self.parameters.seasonal.get(zone)
            self.seasonals[zone] = self._parameter(f"seasonal.{zone}", label, value)
        return self.seasonals[zone]

    def advance_seasonal(self, zone: PriceZone) -> Figure:
        if self.month.number == 1:
            return self.workings.step("seasonal/advance", JANUARY_SEASONAL, ONE, self.month.label)
        return self.seasonal(zone)

    @cached_property
    def _advance_index(self) -> Figure:
        """In January last December's CPI is not yet known, so last year's index serves."""
        year = self.month.year
        if self.month.number > 1 or self._auction(year).held_in == year - 1:
            return self.index
        self._held_in(year)
        return replace(self.index_for(year - 1), label=f"Коэффициент индексации {year - 1} года")

    def _auction(self, supply_year: int) -> Auction:
        return self.parameters.auctions.get(supply_year, Auction())

    def _held_in(self, supply_year: int) -> int:
        key = f"parameters.auctions.{supply_year}.held_in"
        held_in = self._auction(supply_year).held_in
        if held_in is None:
            self.workings.refuse(Missing(key, f"Год проведения КОМ на {supply_year} год"))
        elif held_in >= supply_year:
            cause = f"КОМ на {supply_year} год должен пройти раньше, а указан {held_in} год"
            self.workings.refuse(InputError(cause, key))
        else:
            return held_in
        return supply_year - 1  # stands in, and asks for no CPI that may prove needless

    def _auction_price(self, supply_year: int, zone: PriceZone) -> Figure:
        return self._parameter(
            f"auctions.{supply_year}.prices.{zone}",
            f"Цена КОМ на {supply_year} год в зоне {zone}",
            self._auction(supply_year).prices.get(zone),
            PRICE,
        )

    def _cpi(self, year: int, deduction: Figure) -> Figure:
        value = self.parameters.cpi.get(year)
        cpi = self._parameter(f"cpi.{year}", f"ИПЦ за {year} год", value, "%")
        if value is not None and value - deduction.value < LEAST_LIKELY_CPI:
            cause = (
                f"ИПЦ за {year} год за вычетом меньше {LEAST_LIKELY_CPI} %. "
                "Его указывают в процентах к декабрю прошлого года, например 107,42"
            )
            self.workings.refuse(InputError(cause, cpi.ref))
        return cpi

    def _parameter(self, name: str, label: str, value: Decimal | None, unit: str = "") -> Figure:
        return self.workings.given(f"parameters.{name}", label, value, unit)

    def _price(self, zone: PriceZone, formula: Formula, value: Decimal, **terms: Figure) -> Figure:
        return self.workings.step(f"zone-price/{zone}", formula, value, zone_name(zone), **terms)
