"""Exact arithmetic that writes itself down, so a figure and its formula cannot differ."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from operator import add

from core.explain import Term
from core.numbers import Exact, round2

SUM, PRODUCT, ATOM = range(3)
Notation = tuple[str | Term, ...]


@dataclass(frozen=True)
class Expr:
    """A value and its notation: operators and the named terms between them."""

    value: Fraction
    notation: Notation
    precedence: int = ATOM

    @classmethod
    def named(cls, label: str, value: Exact, ref: str = "") -> "Expr":
        return cls(Fraction(value), (Term(label, value, ref),))

    @classmethod
    def constant(cls, value: int) -> "Expr":
        return cls(Fraction(value), (str(value),))

    def __add__(self, other: "Expr") -> "Expr":
        return Expr(self.value + other.value, (*self.notation, " + ", *other.notation), SUM)

    def __sub__(self, other: "Expr") -> "Expr":
        notation = (*self.notation, " − ", *other._bracketed(PRODUCT))
        return Expr(self.value - other.value, notation, SUM)

    def __mul__(self, other: "Expr") -> "Expr":
        notation = (*self._bracketed(PRODUCT), " × ", *other._bracketed(PRODUCT))
        return Expr(self.value * other.value, notation, PRODUCT)

    def __truediv__(self, other: "Expr") -> "Expr":
        notation = (*self._bracketed(PRODUCT), " / ", *other._bracketed(ATOM))
        return Expr(self.value / other.value, notation, PRODUCT)

    def __abs__(self) -> "Expr":
        return Expr(abs(self.value), ("|", *self.notation, "|"))

    def at_least(self, floor: int) -> "Expr":
        return Expr(max(Fraction(floor), self.value), (f"max({floor}; ", *self.notation, ")"))

    def at_most(self, cap: int) -> "Expr":
        return Expr(min(Fraction(cap), self.value), (f"min({cap}; ", *self.notation, ")"))

    def in_kopecks(self) -> "Expr":
        return Expr(Fraction(round2(self.value)), ("округл(", *self.notation, "; 2)"))

    def template(self) -> tuple[str, dict[str, Term]]:
        """The text and the terms that `core.explain` takes."""
        text, terms = [], dict[str, Term]()
        for part in self.notation:
            if isinstance(part, Term):
                name = f"term{len(terms)}"
                terms[name] = part
                part = f"{{{name}}}"
            text.append(part)
        return "".join(text), terms

    def _bracketed(self, precedence: int) -> Notation:
        return self.notation if self.precedence >= precedence else ("(", *self.notation, ")")


THOUSAND = Expr.constant(1000)


def total(addends: Iterable[Expr]) -> Expr:
    terms = list(addends)
    return reduce(add, terms) if terms else Expr.constant(0)
