"""What the glyphs of a plot mean, in as few lines as it takes."""

from .lines import Line, glyphs, span, width_of


def key(glyph: str, ink: str, words: str) -> Line:
    return [(glyphs(glyph), ink), span(f" {words}", "dim")]


def legend(keys: list[Line], width: int, height: int) -> list[Line]:
    """Always `height` lines, so that the plot beside them stays put."""
    lines: list[Line] = [[]]
    for each in keys:
        if lines[-1] and width_of(lines[-1]) + 2 + width_of(each) > width:
            lines.append([])
        lines[-1] += [span("  " if lines[-1] else " "), *each]
    return [*lines, *([] for _ in range(height))][:height]


def legend_rows(width: int) -> int:
    return 1 if width >= 110 else 2 if width >= 48 else 3
