"""All that the review page shows of one revision."""

from datetime import datetime

from core.dates import moscow_date
from core.jsonio import Json
from core.models import User, working_calendar
from forms_app import selectors
from forms_app.admin.sheets import Layout
from forms_app.comparison import compare
from forms_app.deadlines import Deadline
from forms_app.models import Application, Revision
from forms_app.rules import label_for
from forms_app.services.registration import planned_amendments
from forms_app.services.review import ASSIGNABLE
from forms_app.workflow import APPROVER, RECOMMENDED, RETURN, REVIEWER, WITH_OPERATOR, Action


def review_context(application: Application, revision: Revision, user: User, now: datetime) -> Json:
    is_latest = revision == application.revision
    is_open = is_latest and application.status in WITH_OPERATOR
    # While there is a decision to take, it is today's register that matters.
    report = selectors.check_submitted(application, now) if is_open else revision.report
    previous = application.revisions.filter(number=revision.number - 1).first()
    changes = compare(previous.package, revision.package) if previous else []
    comments = list(revision.comments.select_related("author"))
    layout = Layout(revision, report.findings, comments, changes)
    steps = selectors.steps_open_to(user, application) if is_latest else {}
    allowed = [step for step, refusal in steps.items() if not refusal]

    def link(path: str) -> str:
        line = layout.line_of(path)
        return line.anchor if line else "forms"

    return {
        "application": application,
        "revision": revision,
        "revisions": application.revisions.only("application", "number", "submitted_at"),
        "is_latest": is_latest,
        "is_open": is_open,
        "deadline": application.due_on
        and Deadline(application.due_on, moscow_date(now), working_calendar()),
        "steps": allowed,
        "suggested": _suggested(application, is_sound=report.valid and not comments),
        "obstacle": next(filter(None, steps.values()), None),
        "may_comment": any(step.action is RETURN for step in allowed),
        "may_note": user.has_role(REVIEWER, APPROVER),
        "may_assign": user.has_role(REVIEWER, APPROVER) and application.status in ASSIGNABLE,
        "outcome": revision.events.exclude(reason="").first(),
        "report": report,
        "findings": [
            (finding, label_for(finding.path), link(finding.path))
            for finding in (*report.errors, *report.warnings)
        ],
        "previous": previous,
        "changes": changes,
        "amendments": planned_amendments(application, now) if is_open and report.valid else [],
        "layout": layout,
        "comments": [(comment, link(comment.path)) for comment in comments],
        "notes": selectors.notes_on(application),
        "history": selectors.events_of(application),
        "registered": selectors.registered_by(application),
    }


def _suggested(application: Application, *, is_sound: bool) -> Action:
    if application.status == RECOMMENDED:
        return Action.APPROVE if is_sound else Action.SEND_BACK
    return Action.RECOMMEND if is_sound else Action.RETURN
