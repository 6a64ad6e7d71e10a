"""Unpacking gzip, bzip2, xz, zip and tar, within the limit on unpacked bytes."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import IO, Any

from .._support.checks import InputError, unknown
from .._support.limits import check_limit, limit

_STREAMS: tuple[tuple[bytes, str, Callable[[IO[bytes]], Any]], ...] = (
    (rb"\x1f\x8b", "gzip", gzip.open),
    (rb"BZh[1-9](1AY&SY|\x17rE8P)", "bzip2", bz2.open),
    (rb"\xfd7zXZ\0", "xz", lzma.open),
)
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
# zipfile raises these for a password, an unknown method and a broken index.
_UNREADABLE = (RuntimeError, ValueError, OverflowError, IndexError)
_LITTER = re.compile(r"(^|/)(__MACOSX/|\.[^/]+$)|(^|/)(readme|licen[cs]e|meta\.)[^/]*$", re.I)
_CHUNK = 2**22
_DEEPEST = 4
_HIGHEST_RATIO = 200


def unpack(data: bytes, name: str, part: str | None) -> tuple[bytes, str, list[str]]:
    """The bytes and the name of the file inside, and the kinds of archive around it.

    An Excel workbook, which is a zip archive too, is left as it is.
    """
    packed_size = len(data)
    kinds: list[str] = []
    while (kind := _kind(data)) is not None:
        try:
            if kind == "zip" and _is_workbook(data, packed_size):
                break
            if len(kinds) == _DEEPEST:
                raise InputError(f"It is packed more than {_DEEPEST} times. Unpack it first.")
            data, name = _open(kind, data, name, part, packed_size)
        except InputError:
            raise
        except (*_DAMAGE, *_UNREADABLE) as error:
            raise InputError(f"The {kind} archive is damaged or cut off ({error}).") from None
        kinds.append(kind)
    return data, name, kinds


def read_within_limit(stream: IO[bytes]) -> bytes:
    """All of a stream whose length is not known beforehand."""
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        check_limit("unpacked_bytes", size, "its content")
        chunks.append(chunk)
    return b"".join(chunks)


def _decompress(opener: Callable[[IO[bytes]], Any], data: bytes, packed_size: int) -> bytes:
    """A large content is only measured at first, so that refusing it takes little memory."""
    chunks, size, small = [], 0, limit("unpacked_bytes") / 16
    with opener(packed := io.BytesIO(data)) as stream:
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            _check_size(size, packed_size * packed.tell() / len(data))
            if size <= small:
                chunks.append(chunk)
    if size <= small:
        return b"".join(chunks)
    with opener(io.BytesIO(data)) as stream:
        return stream.read()


def _check_size(size: int, packed_size: float) -> None:
    """Real tables shrink tenfold or so. What shrinks far more gets a sixteenth of the limit."""
    check_limit("unpacked_bytes", size, "its content")
    if size > _HIGHEST_RATIO * packed_size and size > limit("unpacked_bytes") / 16:
        raise InputError(
            f"It unpacks to over {_HIGHEST_RATIO} times its size, like a compression bomb, and is "
            f"past the limit on unpacked bytes for such files ({limit('unpacked_bytes') / 16:,.0f})"
            ". To allow it, unpack it first or raise gn.limits.unpacked_bytes."
        )


def _kind(data: bytes) -> str | None:
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return "zip"
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
        return "tar"
    return next((kind for magic, kind, _ in _STREAMS if re.match(magic, data)), None)


def _is_workbook(data: bytes, packed_size: int) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" in archive.namelist() and "mimetype" in archive.namelist():
            raise InputError("It is an OpenDocument file. Save it as .xlsx or .csv.")
        if "[Content_Types].xml" not in archive.namelist():
            return False
        _check_size(sum(info.file_size for info in archive.infolist()), packed_size)
        return True


def _open(
    kind: str, data: bytes, name: str, part: str | None, packed_size: int
) -> tuple[bytes, str]:
    if kind == "zip":
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            name = _choose([n for n in archive.namelist() if not n.endswith("/")], part)
            _check_size(archive.getinfo(name).file_size, packed_size)
            with archive.open(name) as stream:
                return read_within_limit(stream), PurePosixPath(name).name
    if kind == "tar":
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as tar:
            name = _choose([member.name for member in tar if member.isfile()], part)
            _check_size(tar.getmember(name).size, packed_size)
            inner = tar.extractfile(name) or io.BytesIO()
            return read_within_limit(inner), PurePosixPath(name).name
    opener = next(opener for _, known, opener in _STREAMS if known == kind)
    return _decompress(opener, data, packed_size), re.sub(r"(?i)\.(gz|bz2|xz)$", "", name)


def _choose(names: list[str], part: str | None) -> str:
    if part is not None:
        chosen = [name for name in names if part in (name, PurePosixPath(name).name)]
        if not chosen:
            raise unknown("part", part, names)
        return chosen[0]
    files = [name for name in names if not _LITTER.search(name)]
    # Downloads come with a description (x.txt beside x.gml) or with node data (beside out.x).
    described = {name.removesuffix(".gml") + ".txt" for name in files if name.endswith(".gml")}
    konect = [name for name in files if PurePosixPath(name).name.startswith("out.")]
    files = konect or [name for name in files if name not in described]
    if not files:
        raise InputError("The archive holds no data file.")
    if len(files) > 1:
        raise InputError(
            f"The archive holds {len(files)} files ({', '.join(files[:8])}). "
            f"Choose one, as in part={files[0]!r}."
        )
    return files[0]
