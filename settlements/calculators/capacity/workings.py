"""The settlement's working paper: each figure with its formula, and all that is wrong or missing.

A step's key is a path with slashes, such as `generator/GUDACHA1/amount`. An input's key is a path
with dots, such as `generators.GUDACHA1.limit_mw` or `parameters.cpi.2024`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property

from core.errors import InputError, InputErrors
from core.explain import Formula, Mark, Step, Term
from core.numbers import to_units
from settlements.calculators.capacity.snapshot import ZERO, Consumer, Generator

Figure = Term[Decimal]


class Missing(InputError):
    """A parameter or a volume that the month needs. `key` is its input key."""

    def __init__(self, key: str, label: str) -> None:
        super().__init__(f"не указано значение «{label}»", key)
        self.key = key
        self.label = label


@dataclass(frozen=True)
class Notice:
    """Something that does not stop the settlement but deserves a second look."""

    code: str
    message: str


@dataclass
class Tally:
    """Figures of one kind, summed for each participant and for the whole zone."""

    key: str
    formula: Formula
    subject: str
    parts: dict[str, list[Figure]] = field(default_factory=dict)

    def add(self, participant: str, figure: Figure) -> None:
        self.parts.setdefault(participant, []).append(figure)

    @cached_property
    def sums(self) -> dict[str, Decimal]:
        """By participant, in the order of their codes. Read it after the last `add`."""
        return {
            code: sum((part.value for part in self.parts[code]), ZERO)
            for code in sorted(self.parts)
        }

    def kopecks(self, participant: str) -> int:
        return to_units(self.sums.get(participant, ZERO), 2)

    def of(self, participant: str) -> Figure:
        label = f"{self.formula.title} ({participant})"
        ref = f"{self.key}/{participant}" if participant in self.parts else ""
        return Term(label, self.sums.get(participant, ZERO), ref, (participant,), self.formula.unit)

    @property
    def total(self) -> Figure:
        label = f"{self.formula.title} (вся зона)"
        return Term(label, sum(self.sums.values(), ZERO), self.key, unit=self.formula.unit)

    def step(self, participant: str | None = None) -> Step:
        """How one participant's sum, or else the zone's, was added up."""
        if participant is None:
            figure, parts = self.total, [self.of(code) for code in self.sums]
            formula = replace(self.formula, text="сумма по всем участникам")
        else:
            figure, parts = self.of(participant), self.parts[participant]
            formula = replace(self.formula, text=plus(parts))
        formula = replace(formula, title=figure.label)
        return Step(figure.ref, formula, figure.value, numbered(parts), self.subject, figure.owners)


def numbered(parts: Sequence[Figure]) -> dict[str, Figure]:
    """Terms for a formula of any length. `plus` writes their sum."""
    return {f"part{index}": part for index, part in enumerate(parts)}


def plus(parts: Sequence[Figure]) -> str:
    return " + ".join(f"{{{name}}}" for name in numbered(parts))


def summed(title: str, clause: str, unit: str) -> Formula:
    """A tally's formula. Its text is written when its parts are known."""
    return Formula(title, "", clause, Mark.RECONSTRUCTED, unit)


@dataclass
class Workings:
    steps: dict[str, Step] = field(default_factory=dict)
    tallies: dict[str, Tally] = field(default_factory=dict)
    problems: dict[str, InputError] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)

    def given(
        self,
        key: str,
        label: str,
        value: Decimal | None,
        unit: str = "",
        owners: tuple[str, ...] = (),
    ) -> Figure:
        """An input. A missing one is noted, and 1 stands in for it until `check` stops the run.

        That lets one pass find everything that is missing.
        """
        if value is None:
            self.refuse(Missing(key, label))
            value = Decimal(1)
        return Term(label, value, key, owners, unit)

    def step(
        self,
        key: str,
        formula: Formula,
        value: Decimal,
        subject: str,
        owners: tuple[str, ...] = (),
        /,
        **terms: Figure,
    ) -> Figure:
        self.steps[key] = Step(key, formula, value, terms, subject, owners)
        return Term(formula.title, value, key, owners, formula.unit)

    def tally(self, key: str, formula: Formula, subject: str) -> Tally:
        if key not in self.tallies:
            self.tallies[key] = Tally(key, formula, subject)
        return self.tallies[key]

    def refuse(self, problem: InputError) -> None:
        self.problems[str(problem)] = problem

    def warn(self, code: str, message: str) -> None:
        self.notices.append(Notice(code, message))

    def check(self) -> None:
        if self.problems:
            raise InputErrors(self.problems.values())


class Sheet:
    """One ГТП's part of the workings. Its figures belong to the ГТП's holder."""

    def __init__(self, workings: Workings, row: Generator | Consumer) -> None:
        self.workings = workings
        self.gtp = row.gtp
        self._kind = "generator" if isinstance(row, Generator) else "consumer"
        self._holder = row.participant
        self._owners = (row.participant,)

    def input_key(self, name: str) -> str:
        return f"{self._kind}s.{self.gtp}.{name}"

    def given(self, name: str, label: str, value: Decimal | None, unit: str = "") -> Figure:
        return self.workings.given(self.input_key(name), label, value, unit, self._owners)

    def step(self, name: str, formula: Formula, value: Decimal, /, **terms: Figure) -> Figure:
        key = f"{self._kind}/{self.gtp}/{name}"
        return self.workings.step(key, formula, value, f"ГТП {self.gtp}", self._owners, **terms)

    def add_to(self, tally: Tally, figure: Figure) -> None:
        label = f"{figure.label} ({self.gtp})"
        tally.add(self._holder, Term(label, figure.value, figure.ref, figure.owners, figure.unit))

    def warn_unused(self, name: str, reason: str) -> None:
        self.workings.warn("unused_input", f"ГТП {self.gtp}: значение {name} не учтено: {reason}.")
