"""How functions are compiled with numba, and how the compiled code is cached."""

import functools
import hashlib
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F, **options: Any) -> F:
    """Compile a function that Python calls. It runs without the GIL and is cached on disk.

    numba looks only at the function's own file to tell whether its cache is stale. So the name
    under which it is cached includes a digest of every file that it can depend on.
    """
    function.__qualname__ += "_" + _digest(Path(inspect.getfile(function)).parent)
    options = {"nogil": True, "error_model": "numpy", **options}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder can be written to: compile in every process
        return numba.njit(**options)(function)


@functools.cache
def _digest(folder: Path) -> str:
    sources = b"".join(path.read_bytes() for path in sorted(folder.rglob("*.py")))
    return hashlib.sha256(sources).hexdigest()[:12]
