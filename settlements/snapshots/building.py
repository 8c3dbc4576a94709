"""A month's snapshot. It holds what its stage reads, and says where each value came from."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from django.db.models import Count
from django.urls import reverse

from core.dates import Month
from core.imports.models import Batch
from core.jsonio import Json
from core.models import working_calendar
from registry.models import Holding
from registry.rules.vocabulary import PriceZone
from settlements import selectors
from settlements.calculators.capacity.vocabulary import NO_CONTRACT, Market, ShortfallPart, Stage
from settlements.calculators.payment_dates import calendar_as_json
from settlements.snapshots import feeds
from settlements.snapshots.parameters import citation, edit_url, parameters_for
from settlements.snapshots.roster import Entry, Roster

TYPED = "Введено оператором вручную"


class SnapshotBuilder:
    def __init__(self, roster: Roster, stage: Stage) -> None:
        self.roster, self.month, self.stage = roster, roster.month, stage
        self.calendar = working_calendar()
        self.parameters = parameters_for(self.month, stage, self.calendar)
        final = stage is Stage.FINAL
        self.advance_run = selectors.current_run(self.month, Stage.ADVANCE) if final else None
        self._sources = {
            key: citation(row.source, edit_url(row), row.standing)
            for key, row in self.parameters.rows.items()
        }
        # (list, field) -> ГТП -> the batch that gave the value
        self._batches: dict[tuple[str, str], dict[str, int | None]] = defaultdict(dict)

    def build(self) -> Json:
        snapshot = {
            "month": self.month,
            "stage": self.stage,
            "calendar": calendar_as_json(self.calendar),
            "parameters": self.parameters.values,
            "generators": self._generators(),
            "consumers": list(self._consumers()),
        }
        if self.stage is Stage.FINAL:
            snapshot["surcharges"] = list(self._surcharges())
        if run := self.advance_run:
            snapshot["published_advances"] = selectors.result_of(run)["published_advances"]
            cited = citation(str(run), run.get_absolute_url(), run.standing)
            self._sources["published_advances"] = cited | {"run": run.pk}
        return snapshot | {"sources": self._sources | self._file_sources()}

    def _generators(self) -> list[Json]:
        rows = {entry.gtp_id: _generator(entry) for entry in self.roster.generators}
        sellers = [(entry, rows[entry.gtp_id]) for entry in self.roster.sellers]
        if self.stage is Stage.ADVANCE:
            self._fill(feeds.GENERATOR_ADVANCES, sellers)
            return list(rows.values())
        self._fill(feeds.GENERATOR_VOLUMES, sellers)
        self._fill(feeds.OFFICIAL_FIGURES, sellers)
        moves = Holding.objects.order_by().values("gtp").annotate(times=Count("pk"))
        transferred = set(moves.filter(times__gt=1).values_list("gtp", flat=True))
        for entry, row in sellers:
            key = f"generators.{entry.code}"
            row["installed_mw"] = entry.installed_mw
            self._sources[f"{key}.installed_mw"] = _registered(entry, entry.gtp_id in transferred)
            if contract := entry.contract:
                row["contract_mw"] = contract.contract_mw
                cited = citation(str(contract), edit_url(contract), contract.standing)
                self._sources[f"{key}.contract_mw"] = cited
                if contract.price is not None:
                    row["price"], self._sources[f"{key}.price"] = contract.price, cited
        return list(rows.values())

    def _fill(self, feed: feeds.Feed, sellers: list[tuple[Entry, Json]]) -> None:
        loaded, parts = feed.by_gtp(self.month), set(ShortfallPart)
        for entry, row in sellers:
            if (values := loaded.get(entry.gtp_id)) is None:
                continue
            for name in feed.fields:
                key = "shortfall" if name in parts else name
                self._batches["generators", key][entry.code] = values["batch"]
                if values[name] is not None:
                    (row.setdefault(key, {}) if name in parts else row)[name] = values[name]

    def _consumers(self) -> Iterator[Json]:
        final = self.stage is Stage.FINAL
        name = "volume_mw" if final else "advance_mw"
        loaded = (feeds.CONSUMER_VOLUMES if final else feeds.CONSUMER_ADVANCES).by_gtp(self.month)
        for entry in self.roster.buyers:
            if values := loaded.get(entry.gtp_id):
                self._batches["consumers", name][entry.code] = values["batch"]
                market = values["market"]
                yield _party(entry, market) | {"market": market, name: values["volume_mw"]}

    def _surcharges(self) -> Iterator[Json]:
        rows = feeds.SURCHARGES.rows(self.month).select_related("participant", "batch")
        for row in rows.order_by("participant__code", "zone", "kind"):
            code = row.participant.code
            self._sources[f"surcharges.{code}.{row.zone}.{row.kind}"] = _loaded(row.batch)
            yield {"participant": code, "zone": row.zone, "kind": row.kind, "amount": row.amount}

    def _file_sources(self) -> Json:
        """The file that gave most of a field's values is named once, under a wildcard."""
        ids = {batch for by_gtp in self._batches.values() for batch in by_gtp.values() if batch}
        batches = Batch.objects.filter(pk__in=ids).only("filename", "uploaded_at")
        cited: dict[int | None, Json] = {batch.pk: _loaded(batch) for batch in batches}
        cited[None] = _loaded(None)
        sources = {}
        for (rows, name), by_gtp in self._batches.items():
            [(usual, _)] = Counter(by_gtp.values()).most_common(1)
            sources[f"{rows}.*.{name}"] = cited[usual]
            for code, batch in by_gtp.items():
                if batch != usual:
                    sources[f"{rows}.{code}.{name}"] = cited[batch]
        return sources


def _party(entry: Entry, market: str) -> Json:
    row: Json = {"gtp": entry.code, "participant": entry.holder, "zone": entry.zone}
    if market == Market.UNREGULATED and entry.zone == PriceZone.SECOND and entry.region:
        row["former_non_price"] = entry.is_far_eastern
    return row


def _generator(entry: Entry) -> Json:
    contract = entry.contract
    kind = contract.kind if contract else NO_CONTRACT
    row = _party(entry, kind) | {"contract": kind}
    if entry.is_nuclear:
        row["nuclear"] = True
    if entry.right:
        row["right_starts_on"], row["right_ends_on"] = entry.right
    if contract:
        row["supply_starts_on"], row["supply_ends_on"] = contract.starts_on, contract.ends_on
    return row


def _registered(entry: Entry, transferred: bool) -> Json:
    label = f"Реестр ГТП: {entry.basis}"
    if not entry.application_id:
        return citation(label, register_url(entry))
    arguments = [entry.application_id]
    cited = citation(label, reverse("admin:forms_app_application_change", args=arguments))
    if not transferred:  # or the application may be a former holder's, which this one cannot open
        cited["participant_url"] = reverse("applications:detail", args=arguments)
    return cited


def _loaded(batch: Batch | None) -> Json:
    return citation(batch.origin, batch.get_absolute_url()) if batch else {"label": TYPED}


def register_url(entry: Entry) -> str:
    return reverse("admin:registry_gtp_change", args=[entry.gtp_id])


def month_url(month: Month) -> str:
    return reverse("admin:settlements_settlementmonth_month", args=[str(month)])
