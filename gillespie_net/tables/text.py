"""Bytes to text: byte-order marks, encodings and line ends, for every file that is read."""

import codecs
import re
from collections.abc import Iterator

from .._support.checks import InputError

# UTF-32 comes before UTF-16, whose mark is the start of its own.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_DECLARED = re.compile(rb"""\s*<\?xml\s[^>]{0,200}?encoding\s*=\s*["']([\w.-]+)""")
# Western text has an accent here and there. Other scripts are runs of high bytes, and use bytes
# that Windows-1252 leaves empty or gives to rare signs.
_NOT_WESTERN = re.compile(rb"[\xc0-\xff]{3}|[\x80-\x9f\xa1-\xff]{4}|[\x81\x83\x88\x8d\x8f\x90\x9d]")
_STRAY = re.compile("[\udc80-\udcff]")  # how "surrogateescape" shows a byte that is not UTF-8


def decode(data: bytes, encoding: str | None = None) -> str:
    r"""The text of a file, without a byte-order mark and with "\n" at the end of each line.

    Without `encoding`, the file may be in UTF-8, UTF-16, UTF-32 or Windows-1252, or in the
    encoding that its XML declaration names.
    """
    return to_utf8(data, encoding)[0].decode()


def to_utf8(data: bytes, encoding: str | None = None) -> tuple[bytes, str]:
    """Like `decode`, but gives UTF-8 bytes and the name of the encoding that was found."""
    encoding = encoding or _marked(data)
    if encoding in (None, "utf-8") and _is_utf8(data):
        encoding = "utf-8"
        while data.startswith(codecs.BOM_UTF8):
            data = data.removeprefix(codecs.BOM_UTF8)
        if not data.isascii():
            data = data.replace(b"\n" + codecs.BOM_UTF8, b"\n")  # where files were joined
    else:
        text, encoding = (_strictly(data, encoding), encoding) if encoding else _unmarked(data)
        data = text.lstrip("\ufeff").replace("\n\ufeff", "\n").encode(errors="replace")
    if b"\r" in data:
        data = _one_line_end(data)
    data = data.removesuffix(b"\x1a")  # DOS marks the end of a file
    if (at := data.find(b"\0")) >= 0:
        raise InputError(
            f"Line {_line(data, at)} holds a NUL byte, so the file is damaged or is not text."
        )
    return data, encoding


def pieces(data: bytes) -> Iterator[bytes]:
    """Whole lines, a few megabytes at a time, since a large text takes far more as a `str`."""
    start = 0
    while start < len(data):
        stop = data.find(b"\n", start + 2**22) + 1 or len(data)
        yield data[start:stop]
        start = stop


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or all(piece.decode() for piece in pieces(data))
    except UnicodeDecodeError:
        return False


def _one_line_end(data: bytes) -> bytes:
    if data.count(b"\r") == data.count(b"\r\n"):
        return data.translate(None, b"\r")
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _marked(data: bytes) -> str | None:
    """The encoding that the first bytes give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > max(1, len(high) / 2) and low.count(0) <= len(low) / 20:
            return encoding
    return None


def _unmarked(data: bytes) -> tuple[str, str]:
    try:
        return data.decode(), "utf-8"
    except UnicodeDecodeError as error:
        first_bad = error.start
    declared = _DECLARED.match(data)
    if declared and not declared[1].lower().startswith(b"utf"):
        return _strictly(data, declared[1].decode()), declared[1].decode()
    text = data.decode(errors="surrogateescape")
    if _STRAY.sub("", text).isascii():
        if not (foreign := _NOT_WESTERN.search(data)):
            return data.decode("cp1252"), "windows-1252"
        first_bad = foreign.start()
    elif not re.search(r"[^\0-\x7f][\udc80-\udcff]|[\udc80-\udcff](?![\0-\x7f])", text):
        mended = _STRAY.sub(lambda m: bytes([ord(m[0]) & 0xFF]).decode("cp1252", "replace"), text)
        return mended, "utf-8 with single letters in windows-1252"
    raise InputError(
        f"Line {_line(data, first_bad)} is not text in the encoding UTF-8, UTF-16 or "
        "Windows-1252. Save the file as UTF-8."
    )


def _strictly(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"Line {line} is not text in the encoding {encoding}. "
            "The file is damaged, cut off, or in another encoding."
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f"The encoding {encoding!r} is not known. Use one such as 'utf-8' or 'cp1251'."
        ) from None


def _line(data: bytes, at: int) -> int:
    return max(data.count(b"\n", 0, at), data.count(b"\r", 0, at)) + 1
