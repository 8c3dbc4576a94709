from datetime import datetime

from core.dates import MOSCOW, moscow_date
from core.jobs import JobRun, job, periodic
from forms_app.services import digest
from forms_app.signing.services import freeze  # noqa: F401 (declared beside its service)

DIGEST_HOUR = 8


@periodic
def plan_digest(now: datetime) -> None:
    if now.astimezone(MOSCOW).hour >= DIGEST_HOUR:
        send_digest.enqueue(key=moscow_date(now).isoformat(), now=now)


@job("forms.digest", title="Ежедневная сводка по заявлениям")
def send_digest(run: JobRun) -> None:
    digest.send(now=run.now)
