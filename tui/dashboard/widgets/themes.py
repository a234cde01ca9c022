"""Themes and inks: light or dark, in any number of colours, and in ASCII."""

import functools
import os

from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style
from textual.color import Color
from textual.filter import LineFilter
from textual.theme import BUILTIN_THEMES, Theme

from ...plotting.lines import glyphs

# Each ink in the dark theme, in the light one, and in a terminal's own sixteen colours. The
# first two are entries of the 256-colour table, so they look the same over SSH.
_COLOURS = {
    "paper": ("#121212", "#ffffff", "default"),
    "raised": ("#303030", "#e4e4e4", "default"),
    "text": ("#d0d0d0", "#303030", "default"),
    "dim": ("#949494", "#626262", "default"),
    "faint": ("#585858", "#b2b2b2", "bright_black"),
    "accent": ("#5fd7ff", "#005faf", "cyan"),
    "good": ("#87d787", "#008700", "green"),
    "warn": ("#ffd787", "#af5f00", "yellow"),
    "bad": ("#ff5f5f", "#d70000", "red"),
    "best": ("#ffd75f", "#af5f00", "yellow"),
    "level": ("#af875f", "#d7af5f", "yellow"),
    "exact": ("#87d787", "#008700", "green"),
    "exact-line": ("#5f875f", "#5faf5f", "green"),
    "layer-1": ("#ffd75f", "#af8700", "yellow"),
    "layer-2": ("#ff875f", "#d75f00", "red"),
    "layer-3": ("#ff5faf", "#d70087", "magenta"),
    "layer-4": ("#af87ff", "#8700d7", "blue"),
    "layer-5": ("#5fafff", "#005fd7", "cyan"),
    "layer-6": ("#00afaf", "#008787", "green"),
    "deepest": ("#d0d0d0", "#444444", "default"),
    "deeper": ("#6c6c6c", "#9e9e9e", "bright_black"),
    "series-0": ("#5fd7ff", "#005faf", "cyan"),
    "series-0-line": ("#0087af", "#5fafd7", "cyan"),
    "series-1": ("#ff87d7", "#d70087", "magenta"),
    "series-1-line": ("#af5f87", "#d787af", "magenta"),
    "series-2": ("#ff875f", "#d75f00", "red"),
    "series-2-line": ("#af5f5f", "#d7875f", "red"),
    "series-3": ("#8787ff", "#5f00d7", "blue"),
    "series-3-line": ("#5f5faf", "#8787d7", "blue"),
    "series-4": ("#eeeeee", "#000000", "default"),
    "series-4-line": ("#808080", "#8a8a8a", "default"),
    "series-5": ("#afd700", "#5f8700", "green"),
    "series-5-line": ("#5f8700", "#87af5f", "green"),
    "series-6": ("#d7af87", "#875f00", "yellow"),
    "series-6-line": ("#875f00", "#af875f", "yellow"),
    "series-7": ("#00d7af", "#008787", "cyan"),
    "series-7-line": ("#008787", "#5fafaf", "cyan"),
}
_ALIASES = {"title": "text-bold", "key": "accent-bold", "picked": "text-bold"}


def theme_named(name: str, *, few_colours: bool) -> Theme:
    """`dark` or `light`. With few colours, the terminal's own background stays."""
    if few_colours:
        own = BUILTIN_THEMES[f"ansi-{name}"]
        variables = {**own.variables, "faint": "ansi_bright_black", "dim": "ansi_default"}
        return Theme(**{**vars(own), "name": name, "primary": "ansi_cyan", "variables": variables})
    colour = {ink: choices[name == "light"] for ink, choices in _COLOURS.items()}
    return Theme(
        name=name,
        dark=name == "dark",
        primary=colour["accent"],
        accent=colour["accent"],
        success=colour["good"],
        warning=colour["warn"],
        error=colour["bad"],
        foreground=colour["text"],
        background=colour["paper"],
        surface=colour["raised"],
        panel=colour["raised"],
        variables={"faint": colour["faint"], "dim": colour["dim"]},
    )


def page_colours(*, dark: bool) -> tuple[str, str]:
    """The colours of plain text and of the background."""
    return _COLOURS["text"][not dark], _COLOURS["paper"][not dark]


def terminal_theme() -> str:
    """The theme that suits the terminal's background, where it tells."""
    return "light" if os.environ.get("COLORFGBG", "").split(";")[-1] in ("7", "15") else "dark"


@functools.cache
def ink_style(ink: str, dark: bool, few_colours: bool) -> Style:
    """An ink may end in `-bold`, `-badge` (reversed), and then `-row` (in the selected row)."""
    column = 2 if few_colours else int(not dark)
    name = ink.removesuffix("-row")
    in_row, name = name != ink, _ALIASES.get(name, name)
    is_bold, is_badge = name.endswith("-bold"), name.endswith("-badge")
    colour = _COLOURS[name.removesuffix("-bold").removesuffix("-badge")][column]
    paper = _COLOURS["raised" if in_row else "paper"][column]
    if few_colours:
        colour = "blue" if colour == "cyan" and not dark else colour
        colour = "default" if in_row else colour
        return Style(color=colour, bgcolor=paper, bold=is_bold, reverse=is_badge or in_row)
    colour, paper = (paper, colour) if is_badge else (colour, paper)
    return Style(color=colour, bgcolor=paper, bold=is_bold or is_badge)


class AsciiFilter(LineFilter):
    """Textual's own borders, bars and icons in ASCII, cell for cell."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            segment
            if segment.text.isascii()
            else segment._replace(text="".join(map(_in_ascii, glyphs(segment.text))))
            for segment in segments
        ]


def _in_ascii(character: str) -> str:
    if character.isascii():
        return character
    is_block = "\u2500" <= character <= "\u259f"
    return " " if is_block else "?" * cell_len(character)
