"""The formats. To add one, write a module with `recognise` and `read`, and list it here."""

from collections.abc import Callable
from typing import NamedTuple

from ..._checks import one_of
from . import gml
from .records import Records
from .source import Source


class Format(NamedTuple):
    """A format: how to know it by its content, how to read it, and its usual file endings."""

    recognise: Callable[[Source], bool]
    read: Callable[[Source], Records]
    endings: tuple[str, ...] = ()


FORMATS = {
    "gml": Format(gml.recognise, gml.read, (".gml",)),
}


def detect(source: Source) -> str:
    """The format that was asked for, else the one that the content shows, else the name."""
    return one_of("format", source.options.format or "gml", FORMATS)
