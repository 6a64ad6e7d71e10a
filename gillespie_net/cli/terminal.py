"""Text for a terminal whose encoding lacks some letters, as the code pages of Windows do."""

import codecs
import sys
import unicodedata

_HANDLER = "gillespie-net"
_SIGNS = dict(zip("⟨⟩−–—‘’“”×·", "<>---''\"\"x*", strict=True)) | {
    "±": "+/-",
    "≥": ">=",
    "≤": "<=",
    "≈": "~",
    "→": "->",
    "∞": "inf",
    "²": "^2",
}


def spell_out_missing_letters() -> None:
    """From now on, standard output and error write β as beta and š as s where they have to."""
    codecs.register_error(_HANDLER, _substitute)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=_HANDLER)


def _substitute(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(letter: str) -> str:
    name = unicodedata.name(letter, "").lower().replace("lamda", "lambda")
    if name.startswith("greek"):
        word = name.split(" with ")[0].split()[-1]
        return word.capitalize() if "capital" in name else word
    bare = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return _SIGNS.get(letter) or bare or letter.encode("ascii", "backslashreplace").decode()
