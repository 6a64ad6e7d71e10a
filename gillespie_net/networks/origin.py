"""Where a network came from, so that a file can refer to it and a sweep can vary it."""

from typing import Any, NamedTuple


class Origin(NamedTuple):
    """The call that makes a network again: a generator or a reader, and its arguments.

    Those of a temporal network also hold the `period`, `offset` and `window` that it was given.
    """

    function: str
    options: dict[str, Any]
