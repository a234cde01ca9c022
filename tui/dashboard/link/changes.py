"""What the terminal has yet to be told. A newer frame replaces what an older has not sent."""

import functools
import re
from typing import NamedTuple

from ...plotting.lines import cells_of

_MOVE = re.compile(r"\x1b\[(\d+);(\d+)H")
_STYLED = re.compile(r"\x1b\[([\d;]+)m([^\x1b]*)\x1b\[0m|([^\x1b\n]+)")
_LINK = re.compile(r"\x1b\]8;[^\x1b]*\x1b\\")
_COLOUR = re.compile(r"[34]8;5;\d+|[34]8;2(?:;\d+){3}|\d+")
# They hold the status and the counter, which answer most keys.
_URGENT_ROWS = 2


class Stretch(NamedTuple):
    """Text in one style. It is sent whole or not at all, so words are never split."""

    start: int
    stop: int
    style: str
    text: str


class Changes:
    """Rows and columns count from 1, as the terminal's do."""

    def __init__(self) -> None:
        self._waiting: dict[int, list[list[Stretch]]] = {}
        self._shown: dict[int, set[Stretch]] = {}
        self._next_row = 0
        self.cursor = ""
        """The move that the latest frame ended with."""

    def __bool__(self) -> bool:
        return bool(self._waiting)

    @staticmethod
    def is_frame(text: str) -> bool:
        return bool(_MOVE.match(text))

    def add(self, frame: str) -> None:
        _, *parts = _MOVE.split(_LINK.sub("", frame))
        for row, column, content in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
            if new := _stretches(int(column), content):
                first, last = new[0].start, new[-1].stop
                older = self._waiting.get(int(row), ())
                kept = [each for each in older if each[0].start < first or each[-1].stop > last]
                self._waiting[int(row)] = [*kept, new]
        self.cursor = f"\x1b[{parts[-3]};{parts[-2]}H"

    def start_from_top(self) -> None:
        self._next_row = 0

    def take(self, most_bytes: float) -> bytes:
        """Whole rows, until there are about so many bytes. The next call goes on below them."""
        turns = sorted(self._waiting, key=lambda r: (r > _URGENT_ROWS, r < self._next_row, r))
        sent, style = bytearray(), ""
        for row in turns:
            words, column = [], 0
            for stretch in self._news(row):
                move = "" if stretch.start == column else f"\x1b[{row};{stretch.start}H"
                words.append(move + _restyled(style, stretch.style) + stretch.text)
                # Terminals disagree on the width of unusual characters.
                is_plain = stretch.stop - stretch.start == len(stretch.text)
                column, style = stretch.stop * is_plain, stretch.style
            sent += "".join(words).encode(errors="replace")
            if row > _URGENT_ROWS:
                self._next_row = row + 1
                if len(sent) >= most_bytes:
                    break
        if not self._waiting:
            self._next_row = 0
        return bytes(sent + b"\x1b[0m") if sent else b""

    def _news(self, row: int) -> list[Stretch]:
        news: list[Stretch] = []
        shown = self._shown.get(row, set())
        for stretches in self._waiting.pop(row):
            news += [each for each in stretches if each not in shown]
            first, last = stretches[0].start, stretches[-1].stop
            shown = {each for each in shown if each.stop <= first or each.start >= last}
            shown.update(stretches)
        self._shown[row] = shown
        return news


@functools.lru_cache(maxsize=512)
def _stretches(column: int, content: str) -> list[Stretch]:
    stretches = []
    for style, styled, plain in _STYLED.findall(content):
        if text := styled or plain:
            stop = column + cells_of(text)
            stretches.append(Stretch(column, stop, style, text))
            column = stop
    return stretches


@functools.lru_cache(maxsize=4096)
def _restyled(before: str, after: str) -> str:
    """The shortest way from one style to another: most often, only the ink differs."""
    old, new = _COLOUR.findall(before), _COLOUR.findall(after)
    changed = [(was, now) for was, now in zip(old, new, strict=False) if was != now]
    if len(old) != len(new) or not all(_layer(was) == _layer(now) != "" for was, now in changed):
        return f"\x1b[{';'.join(['0', *new])}m"
    return f"\x1b[{';'.join(now for _, now in changed)}m" if changed else ""


def _layer(code: str) -> str:
    number = int(code.partition(";")[0])
    return {3: "ink", 9: "ink", 4: "paper", 10: "paper"}.get(number // 10, "")
