"""Posting a published run. Its payments are staged, and the database finds what is new."""

from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from functools import cache, lru_cache
from itertools import islice

from django.db import connection, transaction
from django.db.models import BigIntegerField, F, Sum

from core.bulk import insert_rows
from core.dates import Month
from core.errors import Refusal
from core.models import User
from core.numbers import from_units
from core.text import fold
from registry.models import Participant
from settlements.calculators.contract_kinds import ContractKind
from settlements.ledger.models import MonthlyPurchase, Posting
from settlements.ledger.services import postings
from settlements.models import Run
from settlements.payments import payments_of
from settlements.selectors import lines_of

# The buyer's and the supplier's ids, the contract's number and kind, the due date, and kopecks
# with VAT, negative for a refund.
Payment = tuple[int, int, str, str, date, int]
# The buyer's id, the kind of contract, and kopecks without VAT.
Cost = tuple[int, str, int]

_STAGED = ("participant_id", "creditor_id", "number", "key", "kind", "date", "change")
_STAGE = """
    CREATE TEMPORARY TABLE ledger_staged (
        participant_id bigint, creditor_id bigint, number text, key text, kind text,
        date date, change bigint
    )
"""
_ADD_CONTRACTS = """
    INSERT INTO ledger_contract (participant_id, key, creditor_id, number, kind)
    SELECT participant_id, key, MIN(creditor_id), MIN(number), MIN(kind)
    FROM ledger_staged AS staged
    WHERE NOT EXISTS (
        SELECT 1 FROM ledger_contract
        WHERE participant_id = staged.participant_id AND key = staged.key
    )
    GROUP BY participant_id, key
"""
_JOINED = "ledger_staged AS staged JOIN ledger_contract AS contract USING (participant_id, key)"
_FIND_CLASH = f"""
    SELECT contract.number FROM {_JOINED}
    WHERE contract.creditor_id <> staged.creditor_id OR contract.kind <> staged.kind LIMIT 1
"""
_POST_DIFFERENCES = f"""
    INSERT INTO ledger_entry (posting_id, contract_id, creditor_id, operation, date, change)
    SELECT %(posting)s, contract_id, creditor_id, operation, date, SUM(change)
    FROM (
        SELECT contract.id AS contract_id, contract.creditor_id, date, change,
            CASE WHEN change > 0 THEN 'obligation' ELSE 'claim' END AS operation
        FROM {_JOINED}
        UNION ALL
        SELECT contract_id, creditor_id, date, -change, operation FROM ledger_entry
        WHERE posting_id IN (SELECT id FROM ledger_posting WHERE series = %(series)s)
    ) AS movements
    GROUP BY contract_id, date, operation, creditor_id
    HAVING SUM(change) <> 0
"""


def post_run(*, run: Run, now: datetime) -> Posting:
    """Called in the transaction that publishes the run."""
    ids = dict(Participant.objects.values_list("code", "pk"))
    cost = F("amount") if run.is_final else F("first_advance") + F("second_advance")
    costs = (
        lines_of(run)
        .exclude(buyer=F("supplier"))
        .values_list("buyer", "contract")
        .annotate(kopecks=Sum(cost, output_field=BigIntegerField()))
        .order_by()
    )
    return post_figures(
        key=f"run:{run.pk}",
        title=str(run),
        url=run.get_absolute_url(),
        month=run.month,
        stage=run.stage,
        vat_rate=from_units(run.vat_percent, 2),
        payments=(
            (
                ids[p.buyer],
                ids[p.supplier],
                p.contract_number,
                p.contract,
                p.due_on,
                p.kopecks + p.vat_kopecks,
            )
            for p in payments_of(run)
        ),
        costs=((ids[buyer], kind, kopecks) for buyer, kind, kopecks in costs),
        user=run.checker,
        now=now,
    )


@transaction.atomic
def post_figures(
    *,
    key: str,
    title: str,
    url: str = "",
    month: Month,
    stage: str,
    vat_rate: Decimal,
    payments: Iterable[Payment],
    costs: Iterable[Cost],
    user: User | None,
    now: datetime,
) -> Posting:
    """Posts a run once. It takes the run's whole figures, a correction's too.

    What earlier runs of this month and stage have posted is deducted, so a correction leaves only
    its differences. `costs` are the advances, or at the final stage the month's whole amounts.
    """
    postings.lock()
    if posted := Posting.objects.filter(key=key).first():
        return posted
    series = f"{month}:{stage}"
    details = {"key": key, "title": title, "url": url, "series": series}
    with postings.posting(source=Posting.Source.RUN, user=user, now=now, **details) as posting:
        _post_payments(posting, payments)
        _replace_purchases(posting, month, costs, vat_rate, is_advance=stage == "advance")
    return posting


@cache
def _kind(value: str) -> str:
    return ContractKind.parse(value).value


def _post_payments(posting: Posting, payments: Iterable[Payment]) -> None:
    creditors = postings.creditors_of(Participant.objects.values_list("pk", flat=True))
    iso, key = cache(date.isoformat), lru_cache(1)(fold)  # a contract's payments come together
    rows = (
        (buyer, creditors[supplier], number, key(number), _kind(kind), iso(due_on), kopecks)
        for buyer, supplier, number, kind, due_on, kopecks in payments
    )
    with connection.cursor() as cursor:
        cursor.execute(_STAGE)
        # In parts: while PostgreSQL copies, it cannot serve the query behind `payments`.
        while part := list(islice(rows, 50_000)):
            insert_rows("ledger_staged", _STAGED, part)
        if connection.vendor == "postgresql":
            cursor.execute("ANALYZE ledger_staged")
        cursor.execute(_ADD_CONTRACTS)
        cursor.execute(_FIND_CLASH)
        if clash := cursor.fetchone():
            raise Refusal(f"Договор {clash[0]} уже есть в учёте с другим кредитором или видом.")
        cursor.execute(_POST_DIFFERENCES, {"posting": posting.pk, "series": posting.series})
        cursor.execute("DROP TABLE ledger_staged")


def _replace_purchases(
    posting: Posting, month: Month, costs: Iterable[Cost], vat_rate: Decimal, *, is_advance: bool
) -> None:
    totals: Counter[tuple[int, str]] = Counter()
    for buyer, kind, kopecks in costs:
        totals[buyer, _kind(kind)] += kopecks
    MonthlyPurchase.objects.filter(month=month, series=posting.series).delete()
    MonthlyPurchase.objects.bulk_create(
        MonthlyPurchase(
            participant_id=buyer,
            kind=kind,
            month=month,
            advance=from_units(kopecks if is_advance else 0, 2),
            actual=from_units(0 if is_advance else kopecks, 2),
            vat_rate=vat_rate,
            series=posting.series,
            posting=posting,
        )
        for (buyer, kind), kopecks in totals.items()
    )
