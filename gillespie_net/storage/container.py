"""The file that results are saved in: a zip archive of JSON and numpy arrays, with no pickle.

`header.json` says what the file is, `content.json` holds the rest, and `arrays/N.npy` are its
arrays. The header stands alone so that any release can tell a newer file's version.
"""

import io
import json
import math
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy

from .._support.checks import InputError
from .._support.files import atomic_write, unreadable
from .._support.limits import check_limit
from .._support.version import __version__
from .plain.keys import Table, check_version
from .plain.values import ARRAY_KINDS, pack, unpacker

VERSION = 2
_FORMAT = "gillespie-net"
_NOT_OURS = "It is not a file of saved results. Give one that .save(path) or --output wrote."
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, SyntaxError),
    *(TypeError, ValueError, AttributeError, LookupError, ArithmeticError),
)


def write_container(path: Path, kind: str, content: Table) -> None:
    """Write `content`, a tree of anything that `pack` takes."""
    arrays: list[np.ndarray] = []
    header = {"format": _FORMAT, "version": VERSION, "kind": kind, "package_version": __version__}
    texts = {"header.json": header, "content.json": pack(content, arrays)}
    with (
        atomic_write(path) as draft,
        zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for name, tree in texts.items():
            with archive.open(name, "w", force_zip64=True) as member:
                member.write(json.dumps(tree, allow_nan=False).encode())
        for number, array in enumerate(arrays):
            little_endian = array.astype(array.dtype.newbyteorder("<"), order="C", copy=False)
            with archive.open(f"arrays/{number}.npy", "w", force_zip64=True) as member:
                npy.write_array(member, little_endian, version=(1, 0), allow_pickle=False)


def read_container(path: Path) -> tuple[Table, Table]:
    """The header and the content of a file."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise unreadable(error) from None
    with file, damage_reported():
        if file.read(2) != b"PK":
            raise InputError(_NOT_OURS)
        with zipfile.ZipFile(file) as archive:
            size = sum(member.file_size for member in archive.infolist())
            check_limit("unpacked_bytes", size, "its unpacked size")
            header = _header(archive)
            hook = unpacker(cache(lambda number: _array(_bytes(archive, f"arrays/{number}.npy"))))
            return header, json.loads(_bytes(archive, "content.json"), object_hook=hook)


@contextmanager
def damage_reported() -> Iterator[None]:
    """Turn whatever goes wrong in taking a file apart into one clear error."""
    try:
        yield
    except InputError:
        raise
    except MemoryError:
        raise InputError("It needs more memory than is free.") from None
    except _DAMAGE as error:
        raise InputError(f"It is damaged or cut off ({error}). Use another copy.") from None


def _header(archive: zipfile.ZipFile) -> Table:
    if "header.json" not in archive.namelist():
        raise InputError(_NOT_OURS)
    header = json.loads(_bytes(archive, "header.json"))
    if header.get("format") != _FORMAT:
        raise InputError(_NOT_OURS)
    check_version(header["version"], VERSION)
    return header


def _bytes(archive: zipfile.ZipFile, name: str) -> bytes:
    member = archive.getinfo(name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{name} is packed in an unknown way")
    with archive.open(member) as stream:
        # Asking for the declared size keeps a member that lies about it from unpacking any further.
        return stream.read(member.file_size)


def _array(data: bytes) -> np.ndarray:
    """Unlike `np.load`, this allocates nothing on the word of the array's header."""
    stream: Any = io.BytesIO(data)
    npy.read_magic(stream)
    shape, fortran_order, dtype = npy.read_array_header_1_0(stream)
    if dtype.kind not in ARRAY_KINDS or fortran_order:
        raise ValueError(f"an array holds {dtype}")
    values = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
    return values.reshape(shape).astype(dtype.newbyteorder("="))
