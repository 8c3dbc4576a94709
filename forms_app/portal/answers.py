"""A package's forms for reading: before it is submitted, and ever after."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django.urls import reverse

from forms_app.portal.layout import Section, Slot
from forms_app.portal.outline import ATTACHMENTS, Outline, Task
from forms_app.portal.page import FormPage
from forms_app.rules.labels import short_label
from forms_app.rules.paths import value_at
from forms_app.rules.values import shown
from forms_app.services.drafts import FILE_KEYS


@dataclass(frozen=True)
class Answers:
    title: str
    task: Task
    facts: Sequence[tuple[str, str]]
    table_title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]


def answers_of(outline: Outline) -> Iterator[Answers]:
    for block in outline.blocks:
        for task in block.tasks:
            if task.page != ATTACHMENTS:
                title = f"{task.title} — {block.title}" if block.group else task.title
                yield _answers(title, task, FormPage(outline.data, task.page))


def _answers(title: str, task: Task, page: FormPage) -> Answers:
    def is_worth_showing(slot: Slot) -> bool:
        return bool(slot.applies or page.values[slot.path] or (slot.carried and printed(slot)))

    def printed(slot: Slot) -> str:
        return page.printed(slot.path)

    slots = (slot for section in page.sections for slot in section.slots)
    table = next((section for section in page.sections if section.rows), Section(""))
    across = zip(*(row.slots for row in table.rows), strict=True)
    columns = [column for column in across if any(map(is_worth_showing, column))]
    return Answers(
        title,
        task,
        facts=[(short_label(slot.path), printed(slot)) for slot in filter(is_worth_showing, slots)],
        table_title=table.title,
        columns=[short_label(column[0].path) for column in columns],
        rows=[list(map(printed, row)) for row in zip(*columns, strict=True)],
    )


@dataclass(frozen=True)
class File:
    name: str
    size: int | None
    url: str
    about: str


def files_of(outline: Outline) -> list[File]:
    files = []
    for each in outline.package.attachments:
        name, size, sha256 = (value_at(outline.data, each.at(key)) for key in FILE_KEYS)
        url = reverse("applications:attachment", args=[outline.pk, sha256]) if sha256 else ""
        about = (shown(each.form), each.gtp_name and f"ГТП «{each.gtp_name}»")
        files.append(
            File(name if url else "Файл не загружен", size, url, " · ".join(filter(None, about)))
        )
    return files
