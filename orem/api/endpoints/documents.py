from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from rest_framework import serializers as s

from core.fields import matching
from core.jsonio import Json
from documents import models, selectors
from documents.responses import file_response, signature_response
from orem.api.base import Endpoint, operation
from orem.api.paging import Paged, page, page_of
from orem.api.scopes import Scope
from orem.api.wire import Number

SECTION = "Документы"
READ = Scope.READ_DOCUMENTS


class Signature(s.Serializer):
    id = s.IntegerField()
    signer = s.CharField(source="__str__")
    received_at = s.DateTimeField()
    valid = s.BooleanField(source="is_valid", help_text="Итог проверки в день получения")
    problems = s.ListField(child=s.CharField())
    detached = s.SerializerMethodField(help_text="Лежит в отдельном файле, а не внутри PDF")

    def get_detached(self, signature: models.Signature) -> bool:
        return signature.value_id is not None


class Document(s.Serializer):
    id = s.IntegerField()
    code = s.CharField(help_text="Код формы")
    kind = s.CharField()
    title = s.CharField()
    sender = s.CharField(source="sender.code", allow_null=True, help_text="null — оператор")
    recipient = s.CharField(source="recipient.code", allow_null=True, help_text="null — оператор")
    created_at = s.DateTimeField()
    filename = s.CharField()
    size = s.IntegerField(source="file.size")
    sha256 = s.CharField(source="file_id")
    signatures = Signature(many=True)


class Search(Paged):
    code = s.CharField(required=False, help_text="Код формы")
    after = Number(required=False, min_value=0, help_text="Только документы с id больше этого")
    q = s.CharField(default="", max_length=200, help_text="Слова из названия")


class DocumentEndpoint(Endpoint):
    def document(self, pk: int) -> models.Document:
        return get_object_or_404(selectors.visible_to(self.token.user), pk=pk)


class Documents(Endpoint):
    @operation("list_documents", "Список документов", READ, query=Search, gives=page_of(Document))
    def get(self) -> Json:
        """Участник видит полученные и отправленные им, оператор — все. Сначала новые."""
        found = selectors.visible_to(self.token.user).filter(
            matching(self.query["q"], "search"), **self.lookups(code="code", after="pk__gt")
        )
        return page(self.request, found, self.query, "-pk")


class OneDocument(DocumentEndpoint):
    @operation("get_document", "Документ", READ, gives=Document)
    def get(self, pk: int) -> models.Document:
        return self.document(pk)


class DocumentFile(DocumentEndpoint):
    @operation("download_document", "Скачать документ", READ, gives_file=True)
    def get(self, pk: int) -> HttpResponse:
        document = self.document(pk)
        return file_response(document.file.read(), document.filename)


class SignatureFile(DocumentEndpoint):
    @operation("download_signature", "Скачать откреплённую подпись", READ, gives_file=True)
    def get(self, pk: int, signature_id: int) -> HttpResponse:
        return signature_response(self.document(pk), signature_id)
