"""How a figure came about, recorded by the execution that computed it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import TypeVar

from core.choices import Choice
from core.jsonio import Json
from core.numbers import Exact, format_number, round_half_up

N = TypeVar("N", bound=Exact)
SHOWN_PLACES = 12


class Mark(Choice):
    """How far a rule can be trusted to be the regulation's own."""

    STATED = "stated", "по регламенту"
    RECONSTRUCTED = "reconstructed", "восстановлено"
    INPUT = "input", "исходные данные"


@dataclass(frozen=True)
class Term:
    """A named number in a formula. `ref` is the key of another step, or a path in the input."""

    label: str
    value: Exact
    ref: str = ""


@dataclass(frozen=True)
class Formula:
    """`text` has a `{placeholder}` for each term, as in `"{sold} × {price}"`."""

    title: str
    text: str
    clause: str
    mark: Mark
    unit: str = ""


@dataclass(frozen=True)
class Step:
    """One formula applied once."""

    key: str
    formula: Formula
    value: Exact
    terms: Mapping[str, Term]
    subject: str = ""

    @property
    def in_words(self) -> str:
        return self.formula.text.format_map({name: t.label for name, t in self.terms.items()})

    @property
    def in_numbers(self) -> str:
        return self.formula.text.format_map(
            {
                name: f"({show(term.value)})" if term.value < 0 else show(term.value)
                for name, term in self.terms.items()
            }
        )

    @property
    def result(self) -> str:
        places = 2 if self.formula.unit == "₽" else None
        return f"{show(self.value, places)} {self.formula.unit}".strip()

    def as_json(self) -> Json:
        return {
            "key": self.key,
            "title": self.formula.title,
            "subject": self.subject,
            "formula": self.in_words,
            "numbers": self.in_numbers,
            "result": self.result,
            "clause": self.formula.clause,
            "mark": self.formula.mark,
            "terms": [
                {"label": term.label, "value": show(term.value), "ref": term.ref}
                for term in self.terms.values()
            ],
        }


@dataclass
class Trace:
    """Collects steps: `amount = trace("amount", AMOUNT, round2(a * b), sold=Term(...), ...)`."""

    steps: dict[str, Step] = field(default_factory=dict)

    def __call__(
        self, key: str, formula: Formula, value: N, /, subject: str = "", **terms: Term
    ) -> N:
        self.steps[key] = Step(key, formula, value, terms, subject)
        return value

    def as_json(self) -> list[Json]:
        return [step.as_json() for step in self.steps.values()]


def show(value: Exact, places: int | None = None) -> str:
    """A number in an explanation. A fraction that does not end is cut, and says so with «…»."""
    if not isinstance(value, Fraction):
        return format_number(value, places)
    rounded: Decimal = round_half_up(value, SHOWN_PLACES)
    return format_number(rounded, places) + ("" if rounded == value else "…")
