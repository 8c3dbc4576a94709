"""What a supplier owes for refusing its КОМ contract (Регламент финансовых расчетов, 13.2.3)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction
from operator import attrgetter

from core.calculation import Calculator
from core.dates import Month
from core.errors import InputError
from core.explain import Formula, Mark, Step, Term
from core.jsonio import Json
from core.numbers import EXACT, format_number, round2, rub
from core.snapshot import Node
from registry.rules.vocabulary import PriceZone
from settlements.calculators.capacity import reading
from settlements.calculators.capacity.clauses import MW, RUB, finance
from settlements.calculators.capacity.prices import Prices
from settlements.calculators.capacity.snapshot import ZERO, Parameters
from settlements.calculators.capacity.workings import Workings

SUM = Formula(
    "Денежная сумма за отказ",
    "округл({refused} × {volume} / {total} × {price} × {multiplier}; 2)",
    finance("13.2.3, б"),
    Mark.RECONSTRUCTED,
    RUB,
)


@dataclass(frozen=True)
class Creditor:
    gtp: str
    participant: str
    volume_mw: Decimal


@dataclass(frozen=True)
class RefusedContract:
    month: Month
    supply_year: int
    zone: PriceZone
    refused_mw: Decimal
    multiplier: Decimal
    parameters: Parameters
    consumers: Sequence[Creditor]


@dataclass(frozen=True)
class RefusalSum:
    index: Decimal
    price: Decimal
    amounts: Sequence[tuple[Creditor, Decimal]]
    total: Decimal
    steps: Sequence[Step]


def refusal_sum(contract: RefusedContract) -> RefusalSum:
    """Each ГТП's sum is rounded by itself, so the total is their sum and is not split."""
    if contract.supply_year < contract.month.year:
        raise InputError("год поставки закончился раньше расчётного месяца", "supply_year")
    workings = Workings()
    prices = Prices(contract.month, contract.parameters, workings)
    with localcontext(EXACT):
        index = prices.index_for(contract.supply_year, up_to=contract.month.year)
        price = prices.indexed_price(contract.supply_year, contract.zone, index)
        volume = sum((row.volume_mw for row in contract.consumers), ZERO)
        if not volume:
            workings.refuse(InputError("нет ни одной ГТП с объёмом больше нуля", "consumers"))
        workings.check()
        per_mw = Fraction(contract.refused_mw * price.value * contract.multiplier) / Fraction(
            volume
        )
        amounts = []
        for row in sorted(contract.consumers, key=attrgetter("gtp")):
            amount = workings.step(
                f"refusal/{row.gtp}",
                SUM,
                round2(per_mw * Fraction(row.volume_mw)),
                f"ГТП {row.gtp}",
                refused=Term("Объём отказа", contract.refused_mw, "refused_mw", unit=MW),
                volume=Term("Объём ГТП", row.volume_mw, f"consumers.{row.gtp}.volume_mw", unit=MW),
                total=Term("Объём всех ГТП", volume, unit=MW),
                price=price,
                multiplier=Term("Множитель", contract.multiplier, "multiplier"),
            )
            amounts.append((row, amount.value))
        total = sum((amount for _, amount in amounts), ZERO)
    return RefusalSum(index.value, price.value, amounts, total, list(workings.steps.values()))


def calculate(snapshot: Node) -> Json:
    snapshot.only(
        "month", "supply_year", "zone", "refused_mw", "multiplier", "parameters", "consumers"
    )
    result = refusal_sum(
        RefusedContract(
            month=snapshot["month"].month(),
            supply_year=reading.read_year(snapshot["supply_year"]),
            zone=reading.price_zone(snapshot["zone"]),
            refused_mw=snapshot["refused_mw"].decimal(),
            multiplier=snapshot["multiplier"].decimal(),
            parameters=reading.read_parameters(snapshot["parameters"]),
            consumers=reading.read_rows(snapshot["consumers"], _creditor),
        )
    )
    return {
        "index": result.index,
        "price": result.price,
        "consumers": [vars(row) | {"amount": amount} for row, amount in result.amounts],
        "total": result.total,
        "explanation": [step.as_json() for step in result.steps],
    }


def _creditor(row: Node) -> Creditor:
    row.only("gtp", "participant", "volume_mw")
    return Creditor(row["gtp"].text(), row["participant"].text(), row["volume_mw"].decimal())


def report(result: Json) -> Iterator[str]:
    yield f"Денежная сумма за отказ от договора КОМ (формула восстановлена): {rub(result['total'])}"
    yield f"Цена: {rub(result['price'])}/МВт, индексация: {format_number(result['index'])}"
    for row in result["consumers"]:
        yield f"  {row['gtp']} ({row['participant']}): {rub(row['amount'])}"


CALCULATOR = Calculator("refusal", "Денежная сумма за отказ от договора КОМ", calculate, report)
