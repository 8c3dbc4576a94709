from collections.abc import Sequence
from datetime import datetime

from django.conf import settings

from core.errors import Refusal
from core.jsonio import Json
from documents.models import Signature
from documents.selectors import check_again
from forms_app.models import Application, FrozenFile
from forms_app.rules.values import listed


def frozen_files(application: Application, version: int | None = None) -> list[FrozenFile]:
    """Those of the draft's present version, unless another is named."""
    files = application.frozen_files.filter(version=version or application.version)
    return list(files.select_related("file").prefetch_related("file__signatures__user"))


def is_signed(files: Sequence[FrozenFile]) -> bool:
    return bool(files) and all(each.accepted for each in files)


def voided_files(application: Application) -> list[FrozenFile]:
    """The latest files that an edit has left behind."""
    submitted = application.submitted.draft_version if application.revision_id else 0
    earlier = application.frozen_files.filter(
        version__range=(submitted + 1, application.version - 1)
    )
    latest = earlier.order_by("version").last()
    return frozen_files(application, latest.version) if latest else []


def signing_state(application: Application) -> Json:
    files = frozen_files(application)
    return {
        "application": application,
        "files": files,
        "signed_count": sum(bool(each.accepted) for each in files),
        "is_signed": is_signed(files),
        "is_required": settings.REQUIRE_CERTIFICATE,
        "is_voided": not files and any(each.accepted for each in voided_files(application)),
    }


def require_signatures(application: Application, now: datetime) -> None:
    """Where a certificate is required, each form needs a signature that still holds."""
    if not settings.REQUIRE_CERTIFICATE:
        return
    files = frozen_files(application)
    if not files:
        raise Refusal(
            "Подпишите формы заявления электронной подписью. "
            "После каждого изменения черновика их подписывают заново.",
            "unsigned",
        )
    if unsigned := [
        each.name for each in files if not any(_still_holds(s, now) for s in each.accepted)
    ]:
        raise Refusal(f"Нет действующей подписи: {listed(unsigned)}.", "unsigned")


def _still_holds(signature: Signature, now: datetime) -> bool:
    """Its certificate may have been revoked, or its root withdrawn, since it was uploaded."""
    report = check_again(signature, now)
    is_revoked = any(finding.code == "revoked_later" for finding in report.findings)
    return report.as_json()["valid"] and not is_revoked
