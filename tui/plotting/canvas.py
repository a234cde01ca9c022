"""A grid of cells to draw on: braille dots for lines and crowds, glyphs for single points."""

import copy
import functools
import itertools

import numpy as np
from numpy.typing import ArrayLike, NDArray
from rich.cells import cell_len

from ..output.console import is_ascii, shown
from .lines import Line, glyphs

Floats = NDArray[np.float64]

_BRAILLE = 0x2800
_DOT_BITS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]], np.uint8)
_UPPER_DOTS, _LOWER_DOTS = 0b00011011, 0b11100100
_BRAILLE_CELLS = np.array([ord(" "), *range(_BRAILLE + 1, _BRAILLE + 256)], "<u4")
_ASCII_CELLS = np.array(
    [ord(" '.."[bool(dots & _UPPER_DOTS) + 2 * bool(dots & _LOWER_DOTS)]) for dots in range(256)],
    "<u4",
)
_QUARTERS = (0b00000011, 0b00011000, 0b01000100, 0b10100000)
_SOLID_CELLS = np.array(
    [
        ord(" ▘▝▀▖▌▞▛▗▚▐▜▄▙▟█"[sum(bool(dots & own) << bit for bit, own in enumerate(_QUARTERS))])
        for dots in range(256)
    ],
    "<u4",
)
_LONGEST_LABEL = 16
CLICK_REACH = 4
"""How many columns from a point a click may be, and still mean that point."""


class Canvas:
    """Places run from 0 to 1, rightwards and upwards. What is drawn later lies on top."""

    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = width, height
        self._dots = np.zeros((height, width), np.uint8)
        self._glyphs = np.zeros((height, width), "<u4")
        self._inks = np.zeros((height, width), np.uint8)
        self._is_solid = np.zeros((height, width), np.bool_)
        self._ink_names = ["text"]

    @property
    def cell_count(self) -> int:
        return self.width * self.height

    def copy(self) -> "Canvas":
        return copy.deepcopy(self)

    def cells(self, x: ArrayLike, y: ArrayLike) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The columns and rows of those places that lie on the canvas."""
        across, down = self._pixels(x, y)
        return across // 2, down // 4

    def nearest(self, x: Floats, y: Floats, place: tuple[float, float]) -> int | None:
        """The index of the point that a click on this place means; None if all are far."""
        distances = np.hypot((x - place[0]) * self.width, 2 * (y - place[1]) * self.height)
        index = int(np.nan_to_num(distances, nan=np.inf).argmin())
        return index if distances[index] <= CLICK_REACH else None

    def dots(self, x: ArrayLike, y: ArrayLike, ink: str, *, is_solid: bool = False) -> None:
        """Draw dots. Solid ones are blocks, which stand out where there is no colour."""
        across, down = self._pixels(x, y)
        # A crowd comes in order along its front, so most points repeat the pixel before.
        is_new = np.ones(len(across), np.bool_)
        is_new[1:] = (across[1:] != across[:-1]) | (down[1:] != down[:-1])
        across, down = across[is_new], down[is_new]
        cells, number = (down // 4, across // 2), self._ink(ink)
        # A cell has one colour, so dots of another would be passed off as these.
        self._dots[cells] *= self._inks[cells] == number
        np.bitwise_or.at(self._dots, cells, _DOT_BITS[down % 4, across % 2])
        self._inks[cells] = np.where(self._glyphs[cells], self._inks[cells], number)
        self._is_solid[cells] = is_solid

    def line(self, x: ArrayLike, y: ArrayLike, ink: str, *, every: int = 1) -> None:
        """Join the places in turn, with a dot at every so many pixels."""
        places = np.array([x, y], np.float64)
        self.segments(places[:, :-1], places[:, 1:], ink, every=every)

    def segments(
        self,
        starts: Floats,
        stops: Floats,
        ink: str,
        *,
        every: int = 1,
        most_dots: int | None = None,
        is_solid: bool = False,
    ) -> None:
        """Join each column of x and y in `starts` to that in `stops`, in about `most_dots`."""
        starts, moves = _clipped(starts, stops)
        pixels = np.abs(moves) * [[2 * self.width], [4 * self.height]]
        lengths = pixels.max(axis=0)
        if most_dots and lengths.sum() > most_dots:
            lengths *= most_dots / lengths.sum()
        counts = np.ceil(lengths).astype(np.intp) + 1
        segment = np.repeat(np.arange(len(counts)), counts)
        along = np.arange(len(segment)) - np.repeat(np.cumsum(counts) - counts, counts)
        share = along / np.maximum(counts - 1, 1)[segment]
        points = np.clip(starts[:, segment] + share * moves[:, segment], 0, 1)
        if every > 1:
            across, down = self._pixels(*points)
            along_longer = np.where((pixels[0] >= pixels[1])[segment], across, down)
            points = points[:, along_longer % every == 0]
        self.dots(*points, ink=ink, is_solid=is_solid)

    def marks(self, x: ArrayLike, y: ArrayLike, glyph: str, ink: str) -> None:
        columns, rows = self.cells(x, y)
        self._glyphs[rows, columns] = ord(glyphs(glyph))
        self._inks[rows, columns] = self._ink(ink)

    def label(self, x: float, y: float, text: str, ink: str) -> None:
        """Write a name beside a place, in its own row, unless the name is long."""
        if len(shown(text)) <= _LONGEST_LABEL:
            self.callout(x, y, text, ink, reach=0)

    def shows(self, x: ArrayLike, y: ArrayLike, ink: str) -> bool:
        """Whether anything in this ink can be seen at one of these places."""
        columns, rows = self.cells(x, y)
        return bool((self._inks[rows, columns] == self._ink(ink)).any())

    def callout(
        self, x: float, y: float, text: str, ink: str, *, side: int = 1, reach: int = 1
    ) -> bool:
        """Write beside a place, where it covers no glyph and few dots. False if there is no room.

        The text goes on the right if it can, or with `side` −1 on the left, and at most `reach`
        rows up or down.
        """
        text, options = shown(text), []
        if any(cell_len(character) != 1 for character in text):
            return False
        # Without a gap, text would read as part of its mark in ASCII, or where it may change rows.
        gap = int(reach > 0 or is_ascii())
        for column, own_row in zip(*self.cells(x, y), strict=True):
            for way, down in itertools.product((side, -side), range(reach, -reach - 1, -1)):
                row, away = own_row + down, 0 if down else gap
                start = column + 1 + away if way > 0 else column - away - len(text)
                if not (0 <= row < self.height and 0 <= start <= self.width - len(text)):
                    continue
                cells = row, slice(start, start + len(text))
                # With a cell to spare, so that two texts do not read as one.
                beside = self._glyphs[row, max(start - 1, 0) : start + len(text) + 1]
                if np.count_nonzero(beside) <= 1 - gap and not self._is_solid[cells].any():
                    hidden = np.count_nonzero(self._dots[cells])
                    options.append((hidden + 3 * abs(down) + 4 * (way != side), cells))
        if options:
            _, cells = min(options, key=lambda option: option[0])
            self._glyphs[cells], self._inks[cells] = list(map(ord, text)), self._ink(ink)
        return bool(options)

    def lines(self, *, as_strokes: bool = False) -> list[Line]:
        """`as_strokes` spends more of ASCII on the dots, where few glyphs need it."""
        plain = _stroke_cells() if as_strokes else _ASCII_CELLS
        dots = (plain if is_ascii() else _BRAILLE_CELLS)[self._dots]
        dots[self._is_solid] = ord("#") if is_ascii() else _SOLID_CELLS[self._dots[self._is_solid]]
        codes = np.where(self._glyphs, self._glyphs, dots).astype("<u4")
        text = codes.tobytes().decode("utf-32-le")
        # Blank cells take the ink on their left, which makes for few spans.
        inked = np.maximum.accumulate((codes != ord(" ")) * np.arange(self.width), axis=1)
        inks = np.take_along_axis(self._inks, inked, axis=1)
        starts = np.flatnonzero(np.diff(inks.astype(np.int16), axis=1, prepend=-1)).tolist()
        lines: list[Line] = [[] for _ in range(self.height)]
        numbers = inks.ravel()[starts].tolist()
        for start, stop, number in zip(starts, [*starts[1:], len(text)], numbers, strict=True):
            lines[start // self.width].append((text[start:stop], self._ink_names[number]))
        return lines

    def _pixels(self, x: ArrayLike, y: ArrayLike) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        x, y = np.atleast_1d(x), np.atleast_1d(y)
        if not (len(x) and 0 <= x.min() <= x.max() <= 1 and 0 <= y.min() <= y.max() <= 1):
            inside = (x >= 0) & (x <= 1) & (y >= 0) & (y <= 1)
            x, y = x[inside], y[inside]
        across = np.minimum(x * (2 * self.width), 2 * self.width - 1)
        down = np.minimum((1 - y) * (4 * self.height), 4 * self.height - 1)
        return across.astype(np.intp), down.astype(np.intp)

    def _ink(self, name: str) -> int:
        if name not in self._ink_names:
            self._ink_names.append(name)
        return self._ink_names.index(name)


@functools.cache
def _stroke_cells() -> NDArray[np.uint32]:
    cells = _ASCII_CELLS.copy()
    for dots in range(256):
        rows = [dots & int(row.sum()) for row in _DOT_BITS]
        if all(rows):
            cells[dots] = ord("|" if dots.bit_count() == 4 else "+")
        elif sum(map(bool, rows)) == 3:
            cells[dots] = ord(":")
        elif dots.bit_count() > 1 and (rows[1] or rows[2]):
            cells[dots] = ord("-")
    return cells


def _clipped(starts: Floats, stops: Floats) -> tuple[Floats, Floats]:
    """The parts of segments that lie in the unit square, as starts and moves (Liang-Barsky)."""
    if np.abs(np.concatenate([starts, stops]) - 0.5).max(initial=0) <= 0.5:
        return starts, stops - starts
    finite = np.isfinite(starts).all(axis=0) & np.isfinite(stops).all(axis=0)
    starts, moves = starts[:, finite], stops[:, finite] - starts[:, finite]
    still, within = moves == 0, (starts >= 0) & (starts <= 1)
    with np.errstate(all="ignore"):
        crossings = np.array([-starts / moves, (1 - starts) / moves])
    enters = np.where(still, 0, crossings.min(axis=0)).max(axis=0, initial=0)
    leaves = np.where(still, 1, crossings.max(axis=0)).min(axis=0, initial=1)
    seen = (enters <= leaves) & (within | ~still).all(axis=0)
    starts, moves, enters, leaves = starts[:, seen], moves[:, seen], enters[seen], leaves[seen]
    return starts + enters * moves, (leaves - enters) * moves
