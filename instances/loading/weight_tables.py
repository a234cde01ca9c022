"""A table of costs, matched by label to the nodes, items or edges of something else."""

import os
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from ..base.errors import located, one_of, quoted
from ..base.reporter import Reporter
from ..base.spelling import setting
from ..generators.weights import SETTINGS
from ..model.content import Content, Costs
from ..model.load_options import LoadOptions
from ..reading.files.document import open_document
from ..reading.tables.table import Table, read_table


def read_weights(path: str, options: LoadOptions, reporter: Reporter) -> Table:
    """The table that the option `weights` names."""
    if path != "-" and not os.path.lexists(path):
        choices = one_of([*SETTINGS, "a table"])
        raise located(path, None, f"no such file; {setting('weights')} takes {choices}")
    # These options describe the graph's file; the table's header shows its own layout.
    options = replace(options, member=None, header=None, delimiter=None)
    return read_table(open_document(path, options, reporter))


def costs_by_label(table: Table, content: Content, whole: Content, *, on_edges: bool) -> Costs:
    """One row for each element of `content`. Rows for the rest of `whole` may be there or not."""
    noun = "edge" if on_edges else "item" if content.edges is None else "node"
    if table.costs is None or len(table.labels) != 1 + on_edges:
        needed = "u, v" if on_edges else noun
        cause = f"costs for {noun}s need the columns {needed}, mean and variance"
        raise located(table.name, None, cause)
    if on_edges:
        rows = [(min(u, v), max(u, v)) for u, v in zip(*table.labels, strict=True)]
        keys = _edge_keys
    else:
        table.check_distinct(noun)
        rows, keys = table.labels[0], _node_keys
    return table.costs.take(np.array(_matched(table, rows, keys, content, whole, noun), np.int64))


def _node_keys(content: Content) -> Iterable[Hashable]:
    return content.labels


def _edge_keys(content: Content) -> Iterable[Hashable]:
    labels = list(content.labels)
    for u, v in [] if content.edges is None else content.edges.tolist():
        yield min(labels[u], labels[v]), max(labels[u], labels[v])


def _matched(
    table: Table,
    rows: Sequence[Hashable],
    keys: Callable[[Content], Iterable[Hashable]],
    content: Content,
    whole: Content,
    noun: str,
) -> list[int]:
    def named(key: Hashable) -> str:
        return f"{noun} {quoted(' - '.join(key) if isinstance(key, tuple) else str(key))}"

    known = set(keys(whole))
    unused: dict[Hashable, list[int]] = {}
    for row, key in enumerate(rows):
        if key in known:
            unused.setdefault(key, []).append(row)
        elif not (isinstance(key, tuple) and key[0] == key[1]):  # self-loops fold away
            cause = f"a weight for the unknown {named(key)}, which {content.name} does not have"
            raise located(table.name, table.lines[row], cause)
    matched = []
    for key in keys(content):
        # Parallel edges take their rows in order.
        if not unused.get(key):
            raise located(table.name, None, f"no weight for the {named(key)} of {content.name}")
        matched.append(unused[key].pop(0))
    for key in keys(content):
        if unused[key]:
            cause = f"the {named(key)} is repeated; for alternatives, load this table as the graph"
            raise located(table.name, table.lines[unused[key][0]], cause)
    return matched
