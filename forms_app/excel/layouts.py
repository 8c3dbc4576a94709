"""The kinds of sheet, and the captions by which their fields are found."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property

from core.text import fold
from forms_app.rules.captions import wording
from forms_app.rules.context import DEFAULT_CONTEXT, Edition
from forms_app.rules.labels import LABELS
from forms_app.rules.package import Attachment, Form3B1, Form5, Form13Zh, Group, Package, Unit
from forms_app.rules.schema import Field, Kind, Part, fields_of
from forms_app.rules.values import shown

FORMS = wording(Edition.SNGO)
# Keeps a row that has nothing in it yet.
UNFILLED = "(не заполнено)"
# Precedes a value that no ordinary spelling would bring back unchanged.
EXACT = "JSON: "
# An attachment's own keys, which describe its file.
FILE_DETAILS = "file_details"

_NOISE = re.compile(r"\([^()]*\)|[^а-яa-z]")
_CAPTION_LENGTHS = range(12, 200)


def caption_key(text: str) -> str:
    """Without numbering, footnote marks, punctuation, remarks in brackets and the unit."""
    return _NOISE.sub("", fold(text)).removesuffix("мвт")


def options_of(field: Field | None) -> tuple[str, ...]:
    """The field's drop-down list. Anything else may still be typed into the cell."""
    if field is None:
        return ()
    if field.kind is Kind.REGION:
        return tuple(sorted(DEFAULT_CONTEXT.regions))
    return ("да", "нет") if field.kind is Kind.FLAG else tuple(map(shown, field.options))


@dataclass(frozen=True)
class Block:
    """The fields of one form, or of its rows. The first caption of each is the one written."""

    part: type[Part]
    captions: Mapping[str, Sequence[str]]
    hints: Mapping[str, str] = field(default_factory=dict)
    # The prescribed form has no row for these: it holds them inside other cells.
    optional: frozenset[str] = frozenset()

    @property
    def fields(self) -> Mapping[str, Field]:
        return fields_of(self.part)


@dataclass(frozen=True)
class Layout:
    """`single` has one value for each caption, and `rows` any number of them."""

    name: str
    single: Block | None = None
    rows: Block | None = None

    @cached_property
    def _keys(self) -> Mapping[str, tuple[bool, str]]:
        return {
            caption_key(caption): (block is self.rows, key)
            for block in filter(None, (self.single, self.rows))
            for key, captions in block.captions.items()
            for caption in captions
        }

    def recognise(self, text: str, *, exactly: bool = False) -> tuple[bool, str] | None:
        """Whether a caption is of the rows, and its field. A slip of the pen is forgiven."""
        if text.startswith(EXACT):
            return None
        key = caption_key(text[:1000])
        if not exactly and key not in self._keys and len(key) in _CAPTION_LENGTHS:
            key = next(iter(get_close_matches(key, self._keys, n=1, cutoff=0.93)), key)
        return self._keys.get(key)


def _block(part: type[Part], prescribed: Mapping[str, str], prefix: str = "", **more: str) -> Block:
    captions = {
        key: tuple(filter(None, (LABELS[part][key], prescribed.get(prefix + key), more.get(key))))
        for key, described in fields_of(part).items()
        if not described.part
    }
    return Block(part, captions)


def _passport_block(part: type[Part], prefix: str = "", **more: str) -> Block:
    text = FORMS.form_13zh
    captions = _block(part, text.captions, prefix, **more).captions
    return Block(
        part,
        {key: (text.captions.get(prefix + key, own[0]), *own) for key, own in captions.items()},
        {key: text.hints.get(prefix + key, "") for key in captions},
        frozenset(key for key in captions if prefix + key not in text.captions),
    )


_HEAD = _block(Package, {})
_MAIN = _block(Form3B1, {})
_ATTACHMENT = _block(Attachment, {})


@dataclass(frozen=True)
class _Application(Block):
    """Form 3Б1 shares its sheet with the package's own date and purpose."""

    @property
    def fields(self) -> Mapping[str, Field]:
        return {**fields_of(Package), **fields_of(Form3B1)}


MAIN = Layout("Форма 3Б1", single=_Application(Form3B1, {**_HEAD.captions, **_MAIN.captions}))
GROUPS = Layout("Условные ГТП", rows=_block(Group, FORMS.form_3b1.captions, "groups."))
GEMS = Layout("Формы 5", rows=_block(Form5, {}))
ATTACHMENTS = Layout(
    "Приложения",
    rows=Block(
        Attachment,
        {**_ATTACHMENT.captions, FILE_DETAILS: ("Сведения о файле",)},
        optional=frozenset({FILE_DETAILS}),
    ),
)
PASSPORT = Layout(
    "Форма 13Ж",
    single=_passport_block(
        Form13Zh,
        gtp_name="Наименование ГТП",
        region="Местоположение",
        total_mw="Суммарная установленная мощность ЕГО в условной ГТПг",
        existing_station_name="Наименование действующей электростанции",
        main_fuels="Основное топливо",
        reserve_fuels="Резервное топливо",
    ),
    rows=_passport_block(
        Unit,
        "units.",
        capacity_mw="Установленная мощность",
        steam_cross_links="Поперечные связи",
    ),
)
LAYOUTS = (PASSPORT, MAIN, GROUPS, GEMS, ATTACHMENTS)
