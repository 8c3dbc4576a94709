from django.db.models import QuerySet

from registry.models import Participant
from settlements.models import Run
from settlements.reconciliation.models import Reconciliation


def reconciliations_of(run: Run, participant: Participant | None) -> QuerySet[Reconciliation]:
    """Staff see the participants' too, since a difference may show a formula to be wrong."""
    found = Reconciliation.objects.filter(run=run).select_related("author", "participant")
    return found.filter(participant=participant) if participant else found
