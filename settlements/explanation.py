"""A stored run's figure, opened: its formula, and where each input came from.

Nothing is stored for this. The run's snapshot goes through the calculator again, short of the
half a million lines, and the answer is kept in memory for the next click.
"""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from operator import attrgetter

from core import jsonio
from core.explain import Step, Term
from core.jsonio import Json
from core.snapshot import Node
from registry.models import Participant
from settlements.calculators.capacity import Settlement, read_snapshot, settle
from settlements.calculators.capacity.explanation import explain, related
from settlements.models import Run, RunData

MOST_INPUTS = 60


@dataclass(frozen=True)
class Origin:
    """Where an input came from, as the run noted it when it built its snapshot."""

    label: str
    url: str = ""
    caveat: str = ""
    run_id: int | None = None


@dataclass(frozen=True)
class Operand:
    """A term with the step that gave it (`key`) or, if it is an input, with its origin."""

    term: Term
    step: Step
    key: str = ""
    origin: Origin | None = None

    @property
    def heading(self) -> str:
        """What an input is listed under."""
        match self.term.ref.split("."):
            case ["generators" | "consumers", gtp, *_]:
                return f"ГТП {gtp}"
            case ["published_advances"]:
                return "Опубликованные авансы"
        return "Параметры месяца"


@dataclass(frozen=True)
class Explanation:
    step: Step
    operands: list[Operand]
    deeper_inputs: list[Operand]
    has_more_inputs: bool
    related: list[Step]
    reproduced: bool

    @property
    def hides_figures(self) -> bool:
        return any(operand.term.hidden for operand in self.operands)


def explanation_of(run: Run, key: str, participant: Participant | None) -> Explanation | None:
    """`None` if there is no such figure, or if it is another participant's."""
    text = RunData.objects.values_list("snapshot", flat=True).get(run=run)
    settlement, sources = _recomputed(text)
    reader = _Reader(settlement, sources, participant.code if participant else None)
    step = reader.step(key)
    if step is None:
        return None
    inputs, has_more = reader.inputs_under(step)
    return Explanation(
        step=step,
        operands=reader.operands(step),
        deeper_inputs=sorted(inputs, key=attrgetter("heading")),
        has_more_inputs=has_more,
        related=list(filter(None, map(reader.step, related(key)))),
        reproduced=sum(sale.amount for sale in settlement.generators) == run.amount,
    )


@lru_cache(maxsize=2)
def _recomputed(text: str) -> tuple[Settlement, Mapping[str, Json]]:
    snapshot = jsonio.loads(text)
    return settle(read_snapshot(Node(snapshot))), snapshot.get("sources", {})


@dataclass(frozen=True)
class _Reader:
    settlement: Settlement
    sources: Mapping[str, Json]
    participant: str | None

    def step(self, key: str) -> Step | None:
        return explain(self.settlement, key, self.participant)

    def operands(self, step: Step) -> list[Operand]:
        return [
            Operand(term, step, origin=self._origin(term))
            if _is_input(term.ref)
            else Operand(term, step, key=term.ref)
            for term in step.terms.values()
        ]

    def inputs_under(self, step: Step) -> tuple[list[Operand], bool]:
        """The inputs of the steps below, nearest first, and whether there are still more.

        A zone's total is not opened, as it would bring in the whole market.
        """
        seen, inputs, queue = {step.key}, [], deque([step])
        while queue:
            for operand in self.operands(queue.popleft()):
                ref = operand.term.ref
                name = f"{ref} {operand.step.key}" if ref == "published_advances" else ref
                if name in seen or ref in self.settlement.workings.tallies:
                    continue
                seen.add(name)
                if operand.key and (below := self.step(operand.key)):
                    queue.append(below)
                elif operand.origin and operand.step is not step:
                    inputs.append(operand)
            if len(inputs) > MOST_INPUTS:
                return inputs[:MOST_INPUTS], True
        return inputs, False

    def _origin(self, term: Term) -> Origin:
        source = next(filter(None, map(self.sources.get, _source_keys(term.ref))), None)
        if source is None:
            return Origin("Источник не указан" if term.value else "Не задано, поэтому равно нулю")
        caveat = ""
        if source.get("illustrative"):
            caveat = "условное значение"
        elif source.get("confirmed") is False:
            caveat = "не подтверждено"
        url = source.get("participant_url" if self.participant else "url")
        return Origin(source["label"], url or "", caveat, source.get("run"))


def _is_input(ref: str) -> bool:
    return bool(ref) and "/" not in ref


def _source_keys(key: str) -> list[str]:
    """The key and its prefixes, longest first, each also with `*` in place of the ГТП."""
    parts = key.split(".")
    spellings = (parts, [parts[0], "*", *parts[2:]])
    return [".".join(path[:end]) for end in range(len(parts), 0, -1) for path in spellings]
