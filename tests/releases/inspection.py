"""Runs inside a restored installation and prints what it finds there."""

import json

from django.db import connection
from django.test import Client
from django.utils import timezone

from core import jsonio
from core.snapshot import Node
from documents import selectors as archive
from settlements import selectors
from settlements.calculators.capacity import as_json, read_snapshot, settle
from settlements.models import Run


def inspect():
    rows = {table: _count(table) for table in connection.introspection.table_names()}
    runs = Run.objects.published()
    signatures = [
        report["status"]
        for document in archive.all_documents()
        for _, report in archive.checked_signatures(document, timezone.now())
    ]
    pdfs = archive.all_documents().filter(filename__endswith=".pdf")
    statement = pdfs.filter(title__startswith="Ведомость").earliest("pk")
    client = Client(headers={"host": "localhost"})
    client.post("/accounts/login/", {"login": "signatory@demo.example", "password": "demo-orem"})
    found = {
        "rows": rows,
        "runs_recomputed": [_recomputes(run) for run in runs],
        "signatures": signatures,
        "home": client.get("/").content.decode(),
        "statement": client.get(statement.download_url).getvalue()[:5].decode(),
    }
    print(json.dumps(found))


def _count(table):
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT count(*) FROM {connection.ops.quote_name(table)}")
        return cursor.fetchone()[0]


def _recomputes(run):
    settlement = settle(read_snapshot(Node(selectors.snapshot_of(run))))
    with connection.cursor() as cursor:
        cursor.execute(
            f"SELECT {', '.join(run.lines.model.COLUMNS)} FROM settlements_line WHERE run_id = %s",
            [run.pk],
        )
        stored = sorted(cursor.fetchall())
    totals = jsonio.loads(jsonio.dumps(as_json(settlement)["totals"]))
    return (
        stored == sorted(settlement.lines.rows()) and totals == selectors.result_of(run)["totals"]
    )
