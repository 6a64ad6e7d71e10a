"""Decoding."""

import pytest

from gillespie_net import InputError
from gillespie_net.tables.text import decode

TEXT = "Zoë,São João\nMüller,O’Neil – €5\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_usual_encodings_and_line_ends(encoding, end):
    assert decode(TEXT.replace("\n", end).encode(encoding)) == TEXT


def test_a_stray_letter_in_utf8_is_mended():
    assert decode("Zoë\n".encode() + "René\n".encode("cp1252")) == "Zoë\nRené\n"


def test_xml_may_name_its_encoding():
    text = '<?xml version="1.0" encoding="windows-1251"?><a>Борис</a>'
    assert decode(text.encode("cp1251")) == text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("Борис", "cp1251"), ("王伟", "gbk"), ("ズシ", "cp932"), ("민준", "cp949")],
)
def test_another_script_is_not_taken_for_western_text(text, encoding):
    data = f"a\n{text}\n".encode(encoding)
    with pytest.raises(InputError, match=r"Line 2.*encoding"):
        decode(data)
    assert decode(data, encoding) == f"a\n{text}\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_cut_within_a_letter_is_an_error(encoding):
    with pytest.raises(InputError, match="Line 2"):
        decode("é\né".encode(encoding)[:-1])
