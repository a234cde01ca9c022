"""Rows of numbers at the speed of compiled code: a pattern checks them and numpy converts them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import quoted
from ...model.content import Content
from ..files.document import Document

INDEX = "[0-9]{1,18}"
GAP = r"[ \t]+"
_BLOCK_CHARACTERS = 2**20


@dataclass(frozen=True)
class Rows:
    """The lines of a document after its header, without those that hold no data."""

    document: Document
    after_line: int
    comment_starts: str
    """The characters with which a line to skip begins."""

    def blocks(self) -> Iterator[tuple[int, str]]:
        """Runs of lines, each line between newlines, with the number of the line before the run.

        Skipped lines are left empty, so that the others keep their numbers.
        """
        text, start, line = self.document.text, 0, self.after_line
        for _ in range(self.after_line):
            start = text.find("\n", start) + 1 or len(text)
        comment = re.compile(rf"\n[ \t]*[{re.escape(self.comment_starts)}].*")
        while start < len(text):
            end = text.find("\n", start + _BLOCK_CHARACTERS) + 1 or len(text)
            block = "\n" + text[start:end].removesuffix("\n") + "\n"
            if any(character in block for character in self.comment_starts):
                block = comment.sub("\n", block)
            yield line, block
            start, line = end, line + block.count("\n") - 1

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each row with the number of its line."""
        for before, block in self.blocks():
            for number, line in enumerate(block.split("\n"), before):
                if line and not line.isspace():
                    yield number, line

    def line_of(self, row: int) -> int:
        """The number of the line that holds this row."""
        return next(islice(self.lines(), row, None))[0]

    def first_unlike(self, pattern: str, *, indent: str = " \t") -> tuple[int, str] | None:
        """The first row that does not match the pattern, with the number of its line."""
        unlike = re.compile(rf"\n(?![{indent}]*(?:{pattern})[ \t]*\n|[ \t]*\n)(.+)")
        for before, block in self.blocks():
            if found := unlike.search(block):
                return before + block.count("\n", 0, found.end()), found[1]
        return None

    def require(self, pattern: str, expected: str) -> None:
        """Refuse the first row that does not match the pattern."""
        if unlike := self.first_unlike(pattern):
            number, line = unlike
            is_last = number > self.document.text.count("\n")
            cause = f"expected {expected}, found {quoted(line.strip())}"
            raise self.document.error(number, cause + "; the file may be cut short" * is_last)

    def pairs(self, *, column: int = 0, delimiter: str = " ") -> NDArray[np.int64]:
        """Two neighbouring columns of rows that are known to hold whole numbers there."""
        parts = [
            np.loadtxt(
                block.replace(delimiter, " ").split("\n"),
                np.int64,
                comments=None,
                usecols=(column, column + 1),
                ndmin=2,
            )
            for _, block in self.blocks()
            if not block.isspace()
        ]
        return np.concatenate([np.empty((0, 2), np.int64), *parts])

    def check_range(self, pairs: NDArray[Any], first: int, nodes: int) -> None:
        """Refuse a node outside those that the header declares."""
        if len(outside := np.flatnonzero((pairs < first) | (pairs >= first + nodes))):
            raise self.document.error(
                self.line_of(int(outside[0]) // 2),
                f"node {pairs.flat[outside[0]]} is outside the declared nodes, "
                f"{first} to {first + nodes - 1}",
            )


def check_not_cut(
    document: Document, line: int, declared: int, listed: int, what: str = "edges"
) -> None:
    """Refuse a file that lists fewer edges than this line of it declares."""
    if listed < declared:
        cause = f"{declared:,} {what} are declared, but only {listed:,} follow"
        raise document.error(line, f"{cause}; the file is cut short")
    if document.text[-1].isdigit() and listed:
        last = document.text.count("\n") + 1
        document.warn(last, "no line end follows the last number; check that it is not cut short")


def check_count(document: Document, line: int, declared: int, listed: int, graph: Content) -> None:
    """Refuse too few edges, and too many unless they only repeat the declared ones."""
    check_not_cut(document, line, declared, listed)
    if declared not in (listed, listed - graph.repeats, listed - graph.repeats - graph.self_loops):
        cause = f"{declared:,} edges are declared, but {listed:,} follow"
        raise document.error(line, f"{cause}; the number is wrong, or the file is cut short")
