from datetime import datetime

from core.dates import moscow_date
from core.jobs import JobRun, job, periodic
from core.models import AuditEntry
from documents.services import heads


@job("documents.sign_head", title="Подпись журнала действий")
def sign_head(run: JobRun) -> None:
    heads.sign_head(now=run.now)


@periodic
def sign_head_daily(now: datetime) -> None:
    if AuditEntry.objects.exists():
        sign_head.enqueue(key=moscow_date(now).isoformat(), now=now)
