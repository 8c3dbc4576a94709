"""The life of an application: who may move it, from where, and to where."""

from dataclasses import dataclass

from core.choices import Choice
from core.errors import Refusal
from core.roles import StaffRole


class Status(Choice):
    DRAFT = "draft", "Черновик"
    SUBMITTED = "submitted", "Подано"
    IN_REVIEW = "in_review", "На рассмотрении"
    RETURNED = "returned", "На доработке"
    RECOMMENDED = "recommended", "На утверждении"
    APPROVED = "approved", "Утверждено"
    REJECTED = "rejected", "Отклонено"
    WITHDRAWN = "withdrawn", "Отозвано"

    @property
    def tone(self) -> str:
        tones = {RETURNED: "warning", APPROVED: "success", REJECTED: "danger"}
        return "info" if self in WITH_OPERATOR else tones.get(self, "neutral")


class Action(Choice):
    """A button's label. `done` is the same step in the history."""

    SUBMIT = "submit", "Подать"
    TAKE = "take", "Взять в работу"
    RECOMMEND = "recommend", "Рекомендовать к утверждению"
    RETURN = "return", "Вернуть на доработку"
    APPROVE = "approve", "Утвердить"
    SEND_BACK = "send_back", "Вернуть эксперту"
    REJECT = "reject", "Отклонить"
    WITHDRAW = "withdraw", "Отозвать"

    @property
    def done(self) -> str:
        return _DONE[self]


DRAFT, SUBMITTED, IN_REVIEW, RETURNED, RECOMMENDED, APPROVED, REJECTED, WITHDRAWN = Status
SUBMIT, TAKE, RECOMMEND, RETURN, APPROVE, SEND_BACK, REJECT, WITHDRAW = Action
REVIEWER, APPROVER = StaffRole.REVIEWER, StaffRole.APPROVER
SIGNATORY = None  # the applicant's own, who has no role with the operator

EDITABLE = (DRAFT, RETURNED)
WITH_OPERATOR = (SUBMITTED, IN_REVIEW, RECOMMENDED)
UNDECIDED = (*WITH_OPERATOR, RETURNED)

_DONE = {
    SUBMIT: "подано",
    TAKE: "принято к рассмотрению",
    RECOMMEND: "передано на утверждение",
    RETURN: "возвращено на доработку",
    APPROVE: "утверждено",
    SEND_BACK: "направлено на повторное рассмотрение",
    REJECT: "отклонено",
    WITHDRAW: "отозвано",
}


@dataclass(frozen=True)
class Transition:
    """What staff write on an `internal` step becomes an internal note."""

    action: Action
    sources: tuple[Status, ...]
    target: Status
    by: StaffRole | None
    needs_reason: bool = False
    internal: bool = False


TRANSITIONS = (
    Transition(SUBMIT, (DRAFT, RETURNED), SUBMITTED, by=SIGNATORY),
    Transition(TAKE, (SUBMITTED,), IN_REVIEW, by=REVIEWER, internal=True),
    Transition(RECOMMEND, (IN_REVIEW,), RECOMMENDED, by=REVIEWER, internal=True),
    Transition(RETURN, (IN_REVIEW,), RETURNED, by=REVIEWER, needs_reason=True),
    Transition(REJECT, (IN_REVIEW,), REJECTED, by=REVIEWER, needs_reason=True),
    Transition(APPROVE, (RECOMMENDED,), APPROVED, by=APPROVER),
    Transition(SEND_BACK, (RECOMMENDED,), IN_REVIEW, by=APPROVER, needs_reason=True, internal=True),
    Transition(REJECT, (RECOMMENDED,), REJECTED, by=APPROVER, needs_reason=True),
    Transition(WITHDRAW, UNDECIDED, WITHDRAWN, by=SIGNATORY),
)


def transitions_from(status: Status) -> list[Transition]:
    return [each for each in TRANSITIONS if status in each.sources]


def transition(action: Action, status: Status) -> Transition:
    for each in transitions_from(status):
        if each.action is action:
            return each
    raise Refusal(
        f"Действие «{action.label}» недоступно: заявление в статусе «{status.label}».",
        "wrong_status",
    )
