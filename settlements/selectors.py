"""Reading runs. A participant is shown published runs only, and in them only its own rows."""

from django.db.models import Exists, OuterRef, Q, QuerySet

from core import jsonio
from core.dates import Month
from core.jsonio import Json
from registry.models import Participant
from settlements.calculators.capacity.vocabulary import Stage
from settlements.models import GeneratorResult, Line, Run, RunData
from settlements.models.runs import RunQuerySet


def current_run(month: Month, stage: Stage) -> Run | None:
    return Run.objects.current().filter(month=month, stage=stage).first()


def runs_for(participant: Participant) -> RunQuerySet:
    """The published runs that concern it, corrected ones included: `.current()` drops those."""

    def appears(run: str) -> Q:
        lines = Line.objects.filter(run=OuterRef(run))
        generators = GeneratorResult.objects.filter(run=OuterRef(run), participant=participant)
        return Q(
            Exists(generators)
            | Exists(lines.filter(buyer=participant))
            | Exists(lines.filter(supplier=participant))
        )

    # A correction that takes away all of a participant's lines concerns it too.
    return Run.objects.published().filter(appears("pk") | appears("replaces"))


def participants_of(run: Run) -> QuerySet[Participant]:
    """Everyone for whom `runs_for` has this run."""
    runs = [run.pk, run.replaces_id or run.pk]
    lines, code = Line.objects.filter(run__in=runs), OuterRef("code")
    return Participant.objects.filter(
        Q(code__in=GeneratorResult.objects.filter(run__in=runs).values("participant"))
        | Exists(lines.filter(buyer=code))
        | Exists(lines.filter(supplier=code))
    )


def lines_of(run: Run, participant: Participant | None = None) -> QuerySet[Line]:
    """Without a participant, the staff's view of all of them."""
    if participant is None:
        return Line.objects.filter(run=run)
    # Spelled out twice, so that each half has an index.
    return Line.objects.filter(Q(run=run, supplier=participant) | Q(run=run, buyer=participant))


def generators_of(run: Run, participant: Participant | None = None) -> QuerySet[GeneratorResult]:
    """Those that were left out are here too, with their `exclusion`."""
    results = GeneratorResult.objects.filter(run=run)
    return results.filter(participant=participant) if participant else results


def snapshot_of(run: Run) -> Json:
    """It holds every participant's volumes: only staff may see it whole."""
    return _stored(run, "snapshot")


def result_of(run: Run) -> Json:
    """What `orem calc capacity` gives for the snapshot, but for the lines. For staff only."""
    return _stored(run, "result")


def _stored(run: Run, column: str) -> Json:
    stored: Json = jsonio.loads(RunData.objects.values_list(column, flat=True).get(run=run))
    return stored
