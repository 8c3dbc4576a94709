"""Ten times the applications: a reviewer opens the queue, searches, and exports the whole list."""

import json
import random
from collections.abc import Iterator
from datetime import timedelta
from io import BytesIO
from pathlib import Path
from typing import Any

from django.db import connection, transaction
from django.utils import timezone
from python_calamine import CalamineWorkbook

from benchmarks import books, visitors
from benchmarks.cost import Cost, timed
from benchmarks.harness import Bench, require
from benchmarks.table import Row, growth
from core.bulk import insert_rows
from core.models import User
from core.text import fold
from forms_app.models import Application
from registry.models import Participant

PACKAGE = (Path(__file__).parent.parent / "examples" / "application-udacha.json").read_text()
QUEUE = "/admin/forms_app/application/"
SEARCH = "?q=лиманная+7"
WAITING_SHARE = 0.02


def measure(bench: Bench) -> Iterator[Row]:
    sizes = []
    for count in (10, 100) if bench.quick else (10_000, 100_000):
        site = bench.site()
        sizes.append((count, site.run(_review, site.run(_prepare, count), count)))
    yield from growth("queue, search and export", "applications", *sizes)


@transaction.atomic
def fill(count: int, reviewer: User) -> None:
    """Rows with a package of real size in each, the latest of them still with the operator."""
    chance, now, draft = random.Random(1), timezone.now(), json.dumps(json.loads(PACKAGE))
    participants = list(Participant.objects.all())

    def row(serial: int) -> dict[str, Any]:
        at = now - timedelta(minutes=15 * (count - serial))
        moment = connection.ops.adapt_datetimefield_value(at)
        is_waiting = serial >= count * (1 - WAITING_SHARE)
        statuses = ("in_review", "recommended") if is_waiting else ("approved", "rejected")
        owner, number = chance.choice(participants), f"{at.year}-{serial:06}"
        title = f"Лиманная ТЭС-{serial}"
        return {
            "participant_id": owner.pk,
            "key": f"{serial:064}",
            "number": number,
            "status": chance.choice(statuses),
            "title": title,
            "purpose": "new",
            "draft": draft,
            "version": 1,
            "created_at": moment,
            "saved_at": moment,
            "saved_by_id": reviewer.pk,
            "submitted_at": moment,
            "due_on": str(at.date() + timedelta(days=14)) if is_waiting else None,
            "reviewer_id": reviewer.pk,
            "search": fold(f"{number} {title} {owner} {owner.code} {title} Краснодарский край"),
        }

    rows = (tuple(row(serial).values()) for serial in range(1, count + 1))
    insert_rows(Application, list(row(0)), rows)


def _prepare(count: int) -> int:
    books.register_parties()
    fill(count, user := visitors.reviewer())
    return user.pk


def _review(user_id: int, count: int) -> Cost:
    reviewer = visitors.Visitor(User.objects.get(pk=user_id))
    for path in QUEUE, f"{QUEUE}export.xlsx?q=nothing":  # loads the templates and the libraries
        reviewer.fetch(path)
    with timed() as cost:
        reviewer.fetch(QUEUE)
        reviewer.fetch(QUEUE + SEARCH)
        workbook = reviewer.fetch(f"{QUEUE}export.xlsx?scope=all")
    sheet = CalamineWorkbook.from_filelike(BytesIO(workbook)).get_sheet_by_index(0)
    require(sheet.height == 1 + count, "The export lacks some applications.")
    return cost
