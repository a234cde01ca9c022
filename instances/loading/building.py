"""The second stage of loading: from what was read to an instance, or to a summary of it.

The stage is cheap, so batches repeat it for each run.
"""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from ..base.errors import one_of
from ..base.reporter import Reporter, WarningLog
from ..base.spelling import as_flag, setting
from ..generators import weights as settings
from ..generators.built_in import built_in
from ..model.content import INDEPENDENT, RANDOM, Content, Costs
from ..model.graphs import component_sizes, largest_component, simple_edges
from ..model.instance import Instance, ProblemKind
from ..model.kinds import KINDS, Fit
from ..model.load_options import LoadOptions
from ..model.naming import with_forced
from ..model.reading import Reading
from ..reading.files.in_memory import InMemory
from ..reading.tables.coordinates import read_positions
from ..reading.tables.table import InputTable
from .covariances import with_matrix
from .dependence import check_options, with_dependence
from .effects import warn_of_idle_options
from .element_costs import element_costs, read_weights
from .matrix_sources import Elements


@dataclass(frozen=True)
class Draft:
    """Elements and their costs, which may still lack a k or a connected graph."""

    content: Content
    problem: str
    costs: Costs
    weights: str
    options: LoadOptions

    @property
    def kind(self) -> ProblemKind:
        return KINDS[self.problem]

    @property
    def reading(self) -> Reading:
        return self.content.reading.joined(self.costs.reading)

    @property
    def read_as(self) -> str:
        return self.reading.sentence(
            maximise=self.options.maximise, of_edges=self.kind.chooses_edges
        )

    @property
    def lacks(self) -> tuple[str, Any] | None:
        """The setting, with its value if one is plain, that the user has yet to give."""
        if self.costs.variances is None:
            return "cv", None
        return self.kind.lacks(self.content, self.options)

    @property
    def instance_seed(self) -> int | None:
        """The seed of the costs, or None unless they are random."""
        is_drawn = self.weights in settings.SETTINGS or self.costs.note == RANDOM
        return self.options.instance_seed if is_drawn else None

    def instance(self) -> Instance:
        content, costs, options = self.content, self.costs, self.options
        if costs.variances is None:
            advice = f"{setting('cv', 0.3)} makes each standard deviation 30 % of its cost"
            advice += f", and {setting('cv', 0)} makes the costs certain"
            cause = f"each {self.kind.noun} has a cost, but no variance or standard deviation"
            raise content.error(f"{cause}; {advice}")
        common: dict[str, Any] = {
            "labels": content.labels,
            "edges": content.pairs if self.kind.has_graph else content.pairs[:0],
            "betas": content.betas,
            "maximise": options.maximise,
            "instance_seed": self.instance_seed,
            "cost_note": costs.note,
            "samples": costs.samples,
            "held_out": costs.held_out,
            "cost_model": costs.cost_model,
            "cost_data": costs.cost_data,
            "reading": self.reading,
            "positions": content.positions,
        }
        instance = Instance(
            name=content.name,
            problem=self.problem,
            means=costs.means,
            variances=costs.variances,
            weights=self.weights,
            **common | self.kind.fields(content, options),
        )
        return with_forced(instance, options.include, options.exclude)


def build(content: Content, options: LoadOptions, reporter: Reporter | None = None) -> Instance:
    """The instance for the options' problem, k, weights, instance seed and largest component."""
    return draft(content, options, reporter or Reporter()).instance()


def draft(whole: Content, options: LoadOptions, reporter: Reporter) -> Draft:
    """Choose the problem and give every element its cost."""
    check_options(options)
    reporter = WarningLog(reporter)
    if whole.drawn_with not in (None, options.instance_seed):
        whole = built_in(whole.name, options.instance_seed) or whole
    if options.positions:
        whole = replace(whole, positions=read_positions(options.positions, whole, reporter))
    options = _with_defaults(options, whole)
    weights, table = options.weights, None
    if weights is not None and weights not in settings.SETTINGS:
        table = read_weights(weights, options, reporter)
    problem = options.problem or _natural_problem(whole, options, table)
    _check_fit(whole, problem, options)
    kind = KINDS[problem]
    whole = kind.prepared(whole, options)
    content = largest_component(whole) if options.largest_component else whole
    on_edges = kind.chooses_edges
    if not on_edges and content.edge_costs and content.edges is not None:
        edges = simple_edges(content.edges)
        repeats = content.repeats + len(content.edges) - len(edges)
        content = replace(content, edges=edges, repeats=repeats)
    costs, source = element_costs(content, whole, problem, table, options, reporter)
    warn_of_idle_options(content, costs, options, reporter)
    costs = with_dependence(costs, options, table.name if table else content.name)
    if matrix := options.correlation or options.covariance:
        costs = with_matrix(
            costs, Elements.of(content, whole, on_edges=on_edges), options, reporter
        )
        remark = "with correlations" if options.correlation else "with covariances"
        remark += f" from {Path(matrix).name}" * (not isinstance(matrix, InMemory))
        costs = costs._replace(reading=costs.reading.joined(Reading(remarks=(remark,))))
    reading = content.reading
    if source != "given" and (table is None or table.costs is not None):
        is_replaced = table is not None and "mean" in reading.columns
        remarks = (f"with the costs of {source}",) * is_replaced
        reading = replace(reading.without_costs(), remarks=(*reading.remarks, *remarks))
    content = replace(content, reading=reading.warned(reporter.warnings))
    return Draft(content, problem, costs, source, options)


def _with_defaults(options: LoadOptions, content: Content) -> LoadOptions:
    """The input's own options, as far as the problem that the user named takes them."""
    taken = content.defaults if options.problem is None else KINDS[options.problem].options
    own = {name: value for name, value in content.defaults.items() if name in taken}
    return replace(options, **own | options.given()) if own else options


def _natural_problem(content: Content, options: LoadOptions, table: InputTable | None) -> str:
    on_edges = table.has_edges if table else content.edge_costs is not None
    fit, problem = max(
        ((kind.fit(content, options, on_edges), name) for name, kind in KINDS.items()),
        key=lambda pair: pair[0],
    )
    if fit == Fit.USUAL and not table and content.edge_costs and content.node_costs:
        cause = f"both nodes and edges have costs; say which count with {setting('problem')}"
        raise content.error(cause)
    return problem


def _check_fit(content: Content, problem: str, options: LoadOptions) -> None:
    kind = KINDS[problem]
    if kind.has_graph and content.edges is None:
        cause = f"{problem} needs a graph, and these are items without edges"
        advice = f"a table of node costs goes after {setting('weights')}"
        raise content.error(f"{cause}; {advice}")
    for name in options.given():
        takers = [other for other in KINDS if name in KINDS[other].options]
        if takers and problem not in takers:
            advice = f"it goes with {one_of(setting('problem', taker) for taker in takers)}"
            cause = f"{setting(name)} does not apply to {problem}; {advice}"
            raise content.error(cause)


def summarise(whole: Content, drafted: Draft, instance: Instance | None) -> dict[str, Any]:
    """The fields that `fractile info` prints as JSON. Items count as nodes without edges."""
    content = drafted.content
    nodes = len(content.labels)
    sizes = component_sizes(nodes, content.pairs)
    lacking = drafted.lacks
    return {
        "format": 1,
        "name": content.name,
        "source_format": content.format,
        "is_graph": content.edges is not None,
        "nodes": nodes,
        "edges": len(content.pairs),
        "isolated": int((sizes == 1).sum()),
        "components": len(sizes),
        "largest_component": int(sizes.max()),
        "dropped_nodes": len(whole.labels) - nodes,
        "repeats": content.repeats,
        "self_loops": content.self_loops,
        "problem": drafted.problem,
        "size": len(drafted.costs.means),
        "k": instance.k if instance else None,
        "weights": drafted.weights,
        "mean": _extent(drafted.costs.means),
        "variance": _extent(drafted.costs.variances),
        "needs": lacking and as_flag(*lacking),
        "fingerprint": instance and instance.fingerprint,
        **_said(drafted),
    }


def _said(drafted: Draft) -> dict[str, Any]:
    """The fields of the summary that are left out where they are empty."""
    reading, costs = drafted.reading, drafted.costs
    fields = {
        "columns": dict(reading.columns),
        "read_as": drafted.read_as,
        "reasons": dict(reading.reasons),
        "warnings": list(reading.warnings),
        "cost_model": costs.cost_model != INDEPENDENT and costs.cost_model,
        "occasions": costs.samples is not None and costs.samples.shape[1],
        "held_out_occasions": costs.held_out is not None and costs.held_out.shape[1],
    }
    unused = {"unused_columns": list(reading.unused_columns)} if reading.columns else {}
    return {name: value for name, value in fields.items() if value} | unused


def _extent(column: NDArray[Any] | None) -> dict[str, float] | None:
    if column is None or not len(column):
        return None
    return {"min": column.min().item(), "max": column.max().item()}
