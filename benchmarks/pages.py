"""The queue, the register and a participant's statements, beside stock admin lists.

A page and its stock list are asked for in turn, so that both meet the same machine. Its queries
are counted here and in a market so small that no list fills a page.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import quantiles

from django.db import connection, models
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from benchmarks import applications, stock_admin, visitors, year
from benchmarks.applications import QUEUE, SEARCH
from benchmarks.cost import Cost, timed
from benchmarks.harness import Bench, bare_driver, require
from benchmarks.market import PLANNING, TINY, Size
from benchmarks.table import Row, spent, within
from core.numbers import format_number, from_units
from forms_app.models import Application
from registry.models import GtpVersion, Participant
from settlements.ledger.models import Entry
from settlements.models import Line, Run

BUYER, SUPPLIER = "BUY00001", "SUP00002"
ON = "2026-10-31"  # after the year's last payment date
_SALES = "SELECT amount FROM settlements_line WHERE run_id = ? AND supplier_id = ?"
_DEBTS = """
    SELECT MAX(SUM(change), 0) FROM ledger_entry WHERE date <= ? AND contract_id IN (
        SELECT contract.id FROM ledger_contract AS contract
        JOIN ledger_creditor AS creditor ON creditor.id = creditor_id
        JOIN registry_participant AS party ON party.id = {side}.participant_id WHERE code = ?
    ) GROUP BY contract_id
"""


@dataclass(frozen=True)
class Page:
    name: str
    path: str
    table: type[models.Model]
    shows: str
    seen_by: str = ""  # a participant's code, or else a reviewer
    stock_query: str = ""


def measure(bench: Bench) -> Iterator[Row]:
    small, site = bench.site(), bench.site()
    small.run(_fill, TINY, 2, 27)  # the search finds the last, whose deadline needs the calendar
    fewest = small.run(_count_queries)
    if bench.quick:
        sizes = site.run(_fill, Size(60, 20, 60, 20), 3, 200)
    else:
        sizes = site.run(_fill, PLANNING, year.MONTHS, 100_000)
    yield Row("For the pages below", sizes)
    counts = site.run(_count_queries)
    for name, ours, stock in site.run(_time_pages, 2 if bench.quick else 40):
        require(counts[name] <= fewest[name], f"{name}: {fewest[name]} → {counts[name]} queries.")
        row = within(2, f"{name}, p95", ours, "stock list", stock)
        yield replace(row, figure=f"{row.figure}, {counts[name]} queries")
    yield Row("All of the market's debtors, on the desk", spent(site.run(_time_debtors)))


def _fill(size: Size, month_count: int, application_count: int) -> str:
    year.fill(size, month_count)
    applications.fill(application_count, visitors.reviewer())
    tables = {
        "applications": Application,
        "ГТП": GtpVersion,
        "runs": Run,
        "lines": Line,
        "entries": Entry,
    }
    return ", ".join(f"{model.objects.count():,} {name}" for name, model in tables.items())


def _pages() -> list[Page]:
    """Each with something that it must show, found past the product's own selectors."""
    run, newest = Run.objects.latest("pk"), Application.objects.latest("pk")
    urgent = Application.objects.exclude(due_on=None).earliest("pk")
    sales = _total(_SALES, run.pk, SUPPLIER)
    owes = _total(_DEBTS.format(side="contract"), ON, BUYER)
    is_owed = _total(_DEBTS.format(side="creditor"), ON, SUPPLIER)
    return [
        Page("The queue", QUEUE, Application, urgent.number),
        Page("All applications", f"{QUEUE}?scope=all", Application, newest.number),
        Page("A search of them", QUEUE + SEARCH, Application, "Лиманная", stock_query=SEARCH),
        Page("The register", "/admin/registry/gtpversion/", GtpVersion, "G0000000"),
        Page("A supplier's month", f"/settlements/runs/{run.pk}/", Line, sales, SUPPLIER),
        Page("Its lines", f"/settlements/runs/{run.pk}/lines/", Line, sales, SUPPLIER),
        Page("A buyer's debt statement", f"/ledger/?on={ON}", Entry, owes, BUYER),
        Page("A supplier's", f"/ledger/owed/?on={ON}", Entry, is_owed, SUPPLIER),
    ]


def _total(query: str, *parameters: object) -> str:
    with bare_driver() as bare:
        kopecks = sum(amount for [amount] in bare.execute(query, parameters))
    return format_number(from_units(kopecks, 2), 2)


def _visitor(page: Page) -> visitors.Visitor:
    if not page.seen_by:
        return visitors.Visitor(visitors.reviewer())
    return visitors.Visitor(visitors.employee(Participant.objects.get(code=page.seen_by)).user)


def _count_queries() -> dict[str, int]:
    counts = {}
    for page in _pages():
        visitor = _visitor(page)
        require(page.shows in visitor.fetch(page.path).decode(), f"{page.name} lacks {page.shows}.")
        with CaptureQueriesContext(connection) as queries:
            visitor.get(page.path)
        counts[page.name] = len(queries)
    return counts


def _time_pages(requests: int) -> list[tuple[str, Cost, Cost]]:
    stock_admin.installed().enable()
    user = visitors.reviewer()
    user.is_superuser = True
    user.save()
    superuser, results = visitors.Visitor(user), []
    for page in _pages():
        stock = f"/stock/{page.table._meta.label_lower.replace('.', '/')}/{page.stock_query}"
        sides = [(_visitor(page), page.path, []), (superuser, stock, [])]
        for _ in range(1 + requests):
            for visitor, path, costs in sides:
                with timed() as cost:
                    visitor.fetch(path)
                costs.append(cost)
        results.append((page.name, *(_p95(costs[1:]) for *_, costs in sides)))
    return results


def _time_debtors() -> Cost:
    visitor = visitors.Visitor(visitors.reviewer())
    with timed() as cost:
        visitor.fetch(f"{reverse('admin:ledger_contract_debtors')}?on={ON}")
    return cost


def _p95(costs: list[Cost]) -> Cost:
    clocks = [cost.wall for cost in costs], [cost.cpu for cost in costs]
    return Cost(*(quantiles(times, n=20, method="inclusive")[-1] for times in clocks))
