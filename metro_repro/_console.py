"""Plain stand-ins for the symbols that a console cannot show, as with Windows' cp1252."""

import codecs
import io
import sys
import unicodedata

_SIGNS = {
    "\N{MINUS SIGN}": "-",
    "\N{EN DASH}": "-",
    "\N{COMBINING TILDE}": "~",
    "′": "'",
    "×": "x",
    "±": "+/-",
    "≤": "<=",
    "≥": ">=",
    "→": "->",
    "∞": "inf",
    "⊕": "(+)",
    "⊗": "(x)",
}
_GREEK = {
    "α": "alpha",
    "γ": "gamma",
    "δ": "delta",
    "ε": "epsilon",
    "κ": "kappa",
    "λ": "lambda",
    "μ": "mu",
    "Σ": "sum",
}


def _stand_in(text: str, place: int) -> str:
    """What to print for the character at this place."""
    sign = text[place]
    if sign in _SIGNS:
        return _SIGNS[sign]
    neighbours = text[place - 1 : place] + text[place + 1 : place + 2]
    in_a_word = any(map(str.isalpha, neighbours))  # such as the name of a Greek station
    if sign in _GREEK and not in_a_word:
        return _GREEK[sign]
    bare = unicodedata.normalize("NFKD", sign).encode("ascii", "ignore")  # ś is s, and ₀ is 0
    return (bare or sign.encode("ascii", "backslashreplace")).decode()


def _replace(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return _stand_in(error.object, error.start), error.start + 1


def use_stand_ins() -> None:
    """From now on, print a stand-in for what cannot be shown. A letter with none is escaped."""
    codecs.register_error("metro-repro", _replace)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="metro-repro")
