import zipfile
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import InputError
from core.files import Upload
from core.tables import Limits, unpack
from tests.core.tables.files import csv, xlsx, zipped


def nested(depth):
    return zipped({"inner.zip": nested(depth - 1).content} if depth > 1 else {"a.xml": "1"})


def test_files_come_out_by_name_without_the_litter():
    upload = zipped(
        {"b.xml": "2", "d/": "", "__MACOSX/._b.xml": "", "a.zip": zipped({"c.xml": "1"}).content}
    )
    assert unpack(upload) == [Upload("a.zip/c.xml", b"1"), Upload("b.xml", b"2")]


@pytest.mark.parametrize("upload", [csv("1"), xlsx([1])], ids=["csv", "xlsx"])
def test_a_table_is_itself_alone_and_inside_an_archive(upload):
    assert unpack(upload) == [upload]
    assert unpack(zipped({upload.name: upload.content})) == [upload]


def test_a_name_from_windows_is_readable():
    content = zipped({"XXXX.xml": "1"}).content.replace(b"XXXX", "июнь".encode("cp866"))
    assert unpack(Upload("a.zip", content))[0].name == "июнь.xml"


@pytest.mark.parametrize(
    ("upload", "limits", "cause"),
    [
        (nested(3), Limits(), "слишком глубоко"),
        (zipped({"a": "1", "b": "2"}), Limits(members=1), "больше 1 файлов"),
        (zipped({"a": "0" * 2000}), Limits(unpacked_bytes=1000), "в распакованном виде"),
        (zipped({"a": "1"}, zipfile.ZIP_BZIP2), Limits(), "редким способом"),
        (zipped({}), Limits(), "нет файлов"),
    ],
)
def test_refusals(upload, limits, cause):
    with pytest.raises(InputError, match=cause):
        unpack(upload, limits)


def test_inner_archives_share_one_budget():
    inner = zipped({"a": "0" * 3000}).content
    with pytest.raises(InputError, match="в распакованном виде"):
        unpack(zipped({"1.zip": inner, "2.zip": inner}), Limits(unpacked_bytes=5000))


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(4, 200), st.integers(0, 255)), max_size=4))
def test_a_damaged_archive_never_crashes(damage):
    content = bytearray(nested(2).content)
    for position, byte in damage:
        content[position % len(content)] = byte
    with suppress(InputError):
        assert unpack(Upload("a.zip", bytes(content)))
