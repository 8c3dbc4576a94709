"""The file of official figures: its template, its reading, and the differences written back."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from core.errors import InputError
from core.files import Upload
from core.tables import Column, Problems, Tab, read_table, template, write_workbook
from registry.models import Participant
from settlements.models import Run
from settlements.reconciliation.figures import Figure, Key, Subject, Values
from settlements.reconciliation.models import Reconciliation


@dataclass(frozen=True)
class Official:
    """`figures` are the columns that the file fills in."""

    figures: list[Figure]
    rows: dict[Key, Values]
    notes: list[str]


def blank(run: Run, subject: Subject, participant: Participant | None) -> bytes:
    """With the run's keys and none of its figures. The whole market's lines are too many."""
    listed = participant or subject is Subject.GENERATORS
    keys = sorted(key for key, _ in subject.stored(run, participant, [])) if listed else []
    return template(_columns(run, subject), name="Сверка", rows=map(subject.cells, keys))


def read_official(
    upload: Upload, run: Run, subject: Subject, participant: Participant | None
) -> Official:
    problems = Problems()
    table = read_table(upload, _columns(run, subject), problems=problems)
    names = [column.key for column in subject.key_columns]
    keys = [tuple(map(str, key)) for key in table.tuples(*names)]
    for problem in table.repeats(*names):
        problems.add(problem)
    if participant and subject is Subject.LINES:
        for index, key in enumerate(keys):
            if participant.code not in key[2:]:
                cause = f"ваша организация ({participant.code}) здесь не поставщик и не покупатель"
                problems.add(table[index].error(cause))
    problems.raise_if_any()

    figures = [f for f in subject.figures(run) if _any_given(table.values[f.column.key])]
    if not figures:
        titles = ", ".join(f"«{figure.column.title}»" for figure in subject.figures(run))
        raise InputError(f"В файле нечего сверять. Заполните хотя бы один из столбцов: {titles}")
    values = table.tuples(*(figure.column.key for figure in figures))
    rows: dict[Key, Values] = {
        k: row for k, row in zip(keys, values, strict=True) if _any_given(row)
    }
    return Official(figures, rows, list(table.notes))


def differences_workbook(reconciliation: Reconciliation) -> bytes:
    subject, run = Subject(reconciliation.subject), reconciliation.run

    def rows() -> Iterator[list[Any]]:
        for stored in reconciliation.discrepancies.iterator(20_000):
            row = stored.as_difference()
            note = (
                "нет в расчёте" if row.ours is None else "нет в файле" if row.theirs is None else ""
            )
            figures = [row.ours, row.theirs, row.excess]
            yield [*subject.cells(row.key), row.figure.column.title, *figures, note]

    numbers = [
        Column("", title, number_format="#,##0.00#########", numeric=True, width=22)
        for title in ("В расчёте", "В файле", "Расчёт минус файл")
    ]
    return write_workbook(
        Tab(
            "Расхождения",
            [*subject.key_columns, "Показатель", *numbers, "Примечание"],
            rows(),
            title=list(filter(None, [str(reconciliation), f"{run}. Суммы без НДС.", run.caveat])),
        )
    )


def _columns(run: Run, subject: Subject) -> list[Column]:
    return subject.key_columns + [figure.column for figure in subject.figures(run)]


def _any_given(values: Values) -> bool:
    return any(value is not None for value in values)
