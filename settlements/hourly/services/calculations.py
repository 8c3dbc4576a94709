import hashlib
from datetime import datetime

from django.db import transaction

from core import audit, jsonio
from core.dates import moscow_date
from core.files import Upload
from registry.models import Gtp, Membership
from registry.services.gtp import lock
from settlements.calculators.flow import Flow, filled
from settlements.calculators.hours import Period
from settlements.hourly import inputs, jobs, selectors
from settlements.hourly.models import Calculation


def calculate(
    *, member: Membership, flow: Flow, code: str, period: Period, upload: Upload, now: datetime
) -> Calculation:
    """Runs a filled workbook and saves the result. The same data gives the saved one again."""
    member.require_editor()
    case = selectors.case_for(
        participant=member.participant, flow=flow, code=code, period=period, today=moscow_date(now)
    )
    # Reading and computing take a while and write nothing, so they hold no lock.
    outcome = filled.calculate(flow, case, upload)
    snapshot = jsonio.dumps(outcome.snapshot, indent=1)
    figure = flow.present(outcome.result).figures[0]
    with transaction.atomic():
        gtp = Gtp.objects.get(code=case.gtp)
        lock(gtp)
        calculation, created = Calculation.objects.get_or_create(
            participant=member.participant,
            gtp=gtp,
            unit_code=case.unit.code if case.unit else "",
            slug=flow.slug,
            first_day=period.first.day,
            last_day=period.last.day,
            digest=hashlib.sha256(snapshot.encode()).hexdigest(),
            defaults={
                "first_hour": period.first.number,
                "last_hour": period.last.number,
                "headline": f"{figure.label}: {figure.text}",
                "snapshot_json": snapshot,
                "result_json": jsonio.dumps(outcome.result),
                "inputs_json": inputs.dump(flow.sheets(case), outcome.book),
                "remarks": outcome.remarks,
                "created_by": member.user,
                "created_at": now,
            },
        )
        if created:
            jobs.issue_documents.enqueue(
                key=str(calculation.pk), now=now, calculation_id=calculation.pk
            )
            audit.record(
                actor=member.user,
                action="calculation.create",
                subject=calculation,
                summary=f"{calculation}. {flow.title}, ГТП {gtp}, "
                f"{period.label}. {calculation.headline}",
                now=now,
                seal=True,
            )
    return calculation
