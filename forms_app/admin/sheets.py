"""A revision laid out for the reviewer: each value with its findings and comments beside it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from forms_app.comparison import Change
from forms_app.models import Comment, Revision
from forms_app.rules import Finding, parse_package
from forms_app.rules.labels import place_of, short_label
from forms_app.rules.package import Attachment, Form5, Form13Zh
from forms_app.rules.paths import value_at
from forms_app.rules.schema import Kind, Part, fields_of
from forms_app.rules.values import spelled_out


@dataclass(frozen=True)
class Cell:
    path: str
    label: str
    value: str
    is_changed: bool
    is_number: bool


@dataclass(frozen=True)
class Line:
    """One field, or one row of a table. A comment may be pinned to any of its `paths`."""

    path: str
    label: str
    cells: Sequence[Cell]
    findings: Sequence[Finding]
    comments: Sequence[Comment]
    file: dict[str, object] | None = None

    @property
    def anchor(self) -> str:
        return "at-" + self.path.replace("[", "-").replace("]", "").replace(".", "-")

    @property
    def paths(self) -> list[tuple[str, str]]:
        fields = [(cell.path, cell.label) for cell in self.cells if cell.path != self.path]
        return [(self.path, "Строка целиком" if fields else self.label), *fields]

    @property
    def is_blank(self) -> bool:
        is_filled = any(cell.value or cell.is_changed for cell in self.cells)
        return not (is_filled or self.findings or self.comments)


@dataclass(frozen=True)
class Sheet:
    title: str
    fields: Sequence[Line]
    table_title: str
    rows: Sequence[Line]

    @property
    def blank_fields(self) -> list[Line]:
        return [line for line in self.fields if line.is_blank]


class Layout:
    def __init__(
        self,
        revision: Revision,
        findings: Iterable[Finding] = (),
        comments: Iterable[Comment] = (),
        changes: Iterable[Change] = (),
    ) -> None:
        self._data = revision.package
        self.package = parse_package(revision.package)
        self._changed = {change.path for change in changes}
        self._findings: dict[str, list[Finding]] = defaultdict(list)
        self._comments: dict[str, list[Comment]] = defaultdict(list)
        for finding in findings:
            self._findings[finding.path].append(finding)
        for comment in comments:
            self._comments[comment.path].append(comment)
        self.sheets = list(self._sheets())
        self.attachments = [self._row(entry) for entry in self.package.attachments]
        lines = (line for sheet in self.sheets for line in (*sheet.fields, *sheet.rows))
        self._lines = {path: line for line in (*lines, *self.attachments) for path, _ in line.paths}

    def line_of(self, path: str) -> Line | None:
        return self._lines.get(path)

    def _sheets(self) -> Iterator[Sheet]:
        package = self.package
        yield self._sheet("Форма 3Б1", package.form_3b1, package)
        forms: tuple[Form13Zh | Form5, ...] = (*package.forms_13zh, *package.forms_5)
        for form in forms:
            yield self._sheet(f"{place_of(form.path)} — {form.gtp_name}", form)

    def _sheet(self, title: str, form: Part, *above: Part) -> Sheet:
        cells = [cell for part in (*above, form) for cell in self._cells(part)]
        fields = [self._line(cell.path, cell.label, [cell]) for cell in cells]
        for name, field in fields_of(type(form)).items():
            if field.part:
                rows = [self._row(row) for row in getattr(form, name)]
                return Sheet(title, fields, short_label(form.at(name)), rows)
        return Sheet(title, fields, "", [])

    def _row(self, row: Part) -> Line:
        file = value_at(self._data, row.path) if isinstance(row, Attachment) else None
        return self._line(row.path, place_of(row.path), list(self._cells(row)), file)

    def _line(
        self, path: str, label: str, cells: list[Cell], file: dict[str, object] | None = None
    ) -> Line:
        paths = dict.fromkeys([path, *(cell.path for cell in cells)])
        findings = [finding for each in paths for finding in self._findings[each]]
        comments = [comment for each in paths for comment in self._comments[each]]
        return Line(path, label, cells, findings, comments, file)

    def _cells(self, part: Part) -> Iterator[Cell]:
        for name, field in fields_of(type(part)).items():
            if field.part is None:
                path, value = part.at(name), getattr(part, name)
                # An unticked request on form 3Б1 is a blank, while a unit's «нет» is an answer.
                is_unticked = value is False and part is self.package.form_3b1
                yield Cell(
                    path,
                    short_label(path),
                    "" if is_unticked else spelled_out(value),
                    is_changed=not self._changed.isdisjoint({path, part.path} - {""}),
                    is_number=field.kind is Kind.CAPACITY,
                )
