"""The second stage of loading: from what was read to an instance. Cheap, so batches repeat it."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..base.errors import located, one_of
from ..base.reporter import Recording, Reporter
from ..base.spelling import setting
from ..generators import weights as settings
from ..generators.built_in import built_in
from ..model.content import RANDOM, Content, Costs
from ..model.folding import largest_component, simple_edges
from ..model.instance import Instance
from ..model.load_options import LoadOptions
from ..model.naming import with_forced
from ..model.problems import KINDS
from ..model.problems.declaration import Fit, ProblemKind
from ..model.reading import Reading
from ..reading.files.in_memory import InMemory
from ..reading.tables.table import Table
from .correlations.covariances import with_matrix
from .correlations.elements import Elements
from .dependence import check_options, with_dependence
from .element_costs import element_costs, read_positions
from .weight_tables import read_weights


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
        return self.reading.sentence(maximise=self.options.maximise)

    @property
    def lacks(self) -> tuple[str, Any] | None:
        """The setting, with its value if one is plain, that the user has yet to give."""
        return (
            ("cv", None)
            if self.costs.variances is None
            else self.kind.lacks(self.content, self.options)
        )

    @property
    def instance_seed(self) -> int | None:
        """None unless the costs are random."""
        is_drawn = self.weights in settings.SETTINGS or self.costs.note == RANDOM
        return self.options.instance_seed if is_drawn else None

    def instance(self) -> Instance:
        """The checked instance."""
        content, costs, options = self.content, self.costs, self.options
        if costs.variances is None:
            advice = f"{setting('cv', 0.3)} makes each standard deviation 30 % of its cost"
            advice += f", and {setting('cv', 0)} makes the costs certain"
            cause = f"each {self.kind.noun} has a cost, but no variance or standard deviation"
            raise located(content.name, None, f"{cause}; {advice}")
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
    reporter = Recording(reporter)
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
    costs = with_dependence(costs, options, table.name if table else content.name, reporter)
    if options.correlation or options.covariance:
        elements = Elements.of(content, whole, on_edges=on_edges)
        costs = _with_matrix(costs, elements, options, reporter)
    reading = content.reading
    if source != "given" and (table is None or table.costs is not None):
        reading = reading.without_costs()
    content = replace(content, reading=reading.warned(reporter.warnings))
    return Draft(content, problem, costs, source, options)


def _with_matrix(
    costs: Costs, elements: Elements, options: LoadOptions, reporter: Reporter
) -> Costs:
    correlation, covariance = options.correlation, options.covariance
    costs = with_matrix(
        costs, elements, options, reporter, correlation=correlation, covariance=covariance
    )
    source, noun = correlation or covariance or "", "correlations" if correlation else "covariances"
    remark = f"with {noun}" + f" from {Path(source).name}" * (not isinstance(source, InMemory))
    return costs._replace(reading=costs.reading.joined(Reading(remarks=(remark,))))


def _with_defaults(options: LoadOptions, content: Content) -> LoadOptions:
    """The input's own options, as far as the problem that the user named takes them."""
    taken = content.defaults if options.problem is None else KINDS[options.problem].options
    own = {name: value for name, value in content.defaults.items() if name in taken}
    return replace(options, **own | options.given()) if own else options


def _natural_problem(content: Content, options: LoadOptions, table: Table | None) -> str:
    on_edges = table.has_edges if table else content.edge_costs is not None
    fit, problem = max(
        ((kind.fit(content, options, on_edges), name) for name, kind in KINDS.items()),
        key=lambda pair: pair[0],
    )
    if fit == Fit.USUAL and not table and content.edge_costs and content.node_costs:
        cause = f"both nodes and edges have costs; say which count with {setting('problem')}"
        raise located(content.name, None, cause)
    return problem


def _check_fit(content: Content, problem: str, options: LoadOptions) -> None:
    kind = KINDS[problem]
    if kind.has_graph and content.edges is None:
        cause = f"{problem} needs a graph, and these are items without edges"
        advice = f"a table of node costs goes after {setting('weights')}"
        raise located(content.name, None, f"{cause}; {advice}")
    for name in options.given():
        takers = [other for other in KINDS if name in KINDS[other].options]
        if takers and problem not in takers:
            advice = f"it goes with {one_of(setting('problem', taker) for taker in takers)}"
            cause = f"{setting(name)} does not apply to {problem}; {advice}"
            raise located(content.name, None, cause)
