from core.dates import Month
from settlements.models import Run, SettlementMonth


def lock_month(month: Month) -> None:
    """Everything done to this month's runs takes turns, until the transaction ends."""
    SettlementMonth.objects.select_for_update().get_or_create(month=month)


def locked(run: Run) -> Run:
    """The run as it is once its month's turn has come."""
    lock_month(run.month)
    return Run.objects.get(pk=run.pk)
