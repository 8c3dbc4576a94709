"""What changed from one revision to another, old beside new."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass

from core.jsonio import Json
from core.text import fold
from forms_app.rules import parse_package
from forms_app.rules.labels import place_of, short_label
from forms_app.rules.package import Attachment, Form5, Form13Zh, Group, Unit
from forms_app.rules.paths import value_at
from forms_app.rules.schema import Kind, Part, fields_of
from forms_app.rules.values import shown

Pair = tuple[Part | None, Part | None]


@dataclass(frozen=True)
class Change:
    """`path` is in the new revision, and is empty for what was removed."""

    place: str
    label: str
    old: str
    new: str
    path: str = ""


def compare(old: Json, new: Json) -> list[Change]:
    """A value, a file and a whole row each count once. Rows that only moved have not changed."""
    return list(_Comparison(old, new).parts(parse_package(old), parse_package(new)))


@dataclass(frozen=True)
class _Comparison:
    old: Json
    new: Json

    def parts(self, old: Part, new: Part) -> Iterator[Change]:
        for name, field in fields_of(type(new)).items():
            before, after, path = getattr(old, name), getattr(new, name), new.at(name)
            if field.kind is Kind.PART:
                yield from self.parts(before, after)
            elif field.kind is Kind.PARTS:
                yield from self.rows(before, after)
            elif before != after and not (field.kind is Kind.CHOICES and {*before} == {*after}):
                yield Change(place_of(path), short_label(path), shown(before), shown(after), path)
        if isinstance(new, Attachment) and _file(self.old, old) != _file(self.new, new):
            before, after = _file(self.old, old)[0], _file(self.new, new)[0]
            after += " (другое содержимое)" if before == after else ""
            yield Change(place_of(new.path), "Файл", before, after, new.path)

    def rows(self, old: Sequence[Part], new: Sequence[Part]) -> Iterator[Change]:
        for before, after in self.paired(old, new):
            if before and after:
                yield from self.parts(before, after)
            elif after:
                added = _summary(self.new, after)
                yield Change(place_of(after.path), "Добавлено", "", added, after.path)
            elif before:
                yield Change(place_of(before.path), "Удалено", _summary(self.old, before), "")

    def paired(self, old: Sequence[Part], new: Sequence[Part]) -> list[Pair]:
        """Rows are matched by what names them, then by what they belong to, then by order."""
        unmatched = list(old)
        matches: dict[str, Part] = {}
        keys: tuple[Callable[[Json, Part], Hashable], ...] = (_identity, _owner, lambda *_: None)
        for key in keys:
            waiting: dict[Hashable, list[Part]] = {}
            for row in unmatched:
                waiting.setdefault(key(self.old, row), []).append(row)
            for row in new:
                if row.path not in matches and (alike := waiting.get(key(self.new, row))):
                    matches[row.path] = alike.pop(0)
            taken = {row.path for row in matches.values()}
            unmatched = [row for row in unmatched if row.path not in taken]
        return [*((matches.get(row.path), row) for row in new), *((row, None) for row in unmatched)]


def _file(data: Json, row: Part) -> tuple[str, str]:
    name, sha256 = (str(value_at(data, row.at(key)) or "") for key in ("filename", "sha256"))
    return name, sha256


def _identity(data: Json, row: Part) -> Hashable:
    match row:
        case Group() | Unit():
            return fold(row.name or "")
        case Form5():
            return frozenset(map(fold, row.units)), _owner(data, row)
        case Attachment():
            return _file(data, row)[1], _owner(data, row)
    return _owner(data, row)


def _owner(data: Json, row: Part) -> Hashable:
    return fold(getattr(row, "gtp_name", None) or ""), getattr(row, "form", None)


def _summary(data: Json, row: Part) -> str:
    """A whole row on one line."""
    values: Sequence[object]
    match row:
        case Form5():
            values = (row.gtp_name, row.units)
        case Form13Zh():
            values = (row.gtp_name, tuple(unit.name for unit in row.units))
        case Attachment():
            values = (row.form, _file(data, row)[0])
        case _:
            values = [getattr(row, name) or None for name in fields_of(type(row))]
    return "; ".join(filter(None, map(shown, values)))
