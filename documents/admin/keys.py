from collections.abc import Iterator
from datetime import timedelta
from functools import partial

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils import timezone
from django.utils.decorators import method_decorator
from django.views.decorators.debug import sensitive_post_parameters

from core.desk.base import Tile
from core.models import signed_in
from core.roles import StaffRole
from core.templatetags.ui import badge
from documents.admin.base import KEEPERS, CertificateAdmin, is_keeper
from documents.forms import KeyForm
from documents.models import SigningKey
from documents.selectors import SIGNING_PURPOSES
from documents.services import keys

WARN_BEFORE = timedelta(days=30)
OLD_DOCUMENTS_STAND = "Документы, подписанные прежним ключом, остаются действительными."


@admin.register(SigningKey)
class SigningKeyAdmin(CertificateAdmin[SigningKey]):
    list_display = ("name", "state", "algorithm", "validity", "created_at")
    daily_roles = (StaffRole.ADMINISTRATOR,)
    position = 20

    @admin.display(description="Ключ")
    def name(self, key: SigningKey) -> str:
        return str(key)

    @admin.display(description="Состояние")
    def state(self, key: SigningKey) -> str:
        if key.revoked_at:
            return badge("Отозван", "danger")
        if key.retired_at:
            return badge("Выведен")
        if key.certificate.not_after < timezone.now():
            return badge("Истёк", "danger")
        return badge("Работает", "success")

    def tiles(self, request: HttpRequest) -> Iterator[Tile]:
        # Our own keys renew themselves.
        brought = SigningKey.objects.filter(
            purpose__in=SIGNING_PURPOSES, retired_at=None, issued_by=None
        )
        soon = timezone.now() + WARN_BEFORE
        if ending := sum(key.certificate.not_after < soon for key in brought):
            yield Tile("Ключи, срок которых истекает", ending, self.url("changelist"), "danger")

    def buttons(self, request: HttpRequest, obj: SigningKey | None) -> Iterator[tuple[str, str]]:
        if not is_keeper(request):
            return
        if obj is None:
            yield "Выпустить новый ключ", self.url("generate")
            yield "Загрузить ключ", self.url("upload")
        elif obj.purpose == SigningKey.Purpose.GOST and not obj.retired_at:
            yield "Вывести из работы", self.url("retire", obj.pk)
        elif obj.issued_by_id and not obj.revoked_at:
            yield "Отозвать", self.url("revoke", obj.pk)

    def pages(self) -> list[URLPattern]:
        return [
            self.route("generate/", self.generate, "generate", KEEPERS),
            self.route("upload/", self.upload, "upload", KEEPERS),
            self.route("<int:pk>/retire/", self.retire, "retire", KEEPERS),
            self.route("<int:pk>/revoke/", self.revoke, "revoke", KEEPERS),
        ]

    def generate(self, request: HttpRequest) -> HttpResponse:
        def act(form: forms.Form) -> tuple[str, str]:
            key = keys.generate_key(actor=signed_in(request), now=timezone.now())
            return "Новый ключ введён в работу.", self.url("change", key.pk)

        return self.form_page(
            request,
            forms.Form,
            title="Выпустить новый ключ",
            lead=f"Его выдаст собственный центр оператора, на три года. {OLD_DOCUMENTS_STAND}",
            button="Выпустить и ввести в работу",
            act=act,
        )

    @method_decorator(sensitive_post_parameters("password"))
    def upload(self, request: HttpRequest) -> HttpResponse:
        def act(form: KeyForm) -> tuple[str, str]:
            key = keys.import_key(**form.cleaned_data, actor=signed_in(request), now=timezone.now())
            return "Ключ введён в работу.", self.url("change", key.pk)

        return self.form_page(
            request,
            KeyForm,
            title="Загрузить ключ",
            lead="Сначала добавьте в доверенные выдавший его центр и его список отзыва. "
            + OLD_DOCUMENTS_STAND,
            button="Проверить и ввести в работу",
            act=act,
        )

    def retire(self, request: HttpRequest, pk: int) -> HttpResponse:
        key = self.found(request, pk)
        return self.reason_page(
            request,
            key,
            partial(keys.retire_key, key=key),
            "Ключ выведен из работы.",
            title=f"Вывести из работы: {key}",
            lead=f"Закрытый ключ будет стёрт. {OLD_DOCUMENTS_STAND}",
            button="Вывести из работы",
        )

    def revoke(self, request: HttpRequest, pk: int) -> HttpResponse:
        key = self.found(request, pk)
        return self.reason_page(
            request,
            key,
            partial(keys.revoke_key, key=key),
            "Ключ отозван.",
            title=f"Отозвать: {key}",
            lead="Только если ключ мог попасть в чужие руки. Подписанные им документы будут "
            "проходить проверку лишь в составе новой выгрузки. Отменить отзыв нельзя.",
            button="Отозвать ключ",
        )
