"""How functions are compiled with numba, and how the compiled code is cached."""

import contextlib
import functools
import hashlib
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.caching import FunctionCache

F = TypeVar("F", bound=Callable[..., Any])


class _Cache(FunctionCache):
    """A file that cannot be read is a miss, and one that cannot be written is done without."""

    def __init__(self, function: Callable[..., Any], digest: str) -> None:
        super().__init__(function)
        self._cache_file._source_stamp = digest  # noqa: SLF001

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(*arguments)


def compiled(function: F, *, sources: tuple[Path, ...] = (), **options: Any) -> F:
    """Compile a function that Python calls. It runs without the GIL and is cached on disk.

    numba looks only at the function's own file to tell whether its cache is stale. So the cache
    goes by a digest of `sources`, the files and folders that it depends on: by default its folder.
    """
    digest = _digest(sources or (Path(inspect.getfile(function)).parent,))
    function.__qualname__ += "_" + digest
    dispatcher: Any = numba.njit(**{"nogil": True, "error_model": "numpy", **options})(function)
    with contextlib.suppress(RuntimeError, OSError):  # no folder can be written to
        dispatcher._cache = _Cache(function, digest)  # noqa: SLF001
    return dispatcher


@functools.cache
def _digest(sources: tuple[Path, ...]) -> str:
    paths = [p for s in sources for p in (sorted(s.rglob("*.py")) if s.is_dir() else [s])]
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:12]
