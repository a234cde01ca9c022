"""Users' text, made safe and readable for a terminal."""

import unicodedata
from collections.abc import Iterable

from ...engine.search import ALGORITHMS

# Control characters, line separators and lone surrogates; the direction marks reorder a line.
_UNPRINTABLE = {"Cc", "Cs", "Zl", "Zp"}
_DIRECTION_MARKS = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def printable(text: str) -> str:
    """The text with every character that a terminal would obey spelt out as an escape."""
    if text.isprintable():
        return text
    return "".join(
        character.encode("unicode_escape").decode()
        if unicodedata.category(character) in _UNPRINTABLE or character in _DIRECTION_MARKS
        else character
        for character in text
    )


def label_text(label: str | tuple[str, str]) -> str:
    """An item, a node or an edge as it is shown."""
    return printable(label if isinstance(label, str) else "–".join(label))


def listed(labels: Iterable[str | tuple[str, str]]) -> str:
    """Labels with commas between them; one that has a comma itself is quoted."""
    return ", ".join(f'"{text}"' if "," in text else text for text in map(label_text, labels))


def algorithm_title(label: str) -> str:
    """`Convex (μ+1) EA (mu=10)` for `convex-mu-plus-one (mu=10)`."""
    name, space, settings = label.partition(" ")
    return ALGORITHMS[name].title + space + settings if name in ALGORITHMS else label
