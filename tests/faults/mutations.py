"""Strategies that damage a sound input, and what it takes for a refusal to be clear."""

import re
from contextlib import contextmanager
from copy import deepcopy
from decimal import Decimal

from hypothesis import strategies as st

from core.errors import InputError

# Values at the edges of what numbers, dates, months, hours and codes can be.
EDGES = [
    *(None, True, False, [], {}, [None], [[]], [{}], {"": None}, 0, -1, 1, 2, 13, 24, 2025, 10**40),
    *map(Decimal, ("0", "0.001", "1E+999999", "1E-999999", "NaN", "Infinity", "-0")),
    *("", " ", "0", "-1", "0.000000000001", "999999999999", "999999999999999.99", "1e400", "1,5"),
    *("0001-01-01", "1900-01-01", "1990-01-01", "2100-12-31", "9999-12-31", "2024-02-29"),
    *("0001-01", "1990-01", "2100-12", "9999-12", "2025-13"),
    *("9999-12-31T23:00", "2025-10-01T24:00"),
    *("=1+1", "{0}", "%s", "²", "٣", "\x00", "\ud800", "я" * 300, "9" * 5000),
]  # fmt: skip


def _places(value, path=()):
    """Every path in it. A long list is represented by its two ends."""
    yield path
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _places(item, (*path, key))
    elif isinstance(value, list):
        for index in sorted({*range(len(value))[:3], *range(len(value))[-1:]}):
            yield from _places(value[index], (*path, index))


def _at(value, path):
    for step in path:
        value = value[step]
    return value


def damaged_json(sound):
    """Up to three values are removed, repeated, or replaced by an edge or by another of them."""
    places = list(_places(sound))[1:]
    own = st.sampled_from(places).map(lambda path: _at(sound, path))
    values = st.sampled_from(EDGES) | own | st.text(max_size=6)
    actions = st.sampled_from(["replace", "replace", "replace", "remove", "repeat"])
    changes = st.lists(st.tuples(st.sampled_from(places), actions, values), min_size=1, max_size=3)

    def apply(changes):
        data = deepcopy(sound)
        # Deepest and last first, so that no change moves the place of the next.
        unique = {change[0]: change for change in changes}.values()
        for (*route, last), action, value in sorted(unique, key=lambda c: -places.index(c[0])):
            owner = _at(data, route)
            if action == "remove":
                del owner[last]
            elif action == "repeat" and isinstance(owner, list):
                owner.append(deepcopy(owner[last]))
            else:
                owner[last] = deepcopy(value)
        return data

    return changes.map(apply)


def splices(pieces=()):
    """Changes for `spliced`: where, as a share of the length, how much is cut, and what is put."""
    inserts = st.binary(max_size=3) | st.sampled_from([b"", *pieces])
    cuts = st.none() | st.sampled_from([0, 1, 2, 7, 100, 10**9])
    return st.lists(st.tuples(st.integers(0, 9999), cuts, inserts), min_size=1, max_size=3)


def spliced(content, changes):
    """A cut of None overwrites, which keeps a binary format's offsets right."""
    for place, cut, insert in changes:
        start = place * 7919 % 10_000 * len(content) // 10_000  # small numbers are drawn most
        content = (
            content[:start] + insert + content[start + (len(insert) if cut is None else cut) :]
        )
    return content


@contextmanager
def answered_or_refused():
    """The block may fail only with an InputError that is in Russian and can be printed."""
    try:
        yield
    except InputError as error:
        for problem in error.problems:
            assert re.search("[а-я]{3}", problem.cause), problem
