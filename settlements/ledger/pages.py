"""What the portal and the desk both show. Each has its own addresses and its own scope."""

from typing import Any

from django.core.paginator import Paginator
from django.db.models import Count, Max
from django.http import HttpRequest

from core.charts import Chart, Series
from core.dates import Month
from core.text import fold
from registry.models import Participant
from settlements.calculators.debt import CLAUSE
from settlements.ledger import selectors, statements
from settlements.ledger.forms import chosen_date
from settlements.ledger.models import Contract
from settlements.ledger.rules import AGE_LABELS, ZERO

PAGE_SIZE = 50


def statement_page(
    request: HttpRequest, participant: Participant, *, owed_to: bool
) -> dict[str, Any]:
    form, on, query = chosen_date(request)
    statement = (statements.debts_to if owed_to else statements.debts_of)(participant, [on])
    wanted = fold(query)
    owing = [(group, line) for group in statement.groups for line in group.lines]
    lines = [
        (group, line)
        for group, line in owing
        if wanted in fold(group.name) or wanted in line.contract.key
    ]
    others = [each for each in statement.others if wanted in each.contract.key]
    page = Paginator(lines, PAGE_SIZE).get_page(request.GET.get("page"))
    # A debtor also sees its whole debt by age. Paid contracts, which are most, are not read again.
    aged = Contract.objects.filter(
        pk__in={line.contract.pk for _, line in (page if owed_to else owing)}
    )
    ages = selectors.ages(aged, on)
    context = {
        "form": form,
        "on": on,
        "query": query,
        "owed_to": owed_to,
        "total": statement.totals[0],
        "page": page,
        "lines": [(group, line, ages.get(line.contract.pk)) for group, line in page],
        "others": others[:PAGE_SIZE],
        "other_count": len(others),
        "caveats": selectors.caveats(),
        "clause": CLAUSE,
    }
    if owed_to:
        return context
    by_age = [
        (label, sum((each.amounts[index] for each in ages.values()), ZERO))
        for index, label in enumerate(AGE_LABELS)
    ]
    days = [*((Month.of(on) - back).last_day for back in range(11, 0, -1)), on]
    debts = selectors.debts(days, participant).get(participant.pk, [])
    labels = [f"{day:%d.%m.%y}" for day in days]
    chart = Chart("Задолженность за год", labels, [Series("Задолженность", debts)], "₽")
    return context | {
        "ages": by_age,
        "chart": chart if any(debts) else None,
    }


def contract_page(
    request: HttpRequest, contract: Contract, seen_by: Participant | None = None
) -> dict[str, Any]:
    form, on, _ = chosen_date(request)
    entries = selectors.entries_of(contract, on, seen_by)
    sums = selectors.sums_by_operation(entries)
    later = selectors.entries_of(contract, None, seen_by).filter(date__gt=on)
    history = selectors.with_balances(entries)
    return {
        "form": form,
        "on": on,
        "contract": contract,
        "sums": sums,
        "balance": sum(change for _, change in sums),
        "later": later.aggregate(count=Count("pk"), last=Max("date")),
        "page": Paginator(history, PAGE_SIZE).get_page(request.GET.get("page")),
        "caveats": selectors.caveats() if entries.filter(posting__source="run").exists() else [],
    }
