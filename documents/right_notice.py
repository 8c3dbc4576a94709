"""The signed notice that a participant gets when its ГТП is granted a trading right."""

from datetime import datetime
from typing import Any

from django.conf import settings
from django.dispatch import receiver

from core.dates import moscow_date
from core.jobs import JobRun, job
from documents.kinds import DocumentKind
from documents.pdf import render_pdf
from documents.services import issue_document
from registry import selectors
from registry.models import Participant, TradingRight
from registry.services.rights import right_granted

RIGHT_NOTICE = DocumentKind("OREM_RIGHT_NOTICE", "Уведомление о праве участия в торговле")


@receiver(right_granted)
def order_notice(*, right: TradingRight, now: datetime, **_: Any) -> None:
    issue_notice.enqueue(key=str(right.pk), now=now, right_id=right.pk)


@job("documents.right_notice", title=RIGHT_NOTICE.title)
def issue_notice(run: JobRun, *, right_id: int) -> None:
    right = TradingRight.objects.select_related("gtp", "act", "decision").get(pk=right_id)
    version = selectors.register_on(moscow_date(right.granted_at)).get(gtp=right.gtp)
    holder = Participant.objects.get(pk=version.holder_id)
    title = f"Уведомление о праве участия в торговле по ГТП {right.gtp}"
    context = {
        "title": title,
        "right": right,
        "version": version,
        "holder": holder,
        "operator_name": settings.OPERATOR_NAME,
    }
    issue_document(
        kind=RIGHT_NOTICE,
        key=str(right.pk),
        recipient=holder,
        title=title,
        filename=f"Уведомление о праве {right.gtp}.pdf",
        render=lambda: render_pdf("documents/print/right_notice.html", context),
        subject=right,
        now=run.now,
    )
