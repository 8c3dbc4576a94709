"""A run's figures beside others: official ones, or those of the run that it corrects."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from core.numbers import EXACT, round_half_up
from registry.models import Participant
from settlements.models import Run
from settlements.reconciliation.figures import CLAIM, PRICE, PURCHASE, Figure, Key, Subject, Values


@dataclass(frozen=True, slots=True)
class Difference:
    """`None` stands on the side that has no such row. Only then does it count as zero."""

    subject: Subject
    key: Key
    figure: Figure
    ours: Decimal | None
    theirs: Decimal | None

    @property
    def excess(self) -> Decimal:
        return EXACT.subtract(self.ours or 0, self.theirs or 0)

    @property
    def name(self) -> tuple[str, str]:
        return self.subject.describe(self.key)

    @property
    def step_key(self) -> str:
        """What explains our figure. A zero that no formula gave has nothing to open."""
        if self.ours is None or (not self.ours and self.figure in (PURCHASE, CLAIM)):
            return ""
        return self.subject.step_key(self.key, self.figure)


def against_official(
    subject: Subject,
    figures: Sequence[Figure],
    ours: Iterable[tuple[Key, Values]],
    official: Mapping[Key, Values],
    *,
    complete: bool,
) -> list[Difference]:
    """An empty official cell is not compared. With `complete`, a row that the file lacks is."""
    found: list[Difference] = []
    unmatched = dict(official)
    for key, own in ours:
        given = unmatched.pop(key, None)
        if given is None:
            found += _one_sided(subject, key, figures, own, is_ours=True) if complete else ()
        elif given != own:
            found += [
                Difference(subject, key, figure, mine or Decimal(0), theirs)
                for figure, mine, theirs in zip(figures, own, given, strict=True)
                if theirs is not None and not _agree(figure, mine or Decimal(0), theirs)
            ]
    for key, given in unmatched.items():
        found += _one_sided(subject, key, figures, given, is_ours=False)
    # Figures that disagree come first, or a partial file would bury them under absent rows.
    return sorted(found, key=lambda row: (row.ours is None or row.theirs is None, row.key))


def changes_in(run: Run, earlier: Run, participant: Participant) -> list[Difference]:
    """What a correction did to a participant's own figures. The earlier ones are `theirs`."""
    found = []
    for subject in (Subject.GENERATORS, Subject.LINES):
        figures = max(subject.figures(run), subject.figures(earlier), key=len)
        now, before = (dict(subject.stored(one, participant, figures)) for one in (run, earlier))
        absent = [None] * len(figures)
        found += [
            Difference(subject, key, figure, new, old)
            for key in sorted(now.keys() | before.keys())
            for figure, new, old in zip(
                figures, now.get(key, absent), before.get(key, absent), strict=True
            )
            if (new or 0) != (old or 0)
        ]
    return found


def _one_sided(
    subject: Subject, key: Key, figures: Sequence[Figure], values: Values, *, is_ours: bool
) -> Iterator[Difference]:
    for figure, value in zip(figures, values, strict=True):
        if value:
            yield Difference(subject, key, figure, *((value, None) if is_ours else (None, value)))


def _agree(figure: Figure, ours: Decimal, official: Decimal) -> bool:
    """A price has up to eleven places here, and is seldom published with them all."""
    if figure is PRICE:
        places = -int(official.as_tuple().exponent)
        return round_half_up(ours, max(places, figure.places)) == official
    return ours == official
