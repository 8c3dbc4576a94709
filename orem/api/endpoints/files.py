"""An application's attachments, the frozen forms that are signed, and their signatures."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from rest_framework import serializers as s

from core.jsonio import Json
from core.models import Job
from documents.responses import file_response
from forms_app import services
from forms_app.models import Application
from forms_app.rules.vocabulary import AttachmentForm
from forms_app.selectors import named_file
from forms_app.signing import selectors as frozen
from forms_app.signing import services as signing
from orem.api.base import UploadEndpoint, operation
from orem.api.endpoints import application_shapes
from orem.api.endpoints.applications import READ, WRITE, ApplicationEndpoint
from orem.api.endpoints.documents import Signature
from orem.api.scopes import Scope
from orem.api.shapes import Version
from orem.api.wire import File, Number, one_of

SECTION = "Приложения и подписи"


class NewAttachment(Version):
    file = File()
    form = one_of(AttachmentForm, default=AttachmentForm.OTHER.value)
    gtp_name = s.CharField(default="", allow_blank=True, help_text="К какой ГТП относится")
    replaces = Number(
        required=False, min_value=0, help_text="Какое приложение заменить: его место в списке, с 0"
    )


class NewSignatures(Version):
    files = s.ListField(
        child=File(), allow_empty=False, help_text="Откреплённые подписи или архив ZIP с ними"
    )


class FrozenForm(s.Serializer):
    id = s.IntegerField()
    title = s.CharField()
    filename = s.CharField()
    size = s.IntegerField(source="file.size")
    sha256 = s.CharField(source="file_id")
    signatures = Signature(source="attempts", many=True, help_text="И принятые, и отклонённые")


class Signing(s.Serializer):
    version = s.IntegerField(help_text="Версия черновика, к которой относятся файлы")
    state = s.ChoiceField(
        ["absent", "preparing", "failed", "ready", "signed"],
        help_text="Файлов нет, готовятся, не получились, ждут подписи или все подписаны",
    )
    files = FrozenForm(many=True)


class Verdict(s.Serializer):
    upload = s.CharField(help_text="Имя присланного файла")
    form = s.IntegerField(source="form.pk", allow_null=True, help_text="К какой форме он подошёл")
    signature = Signature(allow_null=True)
    problem = s.CharField(help_text="Почему он не подошёл ни к одной")


class Verdicts(Signing):
    uploads = Verdict(many=True)


class Attachments(UploadEndpoint, ApplicationEndpoint):
    @operation(
        "attach",
        "Приложить файл",
        WRITE,
        body=NewAttachment,
        gives=application_shapes.Application,
        status=201,
        idempotent=True,
    )
    def post(self, pk: int) -> Application:
        """Файл появляется в списке attachments пакета, а версия черновика растёт."""
        given = dict(self.body)
        return services.attach(upload=given.pop("file"), **given, **self.as_member(pk))


class OneAttachment(ApplicationEndpoint):
    @operation(
        "detach", "Убрать приложение", WRITE, query=Version, gives=application_shapes.Application
    )
    def delete(self, pk: int, index: int) -> Application:
        """Приложение задаётся местом в списке attachments, начиная с 0."""
        return services.detach(index=index, **self.query, **self.as_member(pk))


class AttachedFile(ApplicationEndpoint):
    @operation("download_attachment", "Скачать приложение", READ, gives_file=True)
    def get(self, pk: int, sha256: str) -> HttpResponse:
        found = named_file(self.application(pk), sha256, with_draft=bool(self.participant))
        if found is None:
            raise Http404
        name, file = found
        return file_response(file.read(), name)


class Forms(ApplicationEndpoint):
    @operation("get_signing", "Файлы для подписания и подписи к ним", READ, gives=Signing)
    def get(self, pk: int) -> Json:
        return _signing(self.as_member(pk)["application"])

    @operation(
        "freeze_forms",
        "Подготовить файлы для подписания",
        Scope.SUBMIT_APPLICATIONS,
        body=Version,
        gives=Signing,
        heavy=True,
    )
    def post(self, pk: int) -> Json:
        """Файлы большого заявления готовятся в фоне: повторяйте GET, пока state равно preparing.
        После любого изменения черновика их готовят и подписывают заново."""
        given = self.as_member(pk)
        signing.freeze_forms(**self.body, **given)
        return _signing(given["application"])


class OneForm(ApplicationEndpoint):
    @operation("download_form", "Скачать файл для подписания", READ, gives_file=True)
    def get(self, pk: int, form_id: int) -> HttpResponse:
        form = get_object_or_404(self.as_member(pk)["application"].frozen_files, pk=form_id)
        return file_response(form.file.read(), form.filename)


class Signatures(UploadEndpoint, ApplicationEndpoint):
    @operation(
        "add_signatures",
        "Загрузить подписи",
        Scope.SUBMIT_APPLICATIONS,
        body=NewSignatures,
        gives=Verdicts,
        heavy=True,
    )
    def post(self, pk: int) -> Json:
        """Каждая подпись сама находит свою форму, как бы ни назывался её файл."""
        given, version = self.as_member(pk), self.body["version"]
        outcomes = signing.add_signatures(uploads=self.body["files"], version=version, **given)
        return _signing(given["application"]) | {"uploads": outcomes}


def _signing(application: Application) -> Json:
    if files := frozen.frozen_files(application):
        state = "signed" if frozen.is_signed(files) else "ready"
    elif job := signing.freezing(application):
        state = "failed" if job.state == Job.State.FAILED else "preparing"
    else:
        state = "absent"
    return {"version": application.version, "state": state, "files": files}
