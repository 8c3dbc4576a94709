"""The kinds of a month's data, for the snapshot, the importers and the month page."""

from collections.abc import Callable
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any

from django.db.models import QuerySet

from core.dates import Month
from core.imports.importer import upload_url
from core.jsonio import Json
from settlements.calculators.capacity.vocabulary import ShortfallPart, Stage
from settlements.models import (
    ConsumerVolume,
    GeneratorAdvance,
    GeneratorVolume,
    OfficialFigure,
    Surcharge,
)
from settlements.snapshots.roster import Entry, Roster


@dataclass(frozen=True)
class Feed:
    """`expected` gives the ГТП that must each have a row. `fixed` is the same in every row."""

    kind: str
    title: str
    stage: Stage
    model: Any
    fields: tuple[str, ...]
    expected: Callable[[Roster], list[Entry]] | None = None
    fixed: Json = field(default_factory=dict)

    def rows(self, month: Month) -> QuerySet[Any]:
        rows: QuerySet[Any] = self.model.objects.filter(month=month, **self.fixed)
        return rows.order_by()

    def by_gtp(self, month: Month) -> dict[int, Json]:
        return {row["gtp"]: row for row in self.rows(month).values("gtp", "batch", *self.fields)}

    def absent(self, roster: Roster) -> list[str]:
        loaded = set(self.rows(roster.month).values_list("gtp", flat=True)) if self.expected else ()
        expected = self.expected(roster) if self.expected else ()
        return [entry.code for entry in expected if entry.gtp_id not in loaded]

    def upload_url(self, month: Month) -> str:
        return upload_url(self.kind, month=month)


GENERATOR_ADVANCES = Feed(
    "generator-advances",
    "Авансовые объёмы генераторов",
    Stage.ADVANCE,
    GeneratorAdvance,
    ("advance_mw", "advance_amount"),
    attrgetter("sellers"),
)
CONSUMER_ADVANCES = Feed(
    "consumer-advances",
    "Авансовые объёмы потребителей",
    Stage.ADVANCE,
    ConsumerVolume,
    ("volume_mw", "market"),
    attrgetter("consumers"),
    {"stage": Stage.ADVANCE.value},
)
GENERATOR_VOLUMES = Feed(
    "generator-volumes",
    "Фактические объёмы генераторов",
    Stage.FINAL,
    GeneratorVolume,
    ("limit_mw", *map(str, ShortfallPart), "own_use_mw", "regulated_mw", "supply_indicator"),
    attrgetter("sellers"),
)
CONSUMER_VOLUMES = Feed(
    "consumer-volumes",
    "Фактические объёмы потребителей",
    Stage.FINAL,
    ConsumerVolume,
    ("volume_mw", "market"),
    attrgetter("consumers"),
    {"stage": Stage.FINAL.value},
)
SURCHARGES = Feed("surcharges", "Надбавки к цене", Stage.FINAL, Surcharge, ("amount",))
OFFICIAL_FIGURES = Feed(
    "official-figures",
    "Официальные значения",
    Stage.FINAL,
    OfficialFigure,
    ("delivered_mw", "official_price", "purchase_cost"),
)
FEEDS = (
    GENERATOR_ADVANCES,
    CONSUMER_ADVANCES,
    GENERATOR_VOLUMES,
    CONSUMER_VOLUMES,
    SURCHARGES,
    OFFICIAL_FIGURES,
)
