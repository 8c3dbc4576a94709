"""The review queue over 100,000 applications, beside a stock admin list of the same table."""

import random
import statistics
import time
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from typing import Any

from benchmarks.books import BUYERS, installation

APPLICATIONS, WAITING, REQUESTS = 100_000, 2_000, 40
PAGES = ("", "scope=all", "scope=mine", "scope=overdue", "status=approved", "q=лиманная+777")


def fill(reviewer: Any) -> None:
    """Rows with a package of real size in each, the latest of them still with the operator."""
    from django.utils import timezone

    from forms_app.models import Application
    from registry.models import Participant

    chance, now = random.Random(1), timezone.now()
    participants = list(Participant.objects.all()[:BUYERS])

    def application(number: int) -> Application:
        at = now - timedelta(minutes=15 * (APPLICATIONS - number))
        is_waiting = number > APPLICATIONS - WAITING
        statuses = ("in_review", "recommended") if is_waiting else ("approved", "rejected")
        return Application(
            participant=chance.choice(participants),
            key=str(number),
            number=f"{at.year}-{number:06}",
            status=chance.choice(statuses),
            title=f"Лиманная ТЭС-{number}",
            purpose="new",
            draft={"form_3b1": {"note": "x" * 2000}},
            created_at=at,
            saved_at=at,
            saved_by=reviewer,
            submitted_at=at,
            due_on=at.date() + timedelta(days=14) if is_waiting else None,
            reviewer=reviewer,
        )

    for first in range(1, APPLICATIONS, 5000):
        Application.objects.bulk_create(map(application, range(first, first + 5000)))


def p95(render: Callable[[], object]) -> tuple[float, float]:
    """Milliseconds of wall time and of CPU time."""
    render()
    walls, cpus = [], []
    for _ in range(REQUESTS):
        wall, cpu = time.perf_counter(), time.process_time()
        render()
        walls.append(1000 * (time.perf_counter() - wall))
        cpus.append(1000 * (time.process_time() - cpu))
    return statistics.quantiles(walls, n=20)[-1], statistics.quantiles(cpus, n=20)[-1]


def main() -> None:
    with installation():
        from django.contrib import admin
        from django.db import connection
        from django.test import RequestFactory
        from django.test.utils import CaptureQueriesContext

        from core.models import User
        from forms_app.models import Application

        user = User.objects.create_superuser("reviewer@example.org")
        fill(user)
        desk = admin.site.get_model_admin(Application)
        stock = admin.ModelAdmin(Application, admin.site)
        stock.list_display = ("number", "participant", "title", "status", "due_on")
        stock.search_fields = ("search",)

        def render(model_admin: Any, query: str) -> None:
            request = RequestFactory().get(f"/admin/forms_app/application/?{query}")
            request.user = user
            model_admin.changelist_view(request).render()

        for query in PAGES:
            # A search reads the whole table in both, so it is set against the stock search.
            bare = p95(partial(render, stock, query if query.startswith("q=") else ""))
            wall, cpu = p95(partial(render, desk, query))
            connection.queries_log.clear()
            with CaptureQueriesContext(connection) as queries:
                render(desk, query)
            print(
                f"{query or 'the queue':16} p95 {wall:5.0f} ms wall {cpu:5.0f} ms CPU, "
                f"{len(queries)} queries: {wall / bare[0]:.1f}x by wall, {cpu / bare[1]:.1f}x "
                "by CPU of the stock list (target: within 2x)"
            )


if __name__ == "__main__":
    main()
