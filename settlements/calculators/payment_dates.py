"""When a month's capacity is paid for (Регламент финансовых расчетов, 13.1.2, 13.1.7, 30.1.2)."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import date

from core.calculation import Calculator
from core.dates import Month, format_date, parse_date
from core.errors import InputError
from core.jsonio import Json
from core.snapshot import Node
from core.workdays import LAST_CONFIRMED_YEAR, Calendar

SPECIAL_JUNE = Month(2025, 6)
PROVISIONAL = "Производственный календарь на этот период не утверждён: даты предварительные."


@dataclass(frozen=True)
class PaymentDates:
    advances: tuple[date, ...]
    final: date
    registers_due: date
    indicators_due: date
    delivery_report_due: date
    provisional: bool

    def as_json(self) -> Json:
        return asdict(self) | {"advances": list(self.advances)}


def payment_dates(
    month: Month, decree_in_force_on: date | None, calendar: Calendar
) -> PaymentDates:
    late_advance = calendar.on_or_after(month.day(28))
    advances: tuple[date, ...] = (late_advance,)
    if month.number == 1:
        registers_due = calendar.add(late_advance, -4)
    elif month == SPECIAL_JUNE and decree_in_force_on and decree_in_force_on < month.first_day:
        registers_due = month.day(24)
    else:
        advances = (calendar.on_or_after(month.day(14)), late_advance)
        registers_due = month.day(10)
    final = calendar.on_or_after((month + 1).day(21))
    return PaymentDates(
        advances=advances,
        final=final,
        registers_due=registers_due,
        indicators_due=month.day(15),
        delivery_report_due=(month + 1).day(10),
        provisional=calendar.is_provisional(final),
    )


def read_calendar(node: Node) -> Calendar:
    """`{"overrides": {"2028-01-10": false}, "confirmed_until": 2028}`, each part optional."""
    node.only("overrides", "confirmed_until")
    overrides = {}
    for day, works in node["overrides"].items():
        try:
            overrides[parse_date(day)] = works.flag()
        except InputError as error:
            raise works.error(error.cause) from None
    until = node["confirmed_until"]
    return Calendar(overrides, until.integer() if until else LAST_CONFIRMED_YEAR)


def calendar_as_json(calendar: Calendar) -> Json:
    """What `read_calendar` takes."""
    overrides = {day.isoformat(): works for day, works in sorted(calendar.overrides.items())}
    return {"overrides": overrides, "confirmed_until": calendar.confirmed_until}


def calculate(snapshot: Node) -> Json:
    snapshot.only("month", "decree_in_force_on", "calendar")
    decree = snapshot["decree_in_force_on"]
    month = snapshot["month"].month()
    calendar = read_calendar(snapshot["calendar"])
    dates = payment_dates(month, decree.date() if decree else None, calendar)
    return {"month": month, **dates.as_json()}


def report_dates(dates: Json) -> Iterator[str]:
    yield f"Реестры авансов: до {format_date(dates['registers_due'])}"
    yield f"Авансовые платежи: {' и '.join(map(format_date, dates['advances']))}"
    yield f"Итоговый платёж: {format_date(dates['final'])}"
    if dates["provisional"]:
        yield PROVISIONAL


def report(result: Json) -> Iterator[str]:
    yield f"Даты платежей за {result['month'].label}"
    yield from report_dates(result)


CALCULATOR = Calculator("payment-dates", "Даты платежей за мощность", calculate, report)
