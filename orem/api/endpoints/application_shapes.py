"""An application as its applicant sees it, and as staff do: they never see the draft."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as s

from documents.selectors import documents_for
from forms_app import models, selectors
from forms_app.rules.completion import normalised
from forms_app.rules.vocabulary import Purpose
from forms_app.workflow import Action, Status
from orem.api.shapes import Finding
from orem.api.wire import Object, one_of


class Comment(s.Serializer):
    id = s.IntegerField()
    path = s.CharField(help_text="Поле пакета")
    text = s.CharField()
    sent_at = s.DateTimeField(allow_null=True, help_text="Когда отправлено заявителю")


class Event(s.Serializer):
    action = one_of(Action)
    at = s.DateTimeField()
    actor = s.CharField(source="actor_name")
    revision = s.IntegerField(source="revision.number")
    reason = s.CharField()


class ApplicationSummary(s.Serializer):
    id = s.IntegerField()
    number = s.CharField(help_text="Входящий номер; у черновика пуст")
    participant = s.CharField(source="participant.code", help_text="Код заявителя")
    title = s.CharField(help_text="Электростанция")
    purpose = one_of(Purpose)
    status = one_of(Status)
    revision = s.IntegerField(
        source="revision.number", allow_null=True, help_text="Последняя поданная редакция"
    )
    submitted_at = s.DateTimeField(allow_null=True)
    due_on = s.DateField(allow_null=True, help_text="Срок рассмотрения")


class Application(ApplicationSummary):
    version = s.SerializerMethodField(help_text="Версия черновика; для оператора — null")
    package = s.SerializerMethodField(
        help_text="Заявителю — черновик, оператору — последняя поданная редакция"
    )
    comments = s.SerializerMethodField(help_text="Замечания к последней редакции")
    history = s.SerializerMethodField(help_text="События, начиная с последнего")
    gtps = s.SerializerMethodField(help_text="Коды ГТП, которых коснулось утверждение")

    @property
    def _is_own(self) -> bool:
        return self.context["view"].participant is not None

    def get_version(self, application: models.Application) -> int | None:
        return application.version if self._is_own else None

    @extend_schema_field(Object)
    def get_package(self, application: models.Application) -> Any:
        return normalised(application.draft) if self._is_own else application.submitted.package

    @extend_schema_field(Comment(many=True))
    def get_comments(self, application: models.Application) -> Any:
        if self._is_own:
            return Comment(selectors.comments_to_applicant(application), many=True).data
        return Comment(application.submitted.comments, many=True).data

    @extend_schema_field(Event(many=True))
    def get_history(self, application: models.Application) -> Any:
        return Event(selectors.events_of(application), many=True).data

    def get_gtps(self, application: models.Application) -> list[str]:
        return [gtp.code for gtp in selectors.registered_by(application)]


class Revision(s.Serializer):
    number = s.IntegerField()
    received_on = s.DateField()
    submitted_at = s.DateTimeField()
    channel = one_of(models.Channel)
    package = Object(help_text="Пакет, каким он был подан")
    findings = Finding(many=True, help_text="Предупреждения на момент подачи")
    documents = s.SerializerMethodField(help_text="Номера (id) документов этой редакции")

    def get_documents(self, revision: models.Revision) -> list[int]:
        return [each.pk for each in documents_for(revision, revision.application.participant)]
