"""What an app declares, in its `importers` module, to get the whole import flow.

@register
class Volumes(Importer):
    kind, title, roles = "volumes", "Объёмы за месяц", (StaffRole.ACCOUNTANT,)
    parameters = (Column.month("month", "Месяц"),)
    columns = (Column.code("gtp", "Код ГТП"), Column.decimal("mw", "Объём, МВт", places=3))

    def check(self, data, parameters): ...
    def apply(self, data, parameters, *, batch, now): ...
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar
from urllib.parse import urlencode

from django.urls import reverse

from core import tables
from core.choices import Choice
from core.dates import Month, format_date
from core.errors import InputError, Refusal
from core.files import Upload
from core.jsonio import Json
from core.models import User
from core.numbers import format_number
from core.roles import StaffRole
from core.snapshot import Node
from core.tables import Column, Problems

if TYPE_CHECKING:
    from core.imports.models import Batch

PREVIEW_ROWS = 20
Parameters = Mapping[str, Any]


@dataclass(frozen=True)
class Preview:
    """What a person sees before saying yes. Only the first rows are taken from `rows`."""

    columns: Sequence[Column | str]
    rows: Iterable[Sequence[Any]]
    count: int
    notes: Sequence[str] = ()
    facts: Sequence[tuple[str, str]] = ()  # such as totals to compare with the file's own

    def as_json(self) -> Json:
        columns = [each if isinstance(each, Column) else Column("", each) for each in self.columns]
        return {
            "columns": [{"title": each.title, "numeric": each.numeric} for each in columns],
            "rows": [
                [
                    {"text": shown(value, column), "numeric": column.numeric}
                    for value, column in zip(row, columns, strict=True)
                ]
                for row in islice(self.rows, PREVIEW_ROWS)
            ],
            "notes": list(self.notes),
            "facts": list(self.facts),
        }


class Importer:
    kind: str
    title: str
    description = ""
    roles: Sequence[StaffRole] = ()
    columns: Sequence[Column] = ()
    parameters: Sequence[Column] = ()
    formats = "XLSX, XLS или CSV"
    # Where a later file overwrites an earlier one, going back to the earlier is no repeat.
    replaces = False
    # Where loading a file again can do no harm and may do good, as with an update in place.
    repeatable = False
    reversible = False

    def read(self, upload: Upload, parameters: Parameters, problems: Problems) -> Any:
        """The file's data. Problems are raised, or added so that `check` can add its own."""
        return tables.read_table(upload, self.columns, problems=problems)

    def lock(self) -> None:
        """Takes any lock under which the last `check` and `apply` must run."""

    def check(self, data: Any, parameters: Parameters) -> Iterable[InputError]:
        """Against the database: for the preview, and again in the transaction that applies."""
        return ()

    def preview(self, data: Any, parameters: Parameters) -> Preview:
        return Preview(self.columns, data.tuples(), len(data), data.notes)

    def apply(self, data: Any, parameters: Parameters, *, batch: "Batch", now: datetime) -> str:
        """Writes the data, and says in Russian what was done."""
        raise NotImplementedError

    def reverse(self, batch: "Batch", *, reason: str, user: User, now: datetime) -> None:
        """Undoes an applied batch of a `reversible` kind."""
        raise NotImplementedError

    def fingerprint(self, data: Any) -> str:
        """A digest of the data, where the same data saved anew must count as the same file."""
        return ""

    def template(self, parameters: Parameters) -> bytes:
        """`parameters` holds those that the user has filled in so far."""
        return tables.template(self.columns)

    def next_page(self, parameters: Parameters) -> tuple[str, str] | None:
        """The label and the address of the page where work goes on once a file is loaded."""
        return None

    def authorise(self, user: User, parameters: Parameters) -> None:
        """Override it to let a participant's people load that participant's own data."""
        user.require_role(*self.roles)

    def parse_parameters(self, given: Parameters) -> dict[str, Any]:
        values, problems = {}, Problems()
        for column in self.parameters:
            node = Node(given.get(column.key), column.title)
            with problems.collect():
                values[column.key] = node.read(column.parse) if node or column.required else None
        problems.raise_if_any()
        return values


IMPORTERS: dict[str, Importer] = {}
Declared = TypeVar("Declared", bound=type[Importer])


def register(declared: Declared) -> Declared:
    IMPORTERS[declared.kind] = declared()
    return declared


def importer_of(kind: str) -> Importer:
    try:
        return IMPORTERS[kind]
    except KeyError:
        raise Refusal("Такого вида загрузки нет.") from None


def upload_url(kind: str, /, **parameters: object) -> str:
    """The staff's page for this kind of file, with its parameters filled in."""
    url = reverse("admin:imports_batch_upload", args=[kind])
    return f"{url}?{urlencode(parameters)}" if parameters else url


def shown(value: Any, column: Column) -> str:
    if isinstance(value, Choice | Month):
        return value.label
    if isinstance(value, bool):
        return "да" if value else "нет"
    if isinstance(value, Decimal):
        return format_number(value, len(column.number_format.partition(".")[2]))
    if isinstance(value, date):
        return format_date(value)
    return "—" if value is None else str(value)
