"""What a person posted, set against what they had been shown and what is saved now.

A page carries its `base`: the values it was drawn with. While the saved form still has them,
nobody else has touched it, whatever has happened to the draft's other forms.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from hashlib import sha256
from typing import Self

from core.errors import InputError
from core.jsonio import loads
from forms_app.portal.page import FormPage, Values, cleaned
from forms_app.rules import label_for
from forms_app.rules.paths import field_at

# Not an input, but a form that is now another ГТП's must not pass for the same one.
_GTP = "gtp"


def base_of(page: FormPage) -> str:
    return json.dumps(_state(page), ensure_ascii=False)


def stamp_of(page: FormPage) -> str:
    return sha256(base_of(page).encode()).hexdigest()


def _state(page: FormPage) -> Values:
    return {**page.values, _GTP: cleaned([getattr(page.form, "gtp_name", None) or ""])}


@dataclass(frozen=True)
class Difference:
    label: str
    saved: str
    typed: str
    is_mine: bool


@dataclass(frozen=True)
class Edit:
    base: Values
    typed: Values

    @classmethod
    def read(cls, posted: Mapping[str, Sequence[str]]) -> Self:
        base = loads("".join(posted.get("base", ())))
        if not isinstance(base, dict) or not all(isinstance(v, list) for v in base.values()):
            raise InputError("страница прислала повреждённые данные")
        base = {path: cleaned(texts) for path, texts in base.items()}
        typed = {path: cleaned(posted.get(path, ())) for path in base if field_at(path)}
        return cls(base, base | typed)

    @property
    def base_text(self) -> str:
        return json.dumps(self.base, ensure_ascii=False)

    @property
    def changes(self) -> Values:
        return {path: texts for path, texts in self.typed.items() if texts != self.base[path]}

    def is_current(self, page: FormPage) -> bool:
        """Nobody has changed this form since, or it already says what this edit says."""
        return _state(page) in (self.base, self.typed)

    def fits(self, page: FormPage) -> bool:
        """It is still the same form with the same rows, so the changes can be laid over it."""
        state = _state(page)
        return state.keys() == self.base.keys() and state[_GTP] == self.base[_GTP]

    def differences(self, page: FormPage | None) -> list[Difference]:
        """Each field that either side has changed, and on which they disagree."""
        saved = _state(page) if page else {}

        def words(path: str, texts: Sequence[str]) -> str:
            options = page.options(page.slots[path]) if page and path in page.slots else {}
            return ", ".join(options.get(text, text) for text in texts)

        changes = self.changes
        return [
            Difference(
                label_for(path),
                words(path, saved.get(path, [])),
                words(path, texts),
                path in changes,
            )
            for path, texts in self.typed.items()
            if path != _GTP and texts != saved.get(path, self.base[path])
        ]
