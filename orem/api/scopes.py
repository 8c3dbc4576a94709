"""What a token may be used for. A scope only narrows its user's rights, and never adds to them."""

from core.choices import Choice
from core.models import User
from core.roles import ALL_STAFF, StaffRole
from registry.models import Membership


class Scope(Choice):
    CALCULATE = "calculate", "Проверка файлов и калькуляторы"
    READ_APPLICATIONS = "applications:read", "Чтение заявлений"
    WRITE_APPLICATIONS = "applications:write", "Подготовка черновиков"
    SUBMIT_APPLICATIONS = "applications:submit", "Подписание, подача и отзыв заявлений"
    REVIEW_APPLICATIONS = "applications:review", "Рассмотрение заявлений"
    READ_REGISTER = "register:read", "Чтение реестра ГТП и прав участия"
    READ_SETTLEMENTS = "settlements:read", "Чтение расчётов и задолженности"
    READ_DOCUMENTS = "documents:read", "Чтение документов"


def scopes_open_to(user: User, member: Membership | None) -> list[Scope]:
    if not (member or user.has_role(*ALL_STAFF)):
        return []
    guarded = {
        Scope.WRITE_APPLICATIONS: member and member.can_edit,
        Scope.SUBMIT_APPLICATIONS: member and member.can_sign,
        Scope.REVIEW_APPLICATIONS: user.has_role(StaffRole.REVIEWER, StaffRole.APPROVER),
    }
    return [scope for scope in Scope if guarded.get(scope, True)]
