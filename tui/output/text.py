"""Users' text and numbers, made safe and readable for a terminal."""

import unicodedata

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


def counted(count: int, noun: str) -> str:
    """`1 member`, `1,204 members`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def alpha_text(beta: float) -> str:
    """The confidence 1 − β, in a spelling that tells 1−1e-14 from 1−1e-16."""
    if beta >= 1e-4:
        return f"{1 - beta:.6g}"
    mantissa, exponent = f"{beta:.3e}".split("e")
    return f"1−{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"


def number_text(value: float) -> str:
    """A whole sum as it is; else two decimals, or six significant digits where it is small."""
    if isinstance(value, int) and value < 10**15:
        return f"{value:,}"
    if value == 0 or 1000 <= abs(value) < 1e15:
        return f"{value:,.2f}"
    return f"{value:.6g}"


def gap_text(gap: float) -> str:
    """A relative gap in percent. Only a gap of zero reads as zero."""
    if gap == 0:
        return "0 %"
    return f"{gap * 100:,.2f} %" if abs(gap) >= 1e-4 else f"{gap * 100:.1e} %"
