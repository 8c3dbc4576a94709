"""What the operator may change, and so what a check must be told."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from core.choices import Choice
from registry.rules.regions import DEFAULT_REGIONS, region_key
from registry.rules.vocabulary import PriceZone

EARLIEST_SNGO_DATE = date(2025, 5, 23)


class Edition(Choice):
    BEFORE_SNGO = "before_sngo", "Редакция до введения объектов СНГО"
    SNGO = "sngo", "Редакция с объектами СНГО"


@dataclass(frozen=True)
class Context:
    sngo_from: date = EARLIEST_SNGO_DATE
    regions: Mapping[str, PriceZone | None] = field(default_factory=lambda: DEFAULT_REGIONS)

    @property
    def amended_on(self) -> date:
        """The amendment itself says that it takes effect no earlier than 23.05.2025."""
        return max(self.sngo_from, EARLIEST_SNGO_DATE)

    def official_region(self, typed: str) -> str | None:
        """The table's name for a region, however it was typed."""
        return self._official_names.get(region_key(typed))

    @cached_property
    def _official_names(self) -> Mapping[str, str]:
        return {region_key(name): name for name in self.regions}


DEFAULT_CONTEXT = Context()


def edition_on(day: date | None, context: Context = DEFAULT_CONTEXT) -> Edition:
    """The edition of the forms in force on a day. An undated draft takes the current one."""
    return Edition.BEFORE_SNGO if day and day < context.amended_on else Edition.SNGO
