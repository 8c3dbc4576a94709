import io

import pytest

from core.errors import InputError
from core.files import MEGABYTE, Upload, decode_text


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1251"]
)
def test_text_in_any_common_encoding(encoding):
    assert decode_text("Объём; № 1\n".encode(encoding)) == "Объём; № 1\n"


def test_utf8_cut_inside_a_letter_is_not_taken_for_windows_1251():
    with pytest.raises(InputError, match="строка 2: файл не читается как текст"):
        decode_text("Участник\nДоговор".encode()[:-1])


def test_binary_content_is_refused():
    with pytest.raises(InputError, match="не читается как текст"):
        decode_text(b"\x00\x00\x00\x01\x02")


def test_an_oversized_stream_is_not_read_to_its_end():
    stream = io.BytesIO(bytes(2 * MEGABYTE))
    with pytest.raises(InputError, match="больше 1 МБ"):
        Upload.read("a", stream, MEGABYTE)
    assert stream.tell() == MEGABYTE + 1


def test_a_missing_file_and_a_folder_are_told_apart(tmp_path):
    with pytest.raises(InputError, match="не найден"):
        Upload.from_path(tmp_path / "absent")
    with pytest.raises(InputError, match="это папка"):
        Upload.from_path(tmp_path)
