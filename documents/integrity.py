"""Everything that `orem audit` re-checks."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from django.apps import apps
from django.core.files.storage import default_storage
from django.db.models import CharField, Exists, OuterRef
from django.db.models.functions import Cast

from core import audit, jsonio
from core.errors import InputError, Refusal
from core.files import Upload
from core.models import AuditEntry
from core.text import quoted
from core.triggers import Freeze
from documents import selectors, storage
from documents.models import (
    SigningKey,
    StoredFile,
    TrustedCertificate,
    TrustedList,
)
from documents.services.heads import AUDIT_HEAD, WITNESSES
from documents.signatures import bundle
from documents.signatures.cms import Demands
from documents.signatures.report import Report, Status
from documents.signatures.trust import Trust


@dataclass(frozen=True)
class Head:
    number: int
    hash: str

    @classmethod
    def read(cls, content: bytes) -> "Head":
        signed = jsonio.loads(content)
        return cls(signed["number"], signed["hash"])


def faults(now: datetime, kept_heads: Sequence[Head] = ()) -> Iterator[str]:
    """What is altered, missing or slipped in: first in the log, then among the files."""
    checks = {
        "журнал действий": audit.faults(),
        "отметки журнала": _head_faults(now, kept_heads),
        "записи архива": _unsealed(),
        "доверенные центры": _trust_faults(),
        "файлы": _file_faults(),
    }
    is_intact, obstacle = True, None
    for name, check in checks.items():
        try:
            for fault in check:
                is_intact = False
                yield fault
        except Refusal as refusal:
            obstacle = refusal
        except (ValueError, TypeError, LookupError, ArithmeticError) as error:
            is_intact = False
            yield f"Данные повреждены и не читаются: {name} ({error})."
    if obstacle and is_intact:  # a check that could not run hides no fault, and is no pass
        raise obstacle


def read_kept_heads(upload: Upload, trust: Trust, now: datetime) -> list[Head]:
    """The heads in an earlier export, once it is shown to be genuine."""
    report = bundle.check_bundle(upload.content, Demands(trust, now))
    if report.status is not Status.VALID:
        raise InputError(f"выгрузка не прошла проверку. {report.problems}", upload.name)
    files = bundle.unzip(upload.content) or {}
    listed = jsonio.loads(files[bundle.CONTENTS])["documents"]
    heads = [Head.read(files[one["file"]]) for one in listed if one["code"] == AUDIT_HEAD.code]
    if not heads:
        raise InputError("в выгрузке нет отметок журнала", upload.name)
    return heads


def _head_faults(now: datetime, kept: Sequence[Head]) -> Iterator[str]:
    heads = {*kept, *_witnesses()}
    documents = selectors.all_documents().filter(code=AUDIT_HEAD.code).order_by("pk")
    readable = []
    for document in documents:
        try:
            heads.add(Head.read(document.file.read()))
            readable.append(document)
        except (Refusal, StoredFile.DoesNotExist):
            continue  # it is named among the files
    last, _ = audit.head()
    for head in sorted(heads, key=lambda head: head.number):
        found = AuditEntry.objects.filter(pk=head.number).values_list("hash", flat=True).first()
        if head.number > last:
            yield (
                f"Журнал обрезан: нет записи № {last + 1} и следующих, "
                f"а подписан он был по запись № {head.number}."
            )
            break
        if found != head.hash:
            yield f"Журнал переписан: запись № {head.number} не та, что была подписана."
            break
    # The newest head vouches for the whole chain under it, the earlier heads included.
    for document in readable[-1:]:
        report = sum((selectors.check_again(made, now) for made in document.signatures), Report())
        if report.status is Status.UNCHECKED and report.problems:
            raise Refusal(report.problems)
        if report.status is not Status.VALID or not all(s.is_operator for s in report.signers):
            yield f"Подпись оператора на отметке «{document}» неверна. {report.problems}".strip()


def _witnesses() -> Iterator[Head]:
    try:
        _, names = default_storage.listdir(WITNESSES)
    except FileNotFoundError:
        return
    for name in names:
        if match := re.fullmatch(r"([0-9]+)-([0-9a-f]{64})", name):
            yield Head(int(match[1]), match[2])


def _unsealed() -> Iterator[str]:
    """A row that can be sealed is sealed by the time it is frozen."""
    for model in apps.get_models():
        is_key = model in (SigningKey, TrustedCertificate)
        freeze = Freeze() if is_key else getattr(model, "freeze", None)
        if not freeze or not hasattr(model, "sealed_content") or model._meta.proxy:
            continue
        frozen = model._base_manager.extra(where=[freeze.when.format(row=model._meta.db_table)])
        seals = AuditEntry.objects.exclude(seal="").filter(
            subject_type=audit.subject_type(model), subject_id=Cast(OuterRef("pk"), CharField())
        )
        for pk in frozen.filter(~Exists(seals)).values_list("pk", flat=True):
            yield f"Объект добавлен в обход журнала: {model._meta.verbose_name} № {pk}."


def _trust_faults() -> Iterator[str]:
    """These rows do change, so each is compared with the log's last word on it."""
    for trusted in TrustedCertificate.objects.filter(withdrawn_at=None):
        if (entry := audit.history(trusted).first()) and entry.action == "trust.withdraw":
            yield f"Центр возвращён в доверенные в обход журнала: {trusted}."
    for found in TrustedList.objects.all():
        entry = audit.history(found).first()
        if not entry or jsonio.loads(entry.data)["sha256"] != storage.sha256(bytes(found.der)):
            yield f"Список отзыва заменён в обход журнала: {found}."


def _file_faults() -> Iterator[str]:
    for stored in StoredFile.objects.order_by("pk").iterator():
        try:
            stored.read()
        except Refusal as refusal:
            document = stored.documents.first()
            whose = f" Это документ № {document.pk}, {quoted(document, 200)}." if document else ""
            yield refusal.message + whose
    for model in apps.get_models():
        for field in model._meta.concrete_fields:
            if field.related_model is StoredFile and not model._meta.proxy:
                rows = model._base_manager.filter(**{f"{field.attname}__isnull": False})
                known = StoredFile.objects.filter(pk=OuterRef(field.attname))
                for pk, digest in rows.filter(~Exists(known)).values_list("pk", field.attname):
                    yield f"Файла {digest} нет в архиве: {model._meta.verbose_name} № {pk}."
