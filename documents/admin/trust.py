from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, reverse
from django.utils import timezone

from core.desk.base import DeskAdmin, Tile
from core.models import signed_in
from core.templatetags.ui import badge
from documents.admin.base import KEEPERS, CertificateAdmin, is_keeper
from documents.forms import TrustForm
from documents.models import TrustedCertificate, TrustedList
from documents.services import trust

WARN_BEFORE = timedelta(days=2)


@admin.register(TrustedCertificate)
class TrustedCertificateAdmin(CertificateAdmin[TrustedCertificate]):
    list_display = ("owner", "state", "algorithm", "validity")
    search_fields = ("search",)
    position = 30

    @admin.display(description="Состояние")
    def state(self, trusted: TrustedCertificate) -> str:
        if trusted.withdrawn_at:
            return badge("Исключён", "danger")
        return badge("Корневой", "success") if trusted.certificate.is_root else badge("Подчинённый")

    def buttons(
        self, request: HttpRequest, obj: TrustedCertificate | None
    ) -> Iterator[tuple[str, str]]:
        if obj is None:
            yield "Скачать всё одним файлом", reverse("documents:trust")
        if is_keeper(request) and obj is None:
            yield "Добавить центр", self.url("upload")
        # Signatures bring their own intermediates, so only a root can really be shut out.
        elif is_keeper(request) and obj and not obj.withdrawn_at and obj.certificate.is_root:
            yield "Исключить", self.url("withdraw", obj.pk)

    def pages(self) -> list[URLPattern]:
        return [
            self.route("upload/", self.upload, "upload", KEEPERS),
            self.route("<int:pk>/withdraw/", self.withdraw, "withdraw", KEEPERS),
        ]

    def upload(self, request: HttpRequest) -> HttpResponse:
        def act(form: TrustForm) -> tuple[str, str]:
            certificates, lists = trust.add_trust(
                upload=form.cleaned_data["file"], actor=signed_in(request), now=timezone.now()
            )
            outcome = f"Новых сертификатов: {certificates}, новых списков отзыва: {lists}."
            if not certificates and not lists:
                outcome = "Ничего не изменилось: такие или более свежие данные уже загружены."
            return outcome, self.url("changelist")

        return self.form_page(
            request,
            TrustForm,
            title="Добавить центр или список отзыва",
            lead="Подпись принимается, только если у каждого центра в её цепочке есть "
            "действующий список отзыва. Сама система списки не скачивает.",
            button="Загрузить",
            act=act,
        )

    def withdraw(self, request: HttpRequest, pk: int) -> HttpResponse:
        trusted = self.found(request, pk)
        return self.reason_page(
            request,
            trusted,
            partial(trust.withdraw_trust, trusted=trusted),
            "Центр исключён из доверенных.",
            title=f"Исключить: {trusted}",
            lead="Все подписи под этим корнем, и прежние тоже, перестанут проходить проверку. "
            "Центр, срок которого просто истёк, исключать не нужно.",
            button="Исключить",
        )


@admin.register(TrustedList)
class TrustedListAdmin(DeskAdmin[TrustedList]):
    list_display = ("issuer", "state", "issued_at", "next_update")
    fields = ("issuer", "issued_at", "next_update")
    position = 40

    @admin.display(description="Состояние")
    def state(self, found: TrustedList) -> str:
        if found.next_update and found.next_update < timezone.now():
            return badge("Устарел", "danger")
        return badge("Действует", "success")

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).defer("der")

    def tiles(self, request: HttpRequest) -> Iterator[Tile]:
        now = timezone.now()
        trusted = TrustedCertificate.objects.filter(withdrawn_at=None)
        active = {row.owner for row in trusted if row.certificate.is_valid_at(now)}
        fresh = TrustedList.objects.exclude(next_update__lt=now + WARN_BEFORE)
        if lacking := active - set(fresh.values_list("issuer", flat=True)):
            label = "Центры без свежего списка отзыва"
            yield Tile(label, len(lacking), self.url("changelist"), "warning")

    def buttons(self, request: HttpRequest, obj: TrustedList | None) -> Iterator[tuple[str, str]]:
        if is_keeper(request):
            yield "Загрузить список", reverse("admin:documents_trustedcertificate_upload")
