from datetime import datetime

from django.conf import settings
from django.contrib.sessions.models import Session
from django.db import connection

from core.dates import moscow_date
from core.jobs import JobRun, job, periodic
from orem.operations.schema import has_table


@job("operations.tidy", title="Удаление истёкших сеансов")
def tidy(run: JobRun) -> None:
    Session.objects.filter(expire_date__lt=run.now).delete()
    # Django's database cache drops an expired row only when it is read, or when the table is full.
    if has_table(table := settings.CACHES["default"]["LOCATION"]):
        with connection.cursor() as cursor:
            moment = connection.ops.adapt_datetimefield_value(run.now)
            cursor.execute(f"DELETE FROM {table} WHERE expires < %s", [moment])


@periodic
def tidy_daily(now: datetime) -> None:
    tidy.enqueue(key=moscow_date(now).isoformat(), now=now)
