"""The participant's pages."""

from contextlib import suppress

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from core.dates import moscow_date, parse_date
from core.errors import InputError
from core.models import working_calendar
from documents.selectors import documents_of
from registry.access import portal_view
from registry.models import Membership
from settlements.calculators import quarter as rule
from settlements.ledger import appendices, pages, selectors
from settlements.ledger.models import Report
from settlements.ledger.schedule import ReportKind


@portal_view
def statement(request: HttpRequest, member: Membership, owed_to: bool = False) -> HttpResponse:
    context = pages.statement_page(request, member.participant, owed_to=owed_to)
    return render(request, "ledger/statement.html", context)


@portal_view
def contract(request: HttpRequest, member: Membership, pk: int) -> HttpResponse:
    found = get_object_or_404(selectors.contracts_of(member.participant), pk=pk)
    context = pages.contract_page(request, found, member.participant)
    owed_to = found.participant_id != member.participant_id
    return render(request, "ledger/contract.html", context | {"owed_to": owed_to})


@portal_view
def quarter(request: HttpRequest, member: Membership) -> HttpResponse:
    current = rule.Quarter.of(moscow_date(timezone.now()))
    chosen = current
    with suppress(InputError):
        chosen = rule.Quarter.of(parse_date(request.GET.get("quarter")))
    reports = Report.objects.filter(kind=ReportKind.QUARTER, period=chosen.last_day)
    notices = documents_of(member.participant).filter(
        code=appendices.NOTICE.code, subject_id__in=[str(report.pk) for report in reports]
    )
    calendar = working_calendar()
    context = {
        "quarter": chosen,
        "quarters": sorted({current, chosen, *selectors.quarters_of(member.participant)})[::-1],
        "cost": selectors.cost_of(member.participant, chosen),
        "due_on": chosen.notice_due(calendar),
        "provisional": calendar.is_provisional(chosen.notice_due(calendar)),
        "documents": notices,
        "formula": rule.FORMULA,
        "clause": rule.CLAUSE,
        "caveats": selectors.caveats(),
    }
    return render(request, "ledger/quarter.html", context)


@portal_view
def signed(request: HttpRequest, member: Membership) -> HttpResponse:
    documents = documents_of(member.participant).filter(code=appendices.STATEMENT.code)
    page = Paginator(documents, 31).get_page(request.GET.get("page"))
    return render(request, "ledger/signed.html", {"page": page})
