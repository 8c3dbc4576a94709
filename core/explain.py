"""How a figure came about, recorded by the execution that computed it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from typing import Generic, TypeVar

from core.choices import Choice
from core.jsonio import Json
from core.numbers import Exact, format_number, round_half_up

N = TypeVar("N", bound=Exact)
SHOWN_PLACES = 12
HIDDEN = "скрыто"


class Mark(Choice):
    """How far a rule can be trusted to be the regulation's own."""

    STATED = "stated", "по регламенту"
    RECONSTRUCTED = "reconstructed", "восстановлено"
    INPUT = "input", "исходные данные"


# Terms and steps are not frozen: a market makes tens of thousands, and freezing is slow.
@dataclass(slots=True)
class Term(Generic[N]):
    """A named number in a formula. `ref` is the key of another step, or a path in the input.

    `owners` are the participants whose figure it is. With none, anybody may see it.
    """

    label: str
    value: N
    ref: str = ""
    owners: tuple[str, ...] = ()
    unit: str = ""
    hidden: bool = False

    @property
    def text(self) -> str:
        return HIDDEN if self.hidden else show(self.value, _places(self.unit))

    def seen_by(self, participant: str) -> "Term":
        """Another's figure loses its value and its link, so that no page can let them slip."""
        if not self.owners or participant in self.owners:
            return self
        return Term(self.label, 0, hidden=True)


@dataclass(frozen=True)
class Formula:
    """`text` has a `{placeholder}` for each term, as in `"{sold} × {price}"`."""

    title: str
    text: str
    clause: str
    mark: Mark
    unit: str = ""


@dataclass(slots=True)
class Step:
    """One formula applied once."""

    key: str
    formula: Formula
    value: Exact
    terms: Mapping[str, Term]
    subject: str = ""
    owners: tuple[str, ...] = ()

    def seen_by(self, participant: str) -> "Step | None":
        """The step without other participants' figures, or nothing if it is one itself."""
        if self.owners and participant not in self.owners:
            return None
        return replace(self, terms={name: t.seen_by(participant) for name, t in self.terms.items()})

    @property
    def in_words(self) -> str:
        return self.formula.text.format_map({name: t.label for name, t in self.terms.items()})

    @property
    def in_numbers(self) -> str:
        return self.formula.text.format_map(
            {
                name: f"({term.text})" if term.value < 0 else term.text
                for name, term in self.terms.items()
            }
        )

    @property
    def result(self) -> str:
        return f"{show(self.value, _places(self.formula.unit))} {self.formula.unit}".strip()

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
                {"label": term.label, "value": term.text, "ref": term.ref}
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


def _places(unit: str) -> int | None:
    return 2 if unit == "₽" else None
