from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers as s

from core.fields import matching
from core.jsonio import Json
from forms_app import selectors, services
from forms_app.models import Application, Revision
from forms_app.workflow import Status
from orem.api.base import Endpoint, operation
from orem.api.endpoints import application_shapes as shapes
from orem.api.package import PackageField
from orem.api.paging import Paged, page, page_of
from orem.api.scopes import Scope
from orem.api.shapes import Report, Version
from orem.api.wire import Code, Input, one_of

SECTION = "Заявления"
READ, WRITE = Scope.READ_APPLICATIONS, Scope.WRITE_APPLICATIONS


class ApplicationEndpoint(Endpoint):
    def applications(self) -> QuerySet[Application]:
        if self.participant:
            return selectors.applications_of(self.member)
        return selectors.submitted_applications().select_related("participant")

    def application(self, pk: int) -> Application:
        return get_object_or_404(self.applications(), pk=pk)

    def as_member(self, pk: int) -> Json:
        """What each of the applicant's services takes."""
        return {"member": self.member, "application": self.application(pk), "now": self.now}

    def as_staff(self, pk: int) -> Json:
        return {"user": self.token.user, "application": self.application(pk), "now": self.now}


class Search(Paged):
    status = one_of(Status, required=False)
    participant = Code(required=False, help_text="Код заявителя")
    q = s.CharField(default="", max_length=200, help_text="Слова из номера или названия")


class NewDraft(Input):
    package = PackageField(help_text="Пакет заявления; может быть неполным или с ошибками")


class SavedDraft(Version, NewDraft):
    pass


class Applications(ApplicationEndpoint):
    @operation(
        "list_applications",
        "Список заявлений",
        READ,
        query=Search,
        gives=page_of(shapes.ApplicationSummary),
    )
    def get(self) -> Json:
        """Участник видит свои заявления и черновики, оператор — все поданные. Сначала новые."""
        found = self.applications().filter(
            matching(self.query["q"], "search"),
            **self.lookups(status="status", participant="participant__code"),
        )
        light = found.select_related("revision").defer("draft", "revision__package")
        return page(self.request, light, self.query, "-pk")

    @operation(
        "create_draft",
        "Создать черновик",
        WRITE,
        body=NewDraft,
        gives=shapes.Application,
        status=201,
        idempotent=True,
    )
    def post(self) -> Application:
        return services.create_draft(member=self.member, data=self.body["package"], now=self.now)


class OneApplication(ApplicationEndpoint):
    @operation("get_application", "Заявление", READ, gives=shapes.Application)
    def get(self, pk: int) -> Application:
        return self.application(pk)

    @operation("save_draft", "Сохранить черновик", WRITE, body=SavedDraft, gives=shapes.Application)
    def put(self, pk: int) -> Application:
        """Заменяет пакет целиком. Если после чтения черновик успел сохранить кто-то ещё, придёт
        ответ 409 с кодом stale, и ничего не изменится."""
        data, version = self.body["package"], self.body["version"]
        return services.save_draft(data=data, version=version, **self.as_member(pk))

    @operation("delete_draft", "Удалить черновик", WRITE, status=204)
    def delete(self, pk: int) -> None:
        services.delete_draft(**self.as_member(pk))


class Copy(ApplicationEndpoint):
    @operation(
        "copy_application",
        "Скопировать заявление в новый черновик",
        WRITE,
        gives=shapes.Application,
        status=201,
        idempotent=True,
    )
    def post(self, pk: int) -> Application:
        return services.copy_application(**self.as_member(pk))


class Check(ApplicationEndpoint):
    @operation("check_application", "Проверить заявление", READ, gives=Report)
    def get(self, pk: int) -> Json:
        """Правила форм и сверка с реестром: та же проверка, что при подаче."""
        check = selectors.check_draft if self.participant else selectors.check_submitted
        return check(self.application(pk), self.now).as_json()


class OneRevision(ApplicationEndpoint):
    @operation("get_revision", "Поданная редакция", READ, gives=shapes.Revision)
    def get(self, pk: int, number: int) -> Revision:
        return get_object_or_404(self.application(pk).revisions, number=number)
