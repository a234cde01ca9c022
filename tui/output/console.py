"""Standard output and standard error, in the characters that their encoding has."""

import codecs
import io
import json
import sys
import unicodedata
from typing import Any

from .text import printable

ASCII_SPELLINGS = {
    **{"α": "alpha", "β": "beta", "μ": "mu", "σ": "sigma", "√": "sqrt", "²": "^2", "±": "+/-"},
    **{"−": "-", "–": "-", "·": "|", "×": "x", "…": "...", "≤": "<=", "≥": ">=", "→": "->"},
}
_ascii_requested = False


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lost = error.object[error.start : error.end]
    spelt = (ASCII_SPELLINGS.get(c) or c.encode("ascii", "backslashreplace").decode() for c in lost)
    return "".join(spelt), error.end


codecs.register_error("fractile-spell", _spell)


def prepare_streams(*, ascii_only: bool = False) -> None:
    """Make the standard streams spell out what they cannot encode, where they would raise."""
    global _ascii_requested
    _ascii_requested = ascii_only
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="ascii" if ascii_only else None, errors="fractile-spell")


def is_ascii() -> bool:
    """Whether output keeps to ASCII: by `--ascii`, or because its encoding is not Unicode."""
    encoding = getattr(sys.__stdout__, "encoding", None) or "utf-8"
    return _ascii_requested or not encoding.lower().startswith("utf")


def shown(text: str) -> str:
    """The text as it will be written, so that its width can be measured beforehand."""
    text = unicodedata.normalize("NFC", printable(text))
    return text.encode("ascii", "fractile-spell").decode() if is_ascii() else text


def say(line: str = "") -> None:
    """One line of a result, on standard output."""
    sys.stdout.write(shown(line) + "\n")


def warn(line: str) -> None:
    """One line of progress, warning or error, on standard error."""
    sys.stderr.write(shown(line) + "\n")
    sys.stderr.flush()


def say_json(document: dict[str, Any]) -> None:
    """The one JSON object of a `--json` command."""
    sys.stdout.write(json.dumps(document, allow_nan=False) + "\n")
