"""The differentiation indicator (показатель дифференциации коэффициента готовности).

Its formula is not known, so it is an input. What clause 9.3 of Регламент определения объемов
фактически поставленной мощности does state about it is enforced here.
"""

from dataclasses import dataclass
from decimal import Decimal

from core.dates import Month
from core.errors import InputError
from core.numbers import format_number

LAST_MONTH_FOR_FORMER_NON_PRICE = Month(2028, 12)


@dataclass(frozen=True)
class Circumstances:
    non_price_zone: bool = False
    no_capacity_for_12_months: bool = False
    first_modernisation_month: bool = False
    former_non_price: bool = False
    innovative: bool = False


def differentiation(value: Decimal | None, facts: Circumstances, month: Month) -> Decimal:
    """The indicator for the month. It may be left out only where the regulation fixes it at 1."""
    cases = {
        "ГТП находится в неценовой зоне": facts.non_price_zone,
        "установленная мощность была нулевой все 12 предыдущих месяцев": (
            facts.no_capacity_for_12_months
        ),
        "это первый месяц поставки по договору на модернизацию": facts.first_modernisation_month,
        "ГТП находится на территории, ранее относившейся к неценовым зонам (до 31.12.2028)": (
            facts.former_non_price and month <= LAST_MONTH_FOR_FORMER_NON_PRICE
        ),
    }
    reason = next((reason for reason, applies in cases.items() if applies), None)
    if value is None:
        if reason:
            return Decimal(1)
        raise InputError("не указан показатель дифференциации")
    stated = f"указан показатель дифференциации {format_number(value)}"
    if reason and value != 1:
        raise InputError(f"{stated}, а он равен 1, так как {reason}")
    if facts.innovative and value > 1:
        raise InputError(f"{stated}, а для инновационного оборудования он не больше 1")
    return value
