"""The kinds of step that both loss calculations record."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Protocol

from core.dates import Month
from core.explain import Formula, Mark, Term, Trace
from core.numbers import Exact, round2


class Row(Protocol):
    @property
    def path(self) -> str: ...


def in_roubles(title: str, text: str, clause: str, mark: Mark = Mark.STATED) -> Formula:
    return Formula(title, text, clause, mark, "₽")


def given(label: str, row: Row, key: str) -> Term:
    return Term(label, getattr(row, key), f"{row.path}.{key}")


def month_part(
    trace: Trace,
    key: str,
    formula: Formula,
    month: Month,
    value: Exact,
    terms: Mapping[str, Term],
    note: str = "",
) -> Term:
    """One month's exact part, as a term for `add_months`."""
    key = f"{key}/{month}"
    return Term(month.label, trace(key, formula, value, subject=month.label + note, **terms), key)


def add_months(trace: Trace, key: str, formula: Formula, parts: Sequence[Term]) -> Decimal:
    """The months' exact parts, added and rounded once. A lone month needs no step of adding."""
    total = round2(sum(Fraction(part.value) for part in parts))
    if len(parts) == 1 and (only := trace.steps.pop(parts[0].ref, None)):
        return trace(key, formula, total, subject=only.subject, **only.terms)
    terms = {f"month{index}": part for index, part in enumerate(parts)}
    text = " + ".join(f"{{{name}}}" for name in terms)
    whole = in_roubles(formula.title, text, formula.clause, formula.mark)
    return trace(key, whole, total, subject="за весь период", **terms)


def add_up(trace: Trace, key: str, formula: Formula, value: Decimal, *parts: str) -> Decimal:
    """A total whose terms are earlier steps."""
    steps = [trace.steps[part] for part in parts]
    terms = {
        step.key: Term(_in_sentence(step.formula.title), step.value, step.key) for step in steps
    }
    return trace(key, formula, value, subject="", **terms)


def _in_sentence(title: str) -> str:
    return title[0].lower() + title[1:]
