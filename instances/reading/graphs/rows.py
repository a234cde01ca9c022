"""From rows of numbers to a graph's content. A pattern checks them and numpy converts them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError, quoted
from ...model.content import Content, Costs
from ...model.graphs import distinct_sorted, folded
from ...model.labels import NumberLabels, numbered
from ..costs.cells import Cells, cost_column, plain_numbers
from ..files.document import Document

INDEX = "[0-9]{1,18}"
GAP = r"[ \t]+"
_BLOCK_CHARACTERS = 2**20
Graph = tuple[Sequence[str], NDArray[Any]]
"""Labels in canonical order, and pairs of indices into them."""


@dataclass(frozen=True)
class DataLines:
    """The lines of a document after its header, without those that hold no data."""

    document: Document
    after_line: int = 0
    comment_starts: str = "#%"
    """The characters with which a line to skip begins."""

    def blocks(self) -> Iterator[tuple[int, str]]:
        """Runs of lines, each line between newlines, with the number of the line before the run.

        Skipped lines are left empty, so that the others keep their numbers.
        """
        line = self.after_line
        comment = re.compile(rf"\n[ \t]*[{re.escape(self.comment_starts)}].*")
        for text in self.document.blocks(self.after_line, _BLOCK_CHARACTERS):
            block = f"\n{text}\n"
            if any(character in block for character in self.comment_starts):
                block = comment.sub("\n", block)
            yield line, block
            line += block.count("\n") - 1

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


def graph_content(
    document: Document,
    format: str,
    labels: Sequence[str],
    pairs: NDArray[Any],
    *,
    directed: bool | None = None,
    costs: Costs | None = None,
    unused: Sequence[str] = (),
    keeps_arcs: bool = False,
) -> Content:
    """`directed` is the file's own word; `unused` names the number columns that are no costs."""
    graph = folded(
        document.name,
        format,
        labels,
        pairs,
        edge_costs=costs,
        directed=directed,
        keeps_arcs=keeps_arcs or document.options.wants_direction,
    )
    return replace(graph, unused_columns=tuple(unused))


def counted_graph(
    rows: DataLines, format: str, nodes: int, edges: int, *, column: int, directed: bool | None
) -> Content:
    """The graph under a line that declares its size. Two nodes, from 1, start in `column`.

    A value that ends the rows is a cost only if one is asked for.
    """
    document, line = rows.document, rows.after_line
    pairs = rows.pairs(column=column)
    rows.check_range(pairs, 1, nodes)
    _, first = next(rows.lines(), (0, ""))
    costs, unused = None, []
    if len(first.split()) == (at := column + 2) + 1:
        if document.options.wants_one_cost:
            cells = [(n, "".join(text.split()[at : at + 1])) for n, text in rows.lines()]
            costs = single_costs(document, " ", cells)
        else:
            unused = ["value" if format == "matrix-market" else "weight"]
    graph = graph_content(
        document, format, numbered(nodes), pairs - 1, directed=directed, costs=costs, unused=unused
    )
    check_not_cut(document, line, edges, listed := len(pairs))
    # More edges may follow if they only repeat the declared ones.
    if edges not in (listed, listed - graph.repeats, listed - graph.repeats - graph.self_loops):
        cause = f"{edges:,} edges are declared, but {listed:,} follow"
        raise document.error(line, f"{cause}; the number is wrong, or the file is cut short")
    return graph


def single_costs(document: Document, delimiter: str, cells: list[tuple[int, str]]) -> Costs:
    """One cost for each edge, from its cell and the number of its line."""

    def refuse(row: int, cause: str) -> InputError:
        return document.error(cells[row][0], cause)

    column = Cells.of([cell.strip() for _, cell in cells])
    (plain,) = plain_numbers(document, delimiter, [column], refuse)
    return Costs(cost_column(plain, "cost", refuse), None)


def ranked(pairs: NDArray[np.int64]) -> Graph:
    """The graph whose labels are these whole numbers."""
    highest = int(pairs.max(initial=0))
    if highest > 4 * pairs.size:
        numbers = distinct_sorted(pairs)
        return NumberLabels(numbers), np.searchsorted(numbers, pairs).astype(np.int32)
    is_used = np.zeros(highest + 1, np.bool_)
    is_used[pairs] = True
    ranks = np.cumsum(is_used, dtype=np.int32) - 1
    return NumberLabels(np.flatnonzero(is_used)), ranks[pairs]
