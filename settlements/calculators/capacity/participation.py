"""Step 1. Who takes part in the month."""

from datetime import date

from core.dates import Month
from settlements.calculators.capacity.snapshot import Generator
from settlements.calculators.capacity.vocabulary import Exclusion


def exclusion(generator: Generator, month: Month) -> Exclusion | None:
    """Why the generator is left out, if it is. Periods include their last day."""
    day = month.first_day
    right_starts_on = generator.right_starts_on
    if right_starts_on is None or not _covers(right_starts_on, generator.right_ends_on, day):
        return Exclusion.NO_RIGHT
    if generator.contract is None:
        return Exclusion.NO_CONTRACT
    if not _covers(generator.supply_starts_on, generator.supply_ends_on, day):
        return Exclusion.OUTSIDE_SUPPLY_PERIOD
    return None


def _covers(first: date | None, last: date | None, day: date) -> bool:
    return (first or day) <= day <= (last or day)
