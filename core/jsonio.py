"""JSON with exact numbers: reading it as people save it, and writing it back."""

import json
from abc import ABC, abstractmethod
from collections.abc import Iterator
from datetime import date
from decimal import Decimal, InvalidOperation
from typing import Any

from core.dates import Month
from core.errors import InputError
from core.files import decode_text
from core.text import quoted

Json = dict[str, Any]
MAX_VALUES = 3_000_000


class LongList(ABC):
    """A list in a result that is too long to hold as objects, and that writes its own JSON."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def __iter__(self) -> Iterator[Json]: ...

    @abstractmethod
    def json_chunks(self) -> Iterator[str]:
        """Non-empty runs of items, each as it would stand between the list's brackets."""


def loads(content: bytes | str) -> Any:
    """Numbers with a point come back as Decimal. A repeated key is refused, not overwritten."""
    text = _uploaded_text(content) if isinstance(content, bytes) else content
    try:
        return json.loads(
            text, parse_float=Decimal, parse_constant=Decimal, object_pairs_hook=_unique_keys
        )
    except json.JSONDecodeError as error:
        raise InputError(
            "нарушен формат JSON: проверьте кавычки, запятые и скобки",
            f"строка {error.lineno}, позиция {error.colno}",
        ) from None
    except RecursionError:
        raise InputError("в файле JSON слишком глубокая вложенность") from None
    except InputError:
        raise
    except (ValueError, InvalidOperation):
        raise InputError("в файле JSON есть слишком длинное число") from None


def _uploaded_text(content: bytes) -> str:
    """A value of three bytes takes a hundred in memory, so the size of a file is no limit."""
    if sum(map(content.count, (b",", b"[", b"{"))) > MAX_VALUES:
        raise InputError(f"в файле JSON больше {MAX_VALUES // 10**6} миллионов значений")
    return decode_text(content)


def dumps(value: Any, *, indent: int | None = None, sort_keys: bool = False) -> str:
    """Decimals become strings, and dates and months ISO."""
    return json.dumps(
        value, ensure_ascii=False, default=_as_json, indent=indent, sort_keys=sort_keys
    )


def stream(result: Json) -> Iterator[str]:
    """The text of `dumps(result)` in pieces, so that a long list is never in memory whole."""
    yield "{"
    for index, (key, value) in enumerate(result.items()):
        yield f"{', ' if index else ''}{dumps(key)}: "
        if isinstance(value, LongList):
            yield "["
            for number, chunk in enumerate(value.json_chunks()):
                yield from (", ", chunk) if number else (chunk,)
            yield "]"
        else:
            yield dumps(value)
    yield "}"


def plain(value: Any) -> Any:
    """The value as it reads after `dumps`: fit for a JSONField or a response."""
    return json.loads(dumps(value))


def _as_json(value: object) -> str | list[Json]:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Month):
        return str(value)
    if isinstance(value, LongList):
        return list(value)
    raise TypeError(f"{type(value).__name__} has no JSON form")


def _unique_keys(pairs: list[tuple[str, Any]]) -> Json:
    result = dict(pairs)
    if len(result) < len(pairs):
        seen = set()
        for key, _ in pairs:
            if key in seen:
                raise InputError(f"ключ {quoted(key)} указан в одном объекте дважды")
            seen.add(key)
    return result
