"""A package as a set of files: its forms, and the inventory that counts their sheets."""

import io
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from core.jsonio import Json
from documents.kinds import DocumentKind
from documents.models import StoredFile
from documents.pdf import render_pdf
from forms_app.excel import write_13zh
from forms_app.printing import contexts, kinds
from forms_app.printing.answers import Answers
from forms_app.rules import Edition
from forms_app.rules.captions import wording
from forms_app.rules.package import Form5, Form13Zh
from forms_app.rules.paths import value_at
from forms_app.rules.vocabulary import AttachmentForm

_TEMPLATE = "forms_app/print/forms.html"
F = TypeVar("F", Form5, Form13Zh)


@dataclass(frozen=True)
class Paper:
    kind: DocumentKind
    # Short, and its own within the package: «Форма 5 № 2».
    name: str
    title: str
    suffix: str = ".pdf"
    content: bytes = b""

    @property
    def sheets(self) -> int | None:
        return count_sheets(self.content)


@dataclass(frozen=True)
class Copy:
    """Whose copy it is. `reference` stands at the foot of every page."""

    reference: str
    # The operator's record of receipt, beside which it puts the stamp of its signature.
    receipt: Sequence[str] = ()
    is_draft: bool = False


class Printer:
    def __init__(self, data: Json, edition: Edition, copy: Copy, on_media: bool = False) -> None:
        self.answers = Answers(data)
        self.package = self.answers.package
        self.edition, self.wording, self.copy = edition, wording(edition), copy
        self.passport_kind = kinds.FORM_13ZH_ON_MEDIA if on_media else kinds.FORM_13ZH

    def preview(self) -> bytes:
        """All the forms in one file."""
        return self._pdf(
            "Заявление",
            contexts.form_3b1(self.answers, self.wording, None),
            *(contexts.form_5(self.answers, self.wording, f) for f in self.package.forms_5),
            *(contexts.form_13zh(self.answers, self.wording, f) for f in self.package.forms_13zh),
        )

    def gems(self) -> Iterator[Paper]:
        for paper, form in _numbered(kinds.FORM_5, self.package.forms_5):
            yield self._printed(paper, contexts.form_5(self.answers, self.wording, form))

    def passports(self) -> Iterator[Paper]:
        for paper, form in _numbered(self.passport_kind, self.package.forms_13zh):
            yield self._printed(paper, contexts.form_13zh(self.answers, self.wording, form))

    def spreadsheets(self) -> Iterator[Paper]:
        for paper, form in _numbered(self.passport_kind, self.package.forms_13zh):
            content = write_13zh(self.answers, form, self.copy.reference)
            yield replace(paper, suffix=".xlsx", content=content)

    def whole_set(
        self, forms: Iterator[Paper], progress: Callable[[int, str], None]
    ) -> list[Paper]:
        """Form 3Б1, then `forms`, then the inventory."""
        count = len(self.package.forms_5) + len(self.package.forms_13zh) + 2
        inner: list[Paper] = []
        for paper in forms:
            inner.append(paper)
            progress(100 * len(inner) // count, paper.name)
        listed = [*map(_listed, inner), *self._attachments()]
        main = Paper(
            kinds.FORM_3B1, "Форма 3Б1", "Форма 3Б1: заявление о согласовании условной ГТП"
        )
        inventory = Paper(kinds.INVENTORY, "Опись", "Опись направляемых документов")
        # Each of the two states the other's length. A longer number never shortens a document,
        # so this settles, nearly always at once.
        sheets = 1
        while True:
            main = self._printed(main, contexts.form_3b1(self.answers, self.wording, sheets))
            inventory = self._printed(inventory, self._inventory([_listed(main), *listed]))
            if inventory.sheets == sheets:
                return [main, *inner, inventory]
            sheets = inventory.sheets or 1

    def _inventory(self, documents: list[Json]) -> Json:
        return contexts.form_3b1(self.answers, self.wording, None) | {
            "template": "forms_app/print/_inventory.html",
            "documents": documents,
            "sheets": sum(document["sheets"] or 0 for document in documents),
            "is_all_paged": all(document["sheets"] for document in documents),
        }

    def _attachments(self) -> Iterator[Json]:
        for attachment in self.package.attachments:
            entry = value_at(self.answers.data, attachment.path)
            form = (attachment.form or AttachmentForm.OTHER).label
            yield {
                "title": ": ".join(filter(None, (form, attachment.gtp_name))),
                "filename": entry["filename"],
                "sha256": entry["sha256"],
                "sheets": count_sheets(StoredFile.objects.get(pk=entry["sha256"]).read()),
            }

    def _printed(self, paper: Paper, form: Json) -> Paper:
        return replace(paper, content=self._pdf(paper.name, form))

    def _pdf(self, title: str, *forms: Json) -> bytes:
        context = {"title": title, "forms": forms, "copy": self.copy, "edition": self.edition}
        return render_pdf(_TEMPLATE, context)


def count_sheets(content: bytes) -> int | None:
    """None for a file that is not a readable PDF, and so has no sheets to count."""
    from pyhanko.pdf_utils.reader import PdfFileReader  # slow to import

    if not content.startswith(b"%PDF-"):
        return None
    try:
        count = int(PdfFileReader(io.BytesIO(content), strict=False).root["/Pages"]["/Count"])
    except Exception:  # an attachment may be damaged or encrypted in any way
        return None
    return count if count > 0 else None


def _listed(paper: Paper) -> Json:
    return {"title": paper.title, "code": paper.kind.code, "sheets": paper.sheets}


def _numbered(kind: DocumentKind, forms: Sequence[F]) -> Iterator[tuple[Paper, F]]:
    for number, form in enumerate(forms, 1):
        name = f"{kind.title} № {number}" if len(forms) > 1 else kind.title
        yield Paper(kind, name, f"{name}: {form.gtp_name}"), form
