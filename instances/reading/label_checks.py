"""Labels that are legal, but more likely a gap or a slip of the hand than a node."""

import re
import unicodedata
from collections.abc import Sequence

from ..base.errors import quoted

SPREADSHEET_ERROR = r"#(?:N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!)"
_is_spreadsheet_error = re.compile(SPREADSHEET_ERROR).fullmatch
_GAPS = {"nan", "na", "n/a", "null", "none", "inf", "infinity", "-", "?", "total", "sum"}
_is_whole = re.compile("-?[0-9]+").fullmatch
_has_digit = re.compile(r"\d").search
_UNSEEN = re.compile(r"\x1b\[[0-9;]*m|[\s\0-\x1f\u200b]|\.$|^0+(?=[0-9]+$)")


def placeholder_among(labels: Sequence[str]) -> str | None:
    """A spreadsheet's error, or a word for "no value" where all other labels are numbers."""
    texts = [label for label in labels if not label[:1].isdigit()]
    if error := next(filter(_is_spreadsheet_error, texts), None):
        return error
    only_gaps = 0 < len(texts) < len(labels) and all(text.lower() in _GAPS for text in texts)
    return texts[0] if only_gaps else None


def stranger_among(labels: Sequence[str]) -> str | None:
    """A rare text among whole numbers; one that resembles a number need not be as rare."""
    texts = [label for label in labels if not _is_whole(label)]
    if 0 < 20 * len(texts) < len(labels):
        return texts[0]
    return next(filter(_has_digit, texts), None) if 3 * len(texts) < len(labels) else None


def lookalike_remark(labels: Sequence[str]) -> str | None:
    """A warning about two of these distinct labels that may be meant as one: Bonn and BONN."""
    text = "\n".join(labels)
    if text.isascii() and not re.search(r"[^!-~\n]|\.\n|\n0[0-9]", f"\n{text}\n"):
        lower = text.lower()
        if text in (lower, text.upper()) or len(set(lower.split("\n"))) == len(labels):
            return None
    first_spellings: dict[str, str] = {}
    for label in labels:
        key = label if label.isascii() else unicodedata.normalize("NFKC", label)
        if not key.isalnum() or key.startswith("0"):
            key = _UNSEEN.sub("", key)
        if (other := first_spellings.setdefault(key.casefold(), label)) != label:
            both = f"{quoted(other)} and {quoted(label)}"
            return f"{both} are read as different; if they are the same, spell them alike"
    return None
