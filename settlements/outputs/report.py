"""A document as tables of exact values. Its PDF, its workbook and the desk draw the same ones."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from core.dates import format_moment
from core.imports.importer import shown
from core.tables import Column, Tab, write_workbook
from documents.kinds import DocumentKind
from documents.pdf import render_pdf
from registry.models import Participant
from settlements.models import Run

# Longer tables are in the workbook alone: nobody reads them on paper, and they take minutes to set.
PRINTED_ROWS = 500
RECONSTRUCTED = (
    "Часть формул расчёта восстановлена по обозначениям и не сверена с полным текстом Регламента "
    "финансовых расчётов. Формула и происхождение каждой суммы показаны в личном кабинете."
)


def text(title: str, width: int = 0) -> Column:
    """`width` is the column's share of the printed page, in percent."""
    return Column("", title, width=width)


def money(title: str, width: int = 13) -> Column:
    return Column.money("", f"{title}, ₽", width=width)


def number(title: str, places: int | None = None, width: int = 10) -> Column:
    return Column.decimal("", title, places=places, width=width)


@dataclass(frozen=True)
class Section:
    """`rows` may be a generator, which is read once, where `count` says how many it gives."""

    title: str
    columns: Sequence[Column]
    rows: Iterable[Sequence[Any]]
    total: Sequence[Any] = ()
    note: str = ""
    count: int | None = None

    def __len__(self) -> int:
        return len(list(self.rows)) if self.count is None else self.count

    @property
    def is_printed(self) -> bool:
        return len(self) <= PRINTED_ROWS

    def shown_rows(self) -> Iterator[list[tuple[str, bool]]]:
        return map(self._cells, self.rows)

    def shown_total(self) -> list[tuple[str, bool]]:
        return self._cells(self.total) if self.total else []

    def _cells(self, row: Sequence[Any]) -> list[tuple[str, bool]]:
        return [
            (shown(Decimal(value) if type(value) is int else value, column), column.numeric)
            for value, column in zip(row, self.columns, strict=True)
        ]


@dataclass(frozen=True)
class Report:
    kind: DocumentKind
    run: Run
    participant: Participant | None
    sections: Sequence[Section]
    notes: Sequence[str] = ()
    heading: str = ""
    labels: tuple[str, str] = ("Участник", "Расчётный месяц")

    @property
    def title(self) -> str:
        return f"{self.kind.title} за {self.run.month.label}, расчёт № {self.run.number}"

    @property
    def facts(self) -> Iterator[tuple[str, str]]:
        run, (who, when) = self.run, self.labels
        if party := self.participant:
            yield who, f"{party.full_name} (код {party.code}, ИНН {party.inn})"
        yield when, run.month.label
        if run.published_at:
            yield "Основание", f"{run}, опубликован {format_moment(run.published_at)}"
        if run.replaces:
            yield "Исправление", f"Заменяет расчёт № {run.replaces.number}. Причина: {run.reason}"

    def pdf(self, workbook_sha256: str) -> bytes:
        context = {"title": self.title, "report": self, "workbook_sha256": workbook_sha256}
        return render_pdf("settlements/print/report.html", context)

    def workbook(self) -> bytes:
        above = [f"{label}: {value}" for label, value in self.facts]
        above = [self.heading or self.title, *above, *filter(None, [self.run.caveat])]
        tabs = [
            Tab(
                section.title,
                [replace(column, width=0) for column in section.columns],
                section.rows,
                title=[*above, ". ".join(filter(None, (section.title, section.note)))],
                total=section.total,
            )
            for section in self.sections
            if section
        ]
        return write_workbook(*tabs, Tab("Примечания", rows=[[note] for note in self.notes]))


def sums(rows: Sequence[Sequence[Any]], columns: Sequence[Column], *indexes: int) -> list[Any]:
    """An «Итого» row with the sums of these columns."""
    total: list[Any] = ["Итого", *[""] * (len(columns) - 1)]
    for index in indexes:
        total[index] = sum((row[index] or 0 for row in rows), Decimal(0))
    return total
