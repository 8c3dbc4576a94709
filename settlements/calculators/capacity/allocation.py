"""Step 7. Who pays each supplier under one contract in one zone. Shares are whole kopecks."""

from collections.abc import Sequence

from core.errors import InputError
from core.numbers import from_units, rub
from registry.rules.vocabulary import PriceZone
from settlements.calculators.capacity.clauses import MW, RUB, finance
from settlements.calculators.capacity.vocabulary import Contract, Market, pool_name, zone_name
from settlements.calculators.capacity.workings import Tally, Workings, summed
from settlements.calculators.split import Splitter

SALES = summed("Стоимость проданной мощности", finance("13.1.4.1"), RUB)
PURCHASES = summed("Покупка под регулируемые договоры", finance("13.1.4.2, б"), RUB)
VOLUMES = summed("Объём покупки", finance("13.1.4.2, а"), MW)


def sales(workings: Workings, zone: PriceZone, contract: Contract) -> Tally:
    return workings.tally(f"sales/{zone}/{contract}", SALES, pool_name(zone, contract))


def purchases(workings: Workings, zone: PriceZone, contract: Contract = Contract.KOM) -> Tally:
    """Generators buy under КОМ alone, so the tally of any other contract stays empty."""
    return workings.tally(f"purchases/{zone}/{contract}", PURCHASES, pool_name(zone, contract))


def volumes(workings: Workings, zone: PriceZone, market: Market) -> Tally:
    subject = f"{zone_name(zone)}, рынок «{market.label}»"
    return workings.tally(f"volumes/{zone}/{market}", VOLUMES, subject)


def splitter(tally: Tally, parties: Sequence[str]) -> Splitter[str]:
    """By the tally's sums. A party that it does not know weighs nothing."""
    return Splitter({code: tally.sums.get(code, 0) for code in parties})


class Allocation:
    """Generators' purchases are split first, and consumers pay what is left."""

    def __init__(
        self,
        sales: Tally,
        purchases: Tally,
        volumes: Tally,
        suppliers: Sequence[str],
        buyers: Sequence[str],
    ) -> None:
        self.sales, self.purchases, self.volumes = sales, purchases, volumes
        self.by_sales = splitter(sales, suppliers)
        self.by_volume = splitter(volumes, buyers)
        self._column = {buyer: index for index, buyer in enumerate(buyers)}
        if purchases.total.value > sales.total.value:
            raise InputError(
                f"генераторы покупают мощность на {rub(purchases.total.value)}, "
                f"а поставщики продают лишь на {rub(sales.total.value)}",
                sales.subject,
            )
        self.bought: dict[str, dict[str, int]] = {supplier: {} for supplier in suppliers}
        for buyer in purchases.sums:
            shares = self.by_sales.shares(purchases.kopecks(buyer))
            for supplier, share in zip(suppliers, shares, strict=True):
                self.bought[supplier][buyer] = share
        self.left = {
            code: sales.kopecks(code) - sum(self.bought[code].values()) for code in suppliers
        }
        self._check()

    def row(self, supplier: str) -> list[int]:
        """What each buyer owes the supplier for the month."""
        amounts = self.by_volume.shares(self.left[supplier])
        for buyer, share in self.bought[supplier].items():
            amounts[self._column[buyer]] += share
        return amounts

    def _check(self) -> None:
        for supplier, left in self.left.items():
            if left < 0:
                raise InputError(
                    f"покупки генераторов превышают стоимость мощности поставщика {supplier} "
                    f"на {rub(from_units(-left, 2))}",
                    self.sales.subject,
                )
        if (unpaid := sum(self.left.values())) and not self.by_volume.has_weight:
            raise InputError(
                f"мощность на {rub(from_units(unpaid, 2))} некому оплатить: нет потребителей "
                f"с объёмом покупки volume_mw ({self.volumes.subject})",
                self.sales.subject,
            )
