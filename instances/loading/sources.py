"""From a file or a name to an instance, in two stages: `read_source`, then `build`."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..base.errors import InputError, located, one_of
from ..base.reporter import Reporter
from ..base.spelling import setting
from ..generators.built_in import NAMES, built_in
from ..generators.weights import SETTINGS
from ..model.content import Content
from ..model.instance import Instance
from ..model.load_options import LoadOptions
from ..reading.detection import read_document
from ..reading.files.document import open_document
from .building import build
from .named_graphs import NODES_AND_EDGES, named_graph


def load(
    source: str | os.PathLike[str],
    *,
    problem: str | None = None,
    k: int | None = None,
    weights: str | os.PathLike[str] | None = None,
    instance_seed: int = 1,
    **reader_options: Any,
) -> Instance:
    """The instance in a file, on standard input (`-`), or of a name such as `c-fat200-1`.

    Options are the command line's flags, with underscores: also `largest_component`, `graphs`,
    `format`, `member`, `encoding`, `delimiter`, `decimal`, `columns`, `header` and `totals`.
    Raises `InputError` for bad input; what was skipped or assumed comes as a Python warning.

    >>> load("karate", problem="spanning-tree", weights="negative").size
    78
    """
    options = LoadOptions.of(
        problem=problem,
        k=k,
        weights=None if weights is None else os.fspath(weights),
        instance_seed=instance_seed,
        **reader_options,
    )
    return loaded(source, options, Reporter())


def loaded(source: str | os.PathLike[str], options: LoadOptions, reporter: Reporter) -> Instance:
    return build(read_source(source, options, reporter), options, reporter)


def read_source(
    source: str | os.PathLike[str], options: LoadOptions, reporter: Reporter | None = None
) -> Content:
    """The first and costly stage. A file of the name comes before a built-in of the name."""
    source, reporter = os.fspath(source), reporter or Reporter()
    if not source:
        raise InputError("the instance's name is empty")
    if source == options.weights == "-":
        both = f"the instance and {setting('weights')}"
        raise InputError(f"only one of {both} can come from standard input")
    if not os.path.isfile(source):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        if content := built_in(source, options.instance_seed):
            return content
        if content := named_graph(source, options.graphs, reporter):
            return content
        if source != "-" and not os.path.lexists(source) and not Path(source).suffix:
            names = one_of([*NAMES, *NODES_AND_EDGES])
            raise located(source, None, f"no such file, and not one of the names {names}")
    if options.weights not in (None, *SETTINGS):
        options = replace(options, columns=None, cv=None, samples=None)  # those of the table
    document = open_document(source, options, reporter)
    return replace(read_document(document), name=document.stem)
