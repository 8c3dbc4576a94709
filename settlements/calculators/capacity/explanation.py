"""Opens any figure of a settlement to its formula.

The figures of a ГТП are recorded as they are computed. Those of a line are recorded on demand, by
asking the splitter that made the line for that one line again.
"""

from dataclasses import replace
from decimal import localcontext
from fractions import Fraction

from core.dates import format_date
from core.explain import Formula, Mark, Step
from core.numbers import EXACT, from_units, round2, to_units
from settlements.calculators.capacity import advances
from settlements.calculators.capacity.clauses import RUB, finance
from settlements.calculators.capacity.lines import Pool
from settlements.calculators.capacity.settlement import Settlement
from settlements.calculators.capacity.vocabulary import Stage, pool_name
from settlements.calculators.capacity.workings import Figure, Tally, Workings, numbered, plus
from settlements.calculators.split import Splitter

SHARE = Formula(
    "Стоимость по строке",
    "округл({amount} × {weight} / {total}; 2)",
    finance("13.1.4.2"),
    Mark.RECONSTRUCTED,
    RUB,
)
BY_VOLUME = replace(SHARE, title="Доля по объёму покупки")
BOUGHT = replace(SHARE, title="Доля покупки под регулируемые договоры")
LEFT = replace(SHARE, title="Стоимость к оплате потребителями")
ADVANCE = replace(SHARE, title="Аванс по строке", clause=advances.CLAUSE)
ROUNDING = replace(
    SHARE,
    title="Разница округления",
    text="распределяемая сумма − сумма округлённых долей; относится на наибольшую долю",
    clause=finance("7.3 (по аналогии)"),
)
FINAL = replace(
    SHARE, title="Итоговый платёж", text="{amount} − {advance}", clause=finance("13.1.2")
)
ZONE_SHARE = replace(
    SHARE,
    title="Доля покупателя по итогам зоны, без разниц округления",
    text="округл(({sales} − {purchases}) × {volume} / {total}; 2)",
)


def generator_key(gtp: str, figure: str) -> str:
    """`figure` is delivered, difference, sold, price, amount, bought, purchase or advance."""
    return f"generator/{gtp}/{figure}"


def line_key(zone: str, contract: str, supplier: str, buyer: str, figure: str) -> str:
    """`figure` is amount, advance, advance-1, advance-2 or final."""
    return f"line/{zone}/{contract}/{supplier}/{buyer}/{figure}"


def explain(settlement: Settlement, key: str, participant: str | None = None) -> Step | None:
    """The step behind a figure, as staff or as `participant` may see it; `None` if they may not."""
    with localcontext(EXACT):
        step = _find(settlement, key)
    if step is None or participant is None:
        return step
    if seen := step.seen_by(participant):
        # A zone's total lists everybody, and a list of blanks tells nothing.
        used = seen.formula.text
        terms = {name: t for name, t in seen.terms.items() if not t.hidden or f"{{{name}}}" in used}
        return replace(seen, terms=terms)
    return None


def related(key: str) -> list[str]:
    """Keys of the figures that belong beside this one. A given month may lack some of them."""
    match key.split("/"):
        case ["generator", gtp, _]:
            names: tuple[str, ...] = (
                "delivered",
                "difference",
                "sold",
                "price",
                "amount",
                "purchase",
                "advance",
            )
            keys = [generator_key(gtp, name) for name in names]
        case ["line", zone, contract, supplier, buyer, _]:
            names = ("amount", "advance", "advance-1", "advance-2", "final")
            keys = [line_key(zone, contract, supplier, buyer, name) for name in names]
            keys.append(f"zone-share/{zone}/{contract}/{buyer}")
        case _:
            keys = []
    return [other for other in keys if other != key]


def _find(settlement: Settlement, key: str) -> Step | None:
    workings = settlement.workings
    tally_key, _, code = key.rpartition("/")
    if key in workings.steps:
        return workings.steps[key]
    if key in workings.tallies:
        return workings.tallies[key].step()
    if tally_key in workings.tallies and code in workings.tallies[tally_key].parts:
        return workings.tallies[tally_key].step(code)

    kind, *parts = key.split("/")
    pool = next((p for p in settlement.pools if [p.zone, p.contract] == parts[:2]), None)
    if pool is None:
        return None
    paper = _PoolWorkings(settlement, pool)
    match kind, *parts[2:]:
        case "line", supplier, buyer, _ if supplier in pool.suppliers and buyer in pool.buyers:
            paper.line(supplier, buyer)
        case "left", supplier if supplier in pool.suppliers:
            paper.left(supplier)
        case "zone-share", buyer if pool.allocation.volumes.sums.get(buyer):
            paper.zone_share(buyer)
    return paper.workings.steps.get(key)


class _PoolWorkings:
    def __init__(self, settlement: Settlement, pool: Pool) -> None:
        self.settlement, self.pool, self.allocation = settlement, pool, pool.allocation
        self.workings = Workings()
        self.name = pool_name(pool.zone, pool.contract)

    def line(self, supplier: str, buyer: str) -> None:
        advance = self._advance(supplier, buyer)
        if self.settlement.snapshot.stage is Stage.FINAL:
            amount = self._amount(supplier, buyer)
            final = _kopecks(amount) - _kopecks(advance)
            self._note((supplier, buyer), "final", FINAL, final, amount=amount, advance=advance)

    def left(self, supplier: str) -> Figure:
        sales = self.allocation.sales.of(supplier)
        bought = [
            replace(self._bought(supplier, buyer), label=f"Покупка участника {buyer}")
            for buyer in self.allocation.purchases.sums
        ]
        if not bought:
            return sales
        return self.workings.step(
            f"left/{self.pool.zone}/{self.pool.contract}/{supplier}",
            replace(LEFT, text=f"{{sales}} − ({plus(bought)})"),
            from_units(self.allocation.left[supplier], 2),
            f"{supplier}, {self.name}",
            (supplier,),
            sales=sales,
            **numbered(bought),
        )

    def zone_share(self, buyer: str) -> None:
        """Lets a buyer check its lines by the zone's totals, without any supplier's figures."""
        sales, purchases = self.allocation.sales.total, self.allocation.purchases.total
        volume, total = self.allocation.volumes.of(buyer), self.allocation.volumes.total
        share = Fraction((sales.value - purchases.value) * volume.value) / Fraction(total.value)
        self.workings.step(
            f"zone-share/{self.pool.zone}/{self.pool.contract}/{buyer}",
            ZONE_SHARE,
            round2(share),
            f"{buyer}, {self.name}",
            (buyer,),
            sales=sales,
            purchases=purchases,
            volume=volume,
            total=total,
        )

    def _amount(self, supplier: str, buyer: str) -> Figure:
        parties, allocation = (supplier, buyer), self.allocation
        by_volume = self.left(supplier), allocation.by_volume, allocation.volumes, buyer
        if buyer not in allocation.purchases.sums:
            return self._share(parties, "amount", SHARE, *by_volume)
        return self._note(
            parties,
            "amount",
            replace(SHARE, text="{share} + {bought}"),
            allocation.row(supplier)[self.pool.buyers.index(buyer)],
            share=self._share(parties, "share", BY_VOLUME, *by_volume),
            bought=self._bought(supplier, buyer),
        )

    def _bought(self, supplier: str, buyer: str) -> Figure:
        allocation = self.allocation
        split = allocation.purchases.of(buyer), allocation.by_sales, allocation.sales, supplier
        return self._share((supplier, buyer), "bought", BOUGHT, *split)

    def _advance(self, supplier: str, buyer: str) -> Figure:
        parties, split = (supplier, buyer), self.pool.advances
        owner, party = (buyer, supplier) if split.splits_buyers else parties
        amount = split.amounts.of(owner)
        advance = self._share(
            parties, "advance", ADVANCE, amount, split.splitter, split.weights, party
        )
        dates = [f"Аванс на {format_date(day)}" for day in self.settlement.dates.advances]
        [kopecks] = advances.first_instalments([_kopecks(advance)], len(dates))
        text = "{advance}" if len(dates) == 1 else "округл({advance} / 2; 2)"
        formula = replace(ADVANCE, title=dates[0], text=text)
        first = self._note(parties, "advance-1", formula, kopecks, advance=advance)
        if len(dates) == 2:
            formula = replace(ADVANCE, title=dates[1], text="{advance} − {first}")
            rest = _kopecks(advance) - kopecks
            self._note(parties, "advance-2", formula, rest, advance=advance, first=first)
        return advance

    def _share(
        self,
        parties: tuple[str, str],
        name: str,
        formula: Formula,
        amount: Figure,
        splitter: Splitter[str],
        weights: Tally,
        party: str,
    ) -> Figure:
        if not splitter.has_weight:
            return self._note(parties, name, replace(formula, text="0, так как делить нечего"), 0)
        index = splitter.parties.index(party)
        share = splitter.shares(_kopecks(amount))[index]
        terms = {"amount": amount, "weight": weights.of(party), "total": weights.total}
        if difference := share - splitter.rounded(_kopecks(amount))[index]:
            terms["rounding"] = self._note(parties, f"{name}-rounding", ROUNDING, difference)
            formula = replace(formula, text=formula.text + " + {rounding}")
        return self._note(parties, name, formula, share, **terms)

    def _note(
        self, parties: tuple[str, str], name: str, formula: Formula, kopecks: int, **terms: Figure
    ) -> Figure:
        key = line_key(self.pool.zone, self.pool.contract, *parties, name)
        subject = f"поставщик {parties[0]}, покупатель {parties[1]}, {self.name}"
        return self.workings.step(key, formula, from_units(kopecks, 2), subject, parties, **terms)


def _kopecks(figure: Figure) -> int:
    return to_units(figure.value, 2)
