"""From a file or a name to an instance, in two stages: `read_source`, then `build`."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..base.errors import InputError, located, one_of
from ..base.reporter import Reporter, WarningLog
from ..base.spelling import setting
from ..generators import NAMES
from ..generators.built_in import built_in
from ..generators.weights import SETTINGS
from ..model.content import Content
from ..model.instance import Instance
from ..model.load_options import LoadOptions
from ..reading.detection import read_document
from ..reading.files.document import open_document
from ..reading.files.in_memory import InMemory, as_source
from .building import build
from .dependence import check_options
from .effects import no_effect, warn_of_idle_reading
from .functions import as_asked, built_in_function
from .named_graphs import NODES_AND_EDGES, named_graph

if TYPE_CHECKING:
    from pandas import DataFrame

_FILES = ("weights", "correlation", "covariance", "positions")
"""The options for which a program may give a DataFrame or a matrix."""


def load(
    source: "str | os.PathLike[str] | DataFrame",
    *,
    problem: str | None = None,
    k: int | None = None,
    weights: "str | os.PathLike[str] | DataFrame | None" = None,
    instance_seed: int = 1,
    **reader_options: Any,
) -> Instance:
    """The instance in a file, on standard input (`-`), or of a name such as `c-fat200-1`.

    A pandas DataFrame may stand for any file. Options are the command line's flags, with
    underscores, such as `maximise`, `require`, `samples`, `correlation` and `columns`.
    Raises `InputError` for bad input; what was skipped or assumed comes as a Python warning.

    >>> load("karate", problem="spanning-tree", weights="negative").size
    78
    """
    keywords = {"weights": weights, **reader_options}
    keywords |= {name: as_source(keywords[name], name) for name in _FILES if name in keywords}
    options = LoadOptions.of(problem=problem, k=k, instance_seed=instance_seed, **keywords)
    return loaded(as_source(source, "DataFrame"), options, Reporter())


def loaded(source: str | os.PathLike[str], options: LoadOptions, reporter: Reporter) -> Instance:
    if made := built_in_function(os.fspath(source)):
        return as_asked(made, options)
    return build(read_source(source, options, reporter), options, reporter)


def read_source(
    source: str | os.PathLike[str], options: LoadOptions, reporter: Reporter | None = None
) -> Content:
    """The first and costly stage. A file of the name comes before a built-in of the name."""
    check_options(options)
    log = WarningLog(reporter or Reporter())
    content = _content(os.fspath(source), options, log)
    return replace(content, reading=content.reading.warned(log.warnings))


def _content(source: str, options: LoadOptions, reporter: Reporter) -> Content:
    if not source:
        raise InputError("the instance's name is empty")
    piped = [setting(name) for name in _FILES if getattr(options, name) == "-"]
    if len(piped := ["the instance"] * (source == "-") + piped) > 1:
        raise InputError(f"only one of {' and '.join(piped)} can come from standard input")
    # `Path.is_file` raises on a name that is too long.
    is_given = isinstance(source, InMemory) or os.path.isfile(source)  # noqa: PTH113
    # The paper's c-fat graphs are built in, and are named in one breath with its other graphs.
    if options.graphs and (is_given or not source.startswith(("ca-", "c-fat"))):
        reporter.warn(no_effect(source, "graphs", "this is none of the paper's graphs"))
    if not is_given:
        if content := built_in(source, options.instance_seed):
            return content
        if content := named_graph(source, options.graphs, reporter):
            return content
        if source != "-" and not os.path.lexists(source) and not Path(source).suffix:
            names = one_of([*NAMES, *NODES_AND_EDGES])
            raise located(source, f"no such file, and not one of the names {names}")
    if options.weights not in (None, *SETTINGS):
        # These options describe the table of weights.
        options = replace(options, columns=None, cv=None, samples=None, covariance=None)
    document = open_document(source, options, reporter)
    warn_of_idle_reading(document, options)
    return replace(read_document(document), name=document.stem)
