"""The claim's tables. Reading them gathers every problem, so that all are named at once."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Generic, TypeVar

from core.dates import Month, format_date
from core.jsonio import Json
from core.snapshot import Node
from core.tables.problems import Problems
from core.text import fold, quoted
from settlements.calculators.hours import Hour, Period
from settlements.calculators.subsidy import parameters
from settlements.calculators.subsidy.parameters import Charge, Parameter

K = TypeVar("K", bound=Hashable)
MAX_MONTHS = 36
OWN_INITIATIVE = frozenset(map(fold, ("ИС", "ИС+", "ИС-")))


@dataclass(frozen=True)
class Row:
    """`values` lacks a cell that is blank, and holds None for one that could not be read."""

    node: Node
    values: Mapping[str, Decimal | None]


class Table(dict[K, Row], Generic[K]):
    """Rows by what identifies them. An absent list is an empty table."""

    def __init__(
        self,
        node: Node,
        problems: Problems,
        identify: Callable[[Node], K],
        keys: Sequence[str],
        columns: Iterable[Parameter] = (),
    ) -> None:
        self.name = node.path
        self.columns = {column.key: column for column in columns}
        allowed = (*keys, *self.columns)
        with problems.collect():
            for row in node if node else ():
                with problems.collect():
                    identity = identify(row)
                    if identity in self:
                        given = ", ".join(row[key].text() for key in keys if row[key])
                        raise row.error(f"запись {quoted(given, 120)} уже есть выше")
                    self[identity] = Row(row, self._values(row, problems))
                    row.only(*allowed)

    def _values(self, row: Node, problems: Problems) -> dict[str, Decimal | None]:
        values: dict[str, Decimal | None] = {}
        for key, column in self.columns.items():
            if cell := row[key]:
                values[key] = None
                with problems.collect():
                    values[key] = column.read(cell)
        return values


@dataclass(frozen=True)
class Supply:
    """A month's supply. One with `is_part` goes by clause 13, even if it spans the month."""

    month: Month
    first_day: date
    last_day: date
    is_part: bool = False

    @classmethod
    def read(cls, month: Month, row: Node) -> "Supply":
        def day(node: Node, default: date) -> date:
            if node and Month.of(node.date()) != month:
                raise node.error(f"дата {format_date(node.date())} не входит в {month.label}")
            return node.date() if node else default

        first, last = row["first_day"], row["last_day"]
        supply = cls(
            month, day(first, month.first_day), day(last, month.last_day), bool(first or last)
        )
        if supply.last_day < supply.first_day:
            raise last.error("последний день поставки раньше первого")
        return supply

    @classmethod
    def between(cls, first: date, last: date) -> list["Supply"]:
        """A run of days, month by month. A month that it does not cover is a part."""
        supplies = []
        for month in Period.of_days(first, last).months:
            ends = max(first, month.first_day), min(last, month.last_day)
            supplies.append(cls(month, *ends, is_part=ends != (month.first_day, month.last_day)))
        return supplies

    def as_json(self) -> Json:
        """What `read` takes."""
        ends = {"first_day": self.first_day.isoformat(), "last_day": self.last_day.isoformat()}
        return {"month": str(self.month), **(ends if self.is_part else {})}

    @property
    def period(self) -> Period:
        return Period.of_days(self.first_day, self.last_day)


def _hour(row: Node) -> Hour:
    return row["hour"].read(Hour.parse)


class Claim:
    """The tables of the input, by month, day and hour."""

    TABLES = ("months", "objects", "days", "hours", "initiatives", "deviations")

    def __init__(self, root: Node, problems: Problems) -> None:
        self.months = Table(
            root["months"],
            problems,
            lambda row: row["month"].month(),
            ("month", "first_day", "last_day", "peak_hours"),
            parameters.MONTHS,
        )
        if not root["months"] or len(self.months) > MAX_MONTHS:
            raise root["months"].error(f"укажите от 1 до {MAX_MONTHS} месяцев поставки")
        if not self.months:
            problems.raise_if_any()

        self.supplies: list[Supply] = []
        for month in sorted(self.months):
            with problems.collect():
                self.supplies.append(Supply.read(month, self.months[month].node))

        self.objects = Table(
            root["objects"], problems, self._object, ("month", "kind", "object"), parameters.OBJECTS
        )
        self.days = Table(
            root["days"], problems, lambda row: row["day"].date(), ("day",), parameters.DAYS
        )
        self.hours = Table(
            root["hours"], problems, lambda row: _hour(row), ("hour",), parameters.HOURS
        )
        self.initiatives = Table(
            root["initiatives"],
            problems,
            self._initiative,
            ("month", "initiative"),
            parameters.INITIATIVES,
        )
        self.deviations = Table(
            root["deviations"],
            problems,
            self._deviation,
            ("hour", "initiative"),
            parameters.DEVIATIONS,
        )

    def _claimed(self, node: Node) -> Month:
        if (month := node.month()) not in self.months:
            raise node.error(f"{month.label} не указан среди месяцев поставки")
        return month

    def _object(self, row: Node) -> tuple[Month, Charge, str]:
        name = row["object"].text() if row["object"] else ""
        return self._claimed(row["month"]), row["kind"].choice(Charge), fold(name)

    def _initiative(self, row: Node) -> tuple[Month, str]:
        name = fold(row["initiative"].text())
        if name in OWN_INITIATIVE:
            raise row["initiative"].error(
                "собственная инициатива указывается в данных месяца и часов, а здесь — внешние"
            )
        return self._claimed(row["month"]), name

    def _deviation(self, row: Node) -> tuple[Hour, str]:
        hour, name = _hour(row), row["initiative"].text()
        if (hour.month, fold(name)) not in self.initiatives:
            raise row["initiative"].error(
                f"для {quoted(name)} нет показателей стоимости за {hour.month.label} "
                "в списке внешних инициатив (пп. 19 и 22)"
            )
        return hour, fold(name)
