"""A month's stage as it would settle now: either its figures, or all that stands in the way."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.template.defaultfilters import capfirst

from core import jsonio
from core.errors import InputError
from core.jsonio import Json
from core.numbers import MAX_WHOLE_DIGITS
from core.snapshot import Node
from settlements.calculators.capacity import Missing, Settlement, read_snapshot, settle
from settlements.calculators.capacity.vocabulary import Contract, Stage
from settlements.models import NuclearComponent, Standing, SupplyContract, VatRate
from settlements.snapshots import feeds
from settlements.snapshots.building import SnapshotBuilder, month_url, register_url
from settlements.snapshots.parameters import add_url, edit_url, entry_url, vat_rate
from settlements.snapshots.roster import Roster

NAMED = 30


@dataclass(frozen=True)
class Remark:
    """Something to mend or to look at, and the page where that is done."""

    text: str
    url: str = ""


def listed(codes: Sequence[str]) -> str:
    rest = f" и ещё {len(codes) - NAMED}" if len(codes) > NAMED else ""
    return ", ".join(codes[:NAMED]) + rest


class Trial:
    """It settles the stored text, so that `orem calc capacity` on that text gives the same."""

    def __init__(self, roster: Roster, stage: Stage) -> None:
        self.roster, self.month, self.stage = roster, roster.month, stage
        self.builder = SnapshotBuilder(roster, stage)
        self.text = jsonio.dumps(self.builder.build())
        self.snapshot: Json = jsonio.loads(self.text)
        self.vat = vat_rate(self.month)
        self.problems = list(self._absences())
        self.settlement: Settlement | None = None
        try:
            settlement = settle(read_snapshot(Node(self.snapshot)))
        except InputError as error:
            self.problems += self._explained(error.problems)
            return
        if _is_too_large(settlement):
            text = "Суммы неправдоподобно велики. Проверьте единицы объёмов и цен."
            self.problems.append(Remark(text, month_url(self.month)))
        if not self.problems:
            self.settlement = settlement

    def parameters_read(self) -> list[Json]:
        """The parameters that the calculation really read, with their sources."""
        assert self.settlement
        assert self.vat
        terms = {
            term.ref: term
            for step in self.settlement.workings.steps.values()
            for term in step.terms.values()
            if term.ref.startswith("parameters.")
        }
        read = [
            (term.label, term.value, term.unit, self.builder.parameters.row_of(key))
            for key, term in sorted(terms.items())
        ]
        return [
            {
                "label": label,
                "value": str(jsonio.plain(value)),
                "unit": unit,
                "source": row.source if row else "Решения нет, значение принято равным нулю",
                "standing": row.standing if row else Standing.CONFIRMED.value,
            }
            for label, value, unit, row in (*read, ("Ставка НДС", self.vat.percent, "%", self.vat))
        ]

    def standing(self) -> Standing:
        """That of the least trusted value which the figures rest on."""
        marks = {parameter["standing"] for parameter in self.parameters_read()}
        marks |= {entry.contract.standing for entry in self.roster.sellers if entry.contract}
        if advance_run := self.builder.advance_run:
            marks.add(advance_run.standing)
        return max(map(Standing, marks), key=list(Standing).index)

    def warnings(self) -> list[Remark]:
        """What does not stop the run, but may mean that somebody goes unpaid."""
        return list(self._doubts())

    def _doubts(self) -> Iterator[Remark]:
        selling = {entry.code for entry in self.roster.sellers}
        if idle := [g.code for g in self.roster.generators if g.right and g.code not in selling]:
            text = f"Есть право, но нет договора на этот месяц, поэтому без оплаты: {listed(idle)}."
            yield Remark(text, add_url(SupplyContract, gtp=idle[0]))
        for parameter in "nuclear_component", "nuclear_advance_component":
            if self._was_read_as_zero(f"parameters.{parameter}"):
                text = "Нет решения о составляющей цены АЭС, и она принята равной нулю."
                yield Remark(text, add_url(NuclearComponent))
        if self.stage is Stage.FINAL:
            keys = "participant__code", "zone", "kind"
            now, before = (
                set(feeds.SURCHARGES.rows(month).values_list(*keys))
                for month in (self.month, self.month - 1)
            )
            if codes := sorted({code for code, *_ in before - now}):
                text = f"В прошлом месяце была надбавка, а в этом не загружена: {listed(codes)}."
                yield Remark(text, feeds.SURCHARGES.upload_url(self.month))
        for notice in self.settlement.warnings if self.settlement else ():
            yield Remark(notice.message)

    def _was_read_as_zero(self, key: str) -> bool:
        if not self.settlement or self.builder.parameters.row_of(key):
            return False
        steps = self.settlement.workings.steps.values()
        return any(term.ref == key for step in steps for term in step.terms.values())

    def _absences(self) -> Iterator[Remark]:
        """What the calculator cannot miss, since to it an absent row is a ГТП that is not there."""
        if self.stage is Stage.FINAL and not self.builder.advance_run:
            text = "Не опубликован авансовый расчёт: итоговый вычитает его авансы."
            yield Remark(text, month_url(self.month))
        if not self.vat:
            yield Remark("Не указана ставка НДС.", add_url(VatRate, first_month=self.month))
        for feed in feeds.FEEDS:
            if feed.stage is self.stage and (codes := feed.absent(self.roster)):
                text = f"{feed.title}: нет строк по ГТП {listed(codes)}."
                yield Remark(text, feed.upload_url(self.month))
        if self.stage is Stage.ADVANCE:
            rows = {row["gtp"]: row for row in self.snapshot["generators"]}
            absent = set(feeds.GENERATOR_ADVANCES.absent(self.roster))
            if codes := [
                entry.code
                for entry in self.roster.sellers
                if entry.code not in absent
                and advance_field(rows[entry.code]["contract"]) not in rows[entry.code]
            ]:
                text = (
                    "Для КОМ и нерегулируемых цен нужен авансовый объём, для остальных договоров — "
                    f"сумма аванса. Они не указаны по ГТП {listed(codes)}."
                )
                yield Remark(text, feeds.GENERATOR_ADVANCES.upload_url(self.month))

    def _explained(self, errors: Sequence[InputError]) -> Iterator[Remark]:
        entries = {entry.code: entry for entry in self.roster.entries}
        unset = defaultdict(list)
        for error in errors:
            text = f"{capfirst(error.cause)}."
            match error.place.split("."):
                case ["parameters", *_]:
                    yield Remark(text, entry_url(error.place, self.month, self.builder.parameters))
                case ["generators", _, "limit_mw"]:
                    pass  # its whole row is absent, and named already
                case ["generators", code, name] if isinstance(error, Missing):
                    entry = entries[code]
                    from_contract = entry.contract and name != "installed_mw"
                    url = edit_url(entry.contract) if from_contract else register_url(entry)  # type: ignore[arg-type]
                    unset[error.cause].append((code, url))
                case ["generators", code, _]:
                    url = feeds.GENERATOR_VOLUMES.upload_url(self.month)
                    yield Remark(f"ГТП {code}: {error.cause}.", url)
                case _ if not self.problems:  # or it is only an effect of the absent rows
                    place = re.sub(r", \w+\[\d+\].*", "", error.place)
                    yield Remark(f"{capfirst(place)}: {error.cause}.", month_url(self.month))
        for cause, found in unset.items():
            yield Remark(f"ГТП {listed([code for code, _ in found])}: {cause}.", found[0][1])


def advance_field(contract: str) -> str:
    """The input from which a generator's advance comes under this kind of contract."""
    return "advance_mw" if Contract(contract).at_zone_price else "advance_amount"


def _is_too_large(settlement: Settlement) -> bool:
    """The database holds kopecks in 64 bits."""
    amounts: list[Decimal] = [
        *(sale.amount + sale.purchase_cost for sale in settlement.generators),
        *(claim.amount for claim in settlement.claims),
        *(pool.advances.amounts.total.value for pool in settlement.pools),
    ]
    return sum(amounts, Decimal(0)).adjusted() >= MAX_WHOLE_DIGITS
