from django.shortcuts import get_object_or_404
from rest_framework import serializers as s

from core.jsonio import Json
from forms_app import services
from forms_app.models import Application, Comment
from forms_app.workflow import TRANSITIONS, Action
from orem.api.base import operation
from orem.api.endpoints import application_shapes as shapes
from orem.api.endpoints.applications import ApplicationEndpoint
from orem.api.scopes import Scope
from orem.api.shapes import Version
from orem.api.wire import Input, Number, YearMonth

SECTION = "Подача и рассмотрение"
SUBMIT, REVIEW = Scope.SUBMIT_APPLICATIONS, Scope.REVIEW_APPLICATIONS
STAFF_ACTIONS = list(
    {step.action.value: step.action.label for step in TRANSITIONS if step.by}.items()
)


class Reason(Input):
    reason = s.CharField(default="", allow_blank=True, help_text="Причина")


class Reviewed(Input):
    revision = Number(help_text="Номер редакции, которую вы прочитали")


class Decision(Reviewed, Reason):
    action = s.ChoiceField(STAFF_ACTIONS)
    effective_month = YearMonth(
        required=False, help_text="С какого месяца передаётся ГТП; по умолчанию со следующего"
    )


class NewComment(Reviewed):
    path = s.CharField(max_length=200, help_text="Поле пакета, например form_3b1.region")
    text = s.CharField()


class Submit(ApplicationEndpoint):
    @operation(
        "submit",
        "Подать заявление",
        SUBMIT,
        body=Version,
        gives=shapes.Application,
        idempotent=True,
    )
    def post(self, pk: int) -> Application:
        """Всё проверяется заново. При ошибках приходит ответ 422 с кодом invalid и их списком."""
        return services.submit(**self.body, **self.as_member(pk)).application


class Withdraw(ApplicationEndpoint):
    @operation(
        "withdraw",
        "Отозвать заявление",
        SUBMIT,
        body=Reason,
        gives=shapes.Application,
        idempotent=True,
    )
    def post(self, pk: int) -> Application:
        return services.withdraw(**self.body, **self.as_member(pk))


class Decide(ApplicationEndpoint):
    @operation(
        "decide",
        "Принять решение (оператор)",
        REVIEW,
        body=Decision,
        gives=shapes.Application,
        idempotent=True,
    )
    def post(self, pk: int) -> Application:
        """Эксперт берёт заявление в работу, рекомендует, возвращает или отклоняет его. Утверждает
        другой сотрудник. Для возврата и отклонения нужна причина."""
        given: Json = self.body | {"action": Action(self.body["action"])}
        return services.decide(**given, **self.as_staff(pk))


class Comments(ApplicationEndpoint):
    @operation(
        "add_comment",
        "Добавить замечание к полю (оператор)",
        REVIEW,
        body=NewComment,
        gives=shapes.Comment,
        status=201,
        idempotent=True,
    )
    def post(self, pk: int) -> Comment:
        """Заявитель увидит его, когда заявление вернут или отклонят."""
        return services.add_comment(**self.body, **self.as_staff(pk))


class OneComment(ApplicationEndpoint):
    @operation("remove_comment", "Снять замечание (оператор)", REVIEW, status=204)
    def delete(self, pk: int, comment_id: int) -> None:
        comment = get_object_or_404(self.application(pk).submitted.comments, pk=comment_id)
        services.remove_comment(comment=comment, user=self.token.user, now=self.now)
