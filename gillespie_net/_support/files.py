"""Paths, and writing files so that a failure or Ctrl-C leaves the earlier file as it was."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from .checks import InputError, brief


def as_path(path: Any, argument: str = "path", of: str = "file") -> Path:
    """The value of `argument` as a path."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise InputError(f"{argument}={brief(path)} cannot be used. Give the path of a {of}.")
    return Path(os.path.expanduser(path))


def unreadable(error: OSError | ValueError) -> InputError:
    """The error for a file that cannot be opened."""
    if isinstance(error, FileNotFoundError):
        return InputError("There is no such file. Check the path.")
    return InputError(f"{getattr(error, 'strerror', None) or error}.")


def writable(path: str | os.PathLike[str]) -> Path:
    """Return `path` if a file can be written there. Call it before long work to fail early."""
    target = Path(os.path.realpath(as_path(path)))  # write through a symbolic link
    if os.path.isdir(target):
        way_out = "it is a folder. Give the name of a file"
    elif os.path.exists(target) and not os.path.isfile(target):
        way_out = "it is not an ordinary file. Choose another name"
    elif not os.path.isdir(target.parent):
        way_out = f"there is no folder {str(target.parent)!r}. Create it, or choose another"
    elif not os.access(target.parent, os.W_OK):
        way_out = "its folder is read-only. Choose another"
    else:
        return target
    raise InputError(f"{os.fspath(path)!r} cannot be written: {way_out}.")


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path beside `path`, which takes its place if the block succeeds.

    The temporary name has the same suffix, for writers that choose the format by it.
    """
    target = writable(path)
    draft = target.with_name(f".draft-{uuid.uuid4().hex[:12]}{target.suffix}")
    try:
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        reason = error.strerror or error
        raise InputError(f"{os.fspath(path)!r} cannot be written: {reason}.") from error
    finally:
        with suppress(OSError):
            draft.unlink()
