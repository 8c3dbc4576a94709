from functools import partial

from core.jobs import JobRun, job
from documents.kinds import DocumentKind
from documents.services import issue_document
from settlements.hourly.documents import as_pdf, as_xlsx
from settlements.hourly.models import Calculation
from settlements.hourly.presentation import Account

CALCULATION = DocumentKind("calculation", "Расчёт по данным участника")
FORMATS = {"pdf": as_pdf, "xlsx": as_xlsx}


@job("hourly.documents", title="Документы расчёта участника")
def issue_documents(run: JobRun, *, calculation_id: int) -> None:
    calculation = Calculation.objects.get(pk=calculation_id)
    account = Account(calculation)
    for extension, render in FORMATS.items():
        issue_document(
            kind=CALCULATION,
            key=f"calculation:{calculation.pk}:{extension}",
            recipient=calculation.participant,
            title=f"{calculation}. {calculation.flow.title}",
            filename=f"{calculation.filename}.{extension}",
            render=partial(render, account),
            subject=calculation,
            now=run.now,
        )
