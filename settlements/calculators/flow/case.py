"""What a user chose, and what the system knows of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from core.choices import Choice
from core.workdays import Calendar
from registry.rules.vocabulary import StationType
from settlements.calculators.hours import Hour, Period, Quantity

# Commercial values only. The text is the code of a ГТП or a ЕГО, or a price zone's value.
SeriesReader = Callable[[str, Quantity, Period], Mapping[Hour, Decimal]]


class Span(Choice):
    """How a flow's period is asked for."""

    MONTH = "month", "один месяц"
    MONTHS = "months", "несколько месяцев"
    DAYS = "days", "несколько суток"
    HOURS = "hours", "с точностью до часа"


@dataclass(frozen=True)
class Unit:
    """A ЕГО, as the register has it in the period."""

    code: str
    name: str
    installed_mw: Decimal | None
    block: bool


def _no_series(code: str, quantity: Quantity, period: Period) -> Mapping[Hour, Decimal]:
    return {}


@dataclass(frozen=True, kw_only=True)
class Case:
    gtp: str
    period: Period
    today: date
    participant: str = ""
    zone: str = ""
    station_type: StationType | None = None
    installed_mw: Decimal | None = None
    # The restriction registered for the first month of the period, a year earlier.
    base_mw: Decimal | None = None
    units: tuple[Unit, ...] = ()
    unit: Unit | None = None
    # The station's other generation ГТП.
    siblings: tuple[str, ...] = ()
    calendar: Calendar = field(default_factory=Calendar)
    series: SeriesReader = _no_series

    def hourly_rows(self, **columns: Mapping[Hour, Decimal]) -> list[dict[str, object]]:
        """Rows of a table by hours: `case.hourly_rows(actual_mwh=case.series(...))`."""
        return [
            {"hour": str(hour)}
            | {key: known[hour] for key, known in columns.items() if hour in known}
            for hour in sorted({hour for known in columns.values() for hour in known})
        ]
