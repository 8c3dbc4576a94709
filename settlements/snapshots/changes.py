"""How the inputs of two runs differ. Only what a run really reads is compared.

A ГТП that takes no part, a parameter of another year, or the same figure loaded again is no change.
"""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from core.dates import format_date
from core.jsonio import Json
from core.numbers import format_number
from settlements import selectors
from settlements.calculators.capacity.vocabulary import (
    Contract,
    Market,
    ShortfallPart,
    SurchargeKind,
)
from settlements.models import Run
from settlements.snapshots.trial import Trial

KEPT = 200
_FIELDS = {
    "participant": "участник",
    "zone": "ценовая зона",
    "contract": "договор",
    "market": "рынок",
    "nuclear": "АЭС",
    "installed_mw": "установленная мощность, МВт",
    "contract_mw": "объём по договору, МВт",
    "price": "цена по договору, ₽/МВт",
    "limit_mw": "предельный объём, МВт",
    **{part.value: f"недопоставка {part.label}, МВт" for part in ShortfallPart},
    "own_use_mw": "собственные нужды, МВт",
    "regulated_mw": "объём по РД, МВт",
    "supply_indicator": "показатель поставки",
    "delivered_mw": "поставка по данным СО, МВт",
    "official_price": "официальная цена, ₽/МВт",
    "purchase_cost": "стоимость покупки под РД, ₽",
    "advance_mw": "авансовый объём, МВт",
    "advance_amount": "аванс по договору, ₽",
    "volume_mw": "объём покупки, МВт",
}
# What the calculator takes for a value that is not given.
_DEFAULTS = dict.fromkeys((*ShortfallPart, "own_use_mw", "regulated_mw"), "0") | {
    "supply_indicator": "1"
}


def changes_since(run: Run, trial: Trial) -> list[Json]:
    """Each is {"what", "before", "after"}. Past the first few hundred they are only counted."""
    stored = selectors.snapshot_of(run)
    left_out = set(run.generators.exclude(exclusion="").values_list("gtp", flat=True))
    sellers = {row["gtp"] for row in stored["generators"]} - left_out
    selling = {entry.code for entry in trial.roster.sellers}
    changes = list(_rows(_parties(stored, sellers), _parties(trial.snapshot, selling)))
    if trial.settlement:
        dates = trial.settlement.dates
        days = run.first_advance_on, run.second_advance_on, run.final_on
        before = _terms(stored, run.summary["parameters"], days, run.is_final)
        days_now = *dates.advances, dates.final
        after = _terms(trial.snapshot, trial.parameters_read(), days_now, run.is_final)
        if not run.is_published:  # confirming a price later is no reason to correct a month
            what = "Достоверность значений"
            before[what], after[what] = run.get_standing_display(), trial.standing().label
        changes[:0] = [
            _change(what, before.get(what), after.get(what))
            for what in before | after
            if before.get(what) != after.get(what)
        ]
    changes += [_change(problem.text, None, None) for problem in trial.problems]
    if len(changes) > KEPT:
        changes[KEPT:] = [_change(f"И ещё изменений: {len(changes) - KEPT}", None, None)]
    return changes


def _terms(
    snapshot: Json, parameters: list[Json], days: tuple[date | None, ...], final: bool
) -> dict[str, str]:
    terms = {each["label"]: format_number(Decimal(each["value"])) for each in parameters}
    *advances, last = (format_date(day) for day in days if day)
    terms["Даты платежей"] = last if final else " и ".join(advances)
    if advances_from := snapshot["sources"].get("published_advances"):
        terms["Вычтенные авансы"] = advances_from["label"]
    for row in snapshot.get("surcharges", ()):
        kind = SurchargeKind(row["kind"]).label
        what = f"Надбавка «{kind}», {row['participant']}, зона {row['zone']}, ₽"
        terms[what] = format_number(Decimal(row["amount"]))
    return terms


def _parties(snapshot: Json, sellers: set[str]) -> dict[str, Json]:
    generators = (row for row in snapshot["generators"] if row["gtp"] in sellers)
    return {row["gtp"]: row for row in (*generators, *snapshot["consumers"])}


def _rows(before: dict[str, Json], after: dict[str, Json]) -> Iterator[Json]:
    for code in sorted(before | after):
        old, new = before.get(code), after.get(code)
        if old is None or new is None:
            parts = ("участвует" if row else "не участвует" for row in (old, new))
            yield _change(f"ГТП {code}", *parts)
        elif old != new:
            for name, label in _FIELDS.items():
                if (was := _shown(old, name)) != (now := _shown(new, name)):
                    yield _change(f"ГТП {code}: {label}", was, now)


def _shown(row: Json, name: str) -> str | None:
    value: Any = row.get(name, row.get("shortfall", {}).get(name, _DEFAULTS.get(name)))
    if value is None or name in ("participant", "zone"):
        return None if value is None else str(value)
    if name in ("contract", "market"):
        return (Contract if name == "contract" else Market)(value).label
    return "да" if value is True else format_number(Decimal(value))


def _change(what: str, before: str | None, after: str | None) -> Json:
    return {"what": what, "before": before, "after": after}
