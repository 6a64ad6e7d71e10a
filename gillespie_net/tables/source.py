"""A file, unpacked and decoded, as its reader gets it."""

import io
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, TypeVar

from .._support.checks import InputError
from .._support.files import unreadable
from .._support.limits import check_limit
from .archives import read_within_limit, unpack
from .options import TableOptions
from .text import pieces, to_utf8
from .values import warn
from .workbook import sheet_as_text

_FRAME = "the DataFrame"
_FENCED = re.compile(rb"\A\s*```[^\n]*(\n.*\n)```\s*\Z", re.S)
_FULL_WIDTH = re.compile(r'(?<![^\s,;|"])[０-９．]++(?![^\s,;|"])')
_OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "It is an old or a locked Excel workbook. Save it as .xlsx or .csv.",
    b"version https://git-lfs": "It is a Git LFS pointer, not the data. Run `git lfs pull`.",
    b"<!doctype html": "It is a web page, not the data. Download the raw file.",
    b"404: not found": "It is the message of a failed download, not the data. Fetch it again.",
    b"<html": "It is a web page, not the data. Download the raw file.",
}


Options = TypeVar("Options", bound=TableOptions)


@dataclass
class Source(Generic[Options]):
    """The content of a file, the user's options, and the notes for the report.

    Attributes:
        name: The name of the file, or of the file inside the archive.
        data: The text as UTF-8, with "\\n" for every line end.
        separator: The separator of cells, where the options or the kind of file settle it.
        cache: What was parsed to recognise the format, and need not be parsed again.
    """

    name: str
    data: bytes
    encoding: str
    options: Options
    separator: str | None = None
    notes: list[str] = field(default_factory=list)
    cache: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def head(self) -> str:
        """The start of the text, which is enough to tell the format."""
        return self.data[: 2**16].decode(errors="ignore")

    def note(self, sentence: str) -> None:
        """Add a decision to the report."""
        if sentence not in self.notes:
            self.notes.append(sentence)

    def warn(self, sentence: str) -> None:
        """Add a decision that may be wrong to the report, and warn of it."""
        sentence = _by_row(sentence) if self.name == _FRAME else sentence
        self.note(sentence)
        warn(f"{self.name}: {sentence}")

    def lines(self, comment: str | tuple[str, ...] = ()) -> Iterator[tuple[int, str]]:
        """Each line that is neither empty nor a comment, stripped, with its number."""
        for number, line in enumerate(self.data.decode().split("\n"), 1):
            if (line := line.strip()) and not line.startswith(comment):
                yield number, line

    @property
    def last_line(self) -> int:
        """The number of the last line that has text."""
        return self.data.rstrip().count(b"\n") + 1

    def check_count(self, what: str, declared: int, found: int) -> None:
        """Refuse a file that holds less than its header says."""
        if found == declared:
            return
        problem = f"The header declares {declared:,} {what}, and the file holds {found:,}."
        if found < declared and self.options.check_counts:
            raise at_line(
                self.last_line,
                f"{problem} It seems to be cut off. If it is whole, give check_counts=False.",
            )
        self.note(problem)

    def check_last_row(self) -> None:
        """Refuse a list whose last row has no line end and fewer cells than the rows above it."""
        *above, last = (len(line.split()) for line in self.data[-4096:].split(b"\n")[-11:])
        if len(above) == 10 and 0 < last < min(above) and self.options.check_counts:
            raise at_line(
                self.last_line,
                "this row is shorter than those above it, so the file seems to be cut off. "
                "If it is whole, give check_counts=False.",
            )


def at_line(line: int, problem: str) -> InputError:
    """The error for something that is wrong on a line."""
    return InputError(f"Line {line}: {problem}")


def shown(value: Any) -> str:
    """A value from a file as a message quotes it, cut short if it is long."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def _by_row(message: str) -> str:
    """A message on a DataFrame, whose first row is the second line of its text."""
    return re.sub(r"^Line (\d+)", lambda match: f"Row {int(match[1]) - 1}", message)


@contextmanager
def naming(path: Path | None) -> Iterator[None]:
    """Put the name of the file in front of each error. None stands for a DataFrame."""
    try:
        yield
    except InputError as error:
        if path is None:
            raise InputError(f"Cannot read {_FRAME}. {_by_row(str(error))}") from None
        raise InputError(f"Cannot read {path}. {error}") from None
    except MemoryError:
        raise InputError(f"Cannot read {path}. It needs more memory than is free.") from None


def open_source(path: Path, options: Options, *, sheets: str) -> Source[Options]:
    """Read, unpack and decode a file. In a workbook, prefer a sheet whose name has `sheets`."""
    data, name, archives = unpack(_read(path), path.name, options.part)
    notes = [f"Unpacked {name} from {' and '.join(archives)}."] if archives else []
    for start, problem in _OTHER_FILES.items():
        if data[:200].lstrip().lower().startswith(start):
            raise InputError(problem)
    separator = options.separator
    if data.startswith(b"PK\x03\x04"):
        text, title = sheet_as_text(data, None if "zip" in archives else options.part, sheets)
        notes.append(f"Read the sheet {title!r}.")
        data, encoding, separator = to_utf8(text.encode(errors="replace"))[0], "xlsx", "\t"
    else:
        data, encoding = _decoded(data, options.encoding)
    if not data.isascii():
        spaced, mended = b" " in data, io.BytesIO()
        mended.writelines(_one_spelling(piece.decode(), spaced).encode() for piece in pieces(data))
        data = mended.getvalue()
    if fenced := _FENCED.match(data):
        data = fenced[1]
    if not data or data.isspace():
        raise InputError("It is empty.")
    return Source(name, data, encoding, options, separator, notes)


def frame_source(frame: Any, options: Options) -> Source[Options]:
    """A DataFrame as the text of a table, so that it is read by the same rules as a file."""
    if getattr(frame, "ndim", 0) != 2 or frame.empty:
        raise InputError("It has no rows, or only one column.")
    if any(frame.index.names) or frame.index.dtype.kind in "mM":
        frame = frame.reset_index(allow_duplicates=True)
    data = frame.to_csv(index=False, lineterminator="\n").encode(errors="replace")
    options = replace(options, header=True, comment=False)
    source = Source(_FRAME, data, "in memory", options, ",")
    # Names that are no numbers in the frame stay as they are there, even if they look like one.
    source.cache["objects"] = {str(name): frame[name] for name in frame}
    return source


def _one_spelling(text: str, spaced: bool) -> str:
    """An accent or a number that was typed in two ways must not make two nodes."""
    if re.search("[０-９．]", text):
        text = _FULL_WIDTH.sub(lambda number: unicodedata.normalize("NFKC", number[0]), text)
    if not spaced:  # copied from a web page
        text = text.replace("\xa0", " ")
    return unicodedata.normalize("NFC", text)


def _decoded(data: bytes, encoding: str | None) -> tuple[bytes, str]:
    try:
        return to_utf8(data, encoding)
    except InputError as error:
        if encoding is None and "encoding" in str(error):
            raise InputError(f"{error} Or name its encoding, as in encoding='cp1251'.") from None
        raise


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            check_limit("unpacked_bytes", size, "its size")
            return file.read() if size else read_within_limit(file)  # a pipe has no size
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise unreadable(error) from None
