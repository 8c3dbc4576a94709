"""The only Celery task. Everything else is a job, in `core.jobs`."""

from celery import shared_task
from django.utils import timezone

from core import jobs


@shared_task(name="core.perform")
def perform(job_id: int) -> None:
    jobs.perform_in_turn(job_id, timezone.now)
