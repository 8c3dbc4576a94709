"""What the portal and the staff desk both show."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.utils import timezone

from core.dates import Month
from core.models import Job
from documents.responses import file_response
from documents.selectors import documents_for
from registry.models import Gtp, GtpVersion
from settlements.calculators.hours import Period, Quantity
from settlements.hourly import jobs, selectors
from settlements.hourly.forms import CoverageForm, MonthForm
from settlements.hourly.models import Calculation, Restriction
from settlements.hourly.presentation import Account
from settlements.hourly.scope import Scope
from settlements.hourly.series import Coverage, readings


def snapshot_file(calculation: Calculation) -> HttpResponseBase:
    return file_response(calculation.snapshot_json.encode(), f"{calculation.filename}.json")


def documents_context(calculation: Calculation) -> dict[str, Any]:
    job = Job.objects.filter(name=jobs.issue_documents.name, key=str(calculation.pk)).first()
    return {
        "calculation": calculation,
        "documents": documents_for(calculation, calculation.participant),
        "job": job,
    }


def calculation_context(calculation: Calculation) -> dict[str, Any]:
    current = None
    if registered := Restriction.objects.filter(calculation=calculation).first():
        current = selectors.restriction_of(calculation.gtp, registered.month)
    return documents_context(calculation) | {
        "account": Account(calculation),
        "registered": registered,
        "replaced_by": current if current != registered else None,
    }


def last_month() -> Month:
    return Month.of(timezone.localdate()) - 1


def shown_version(scope: Scope, gtp: Gtp, day: date) -> GtpVersion:
    version = selectors.version_near(scope, gtp, day)
    if version is None:
        raise Http404
    return version


def coverage_context(request: HttpRequest, scope: Scope, gtp: Gtp) -> dict[str, Any]:
    given = {"month": last_month(), "source": gtp.code, "quantity": Quantity.METERED}
    given |= request.GET.dict()
    month = MonthForm(given).chosen(last_month())
    version = shown_version(scope, gtp, month.last_day)
    form = CoverageForm(given)
    form.offer(version)
    form.is_valid()
    source = form.cleaned_data.get("source") or gtp.code
    quantity = Quantity(form.cleaned_data.get("quantity") or Quantity.METERED)
    period = Period.of_months(month)
    return {
        "form": form,
        "gtp": gtp,
        "version": version,
        "month": month,
        "source": source,
        "quantity": quantity,
        "coverage": Coverage(period, readings(scope, gtp, source, quantity, period)),
        "points": selectors.points_of(scope, gtp, month),
        "restrictions": selectors.restrictions_of(scope, gtp),
    }


def summary_rows(
    scope: Scope, versions: Iterable[GtpVersion], month: Month
) -> list[tuple[GtpVersion, list[Coverage]]]:
    period = Period.of_months(month)
    return [
        (v, [Coverage(period, readings(scope, v.gtp, v.gtp.code, q, period)) for q in Quantity])
        for v in versions
    ]
