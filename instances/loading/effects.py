"""Warnings of load options that were given and that change nothing."""

from pathlib import PurePath

from ..base.reporter import Reporter
from ..base.spelling import setting
from ..generators.weights import SETTINGS
from ..model.content import INDEPENDENT, RANDOM, Content, Costs
from ..model.load_options import LoadOptions
from ..reading.files.document import Document

_WITH_ATTRIBUTES = {"table", "edge-list", "gml", "graphml", "networkx", "tntp"}
_WITHOUT_A_FILE = {"built-in", "arrays", "networkx"}


def warn_of_idle_options(
    content: Content, costs: Costs, options: LoadOptions, reporter: Reporter
) -> None:
    """`costs` are the elements' own, before any matrix. A problem refuses another's options."""
    if content.format == "batch":  # Its options were checked when the batch was planned.
        return
    has_weights = options.weights not in (None, *SETTINGS)
    has_matrix = bool(options.correlation or options.covariance)
    has_table = has_weights or content.format == "table"
    has_file = content.format not in _WITHOUT_A_FILE
    has_columns = has_weights or content.format in _WITH_ATTRIBUTES
    has_cells = content.format in ("table", "edge-list")
    has_costs = has_weights or content.node_costs or content.edge_costs
    is_drawn = costs.note == RANDOM or content.drawn_with is not None
    is_drawn |= options.weights in SETTINGS or not has_costs
    is_observed = costs.note.endswith(" samples")
    needs = {
        "instance_seed": (is_drawn, "nothing here is random"),
        "samples": (is_observed, "the costs come from no table of observations"),
        "correlated": (
            options.correlated or is_observed or costs.cost_model != INDEPENDENT,
            "the costs are independent anyway",
        ),
        "format": (has_file or has_weights, "no file is read"),
        "member": (has_file or has_weights, "no file is read"),
        "encoding": (has_file or has_weights or has_matrix, "no file is read"),
        "decimal": (
            has_columns or has_matrix or (has_file and options.wants_one_cost),
            "no table is read",
        ),
        "columns": (has_columns, "no table is read"),
        "totals": (has_table, "no table is read"),
        "delimiter": (has_cells, "the instance is no table and no list of edges"),
        "header": (has_cells, "the instance is no table and no list of edges"),
    }
    for name in options.given():
        if name in needs and not needs[name][0]:
            value = False if getattr(options, name) is False else None
            reporter.warn(no_effect(content.name, name, needs[name][1], value))


def warn_of_idle_reading(document: Document, options: LoadOptions) -> None:
    """Warn of options that this kind of file has no use for, unless a further file may have."""
    is_alone = options.weights in (None, *SETTINGS) and not (
        options.correlation or options.covariance
    )
    has_parts = document.looks or document.file_name != PurePath(document.name).name
    for name, is_idle, cause in (
        ("delimiter", document.is_sheet, "its cells are apart already"),
        ("encoding", document.is_sheet and is_alone, "it is no text file"),
        ("member", is_alone and not has_parts, "it is no archive and no workbook"),
    ):
        if is_idle and getattr(options, name) is not None:
            document.reporter.warn(no_effect(document.name, name, cause))


def no_effect(source: str, name: str, cause: str, value: bool | None = None) -> str:
    return f"{source}: {setting(name, value)} has no effect, since {cause}"
