"""From a plan's blocks to its cells. Every input is read and every cell is checked here."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ....instances import InputError, Instance
from ....instances.base.errors import quoted
from ....instances.base.options import check_seconds, checked_whole, parse_count
from ....instances.base.reporter import Reporter
from ....instances.base.spelling import setting
from ....instances.generators.weights import SETTINGS
from ....instances.loading.building import Draft, draft
from ....instances.loading.sources import read_source
from ....instances.model.content import INDEPENDENT, Content
from ....instances.model.graphs import simple_edges
from ....instances.model.load_options import GROUP_OF, LOAD_OPTIONS, PROBLEM, LoadOptions
from ....instances.reading.tables.coordinates import read_positions
from ...model.confidence import chosen_betas
from ...model.optimum import stated_optimum
from ...search.settings import DEFAULT_ALGORITHM
from ..store.cell import GOAL_EXTRAS, SETTING_FIELDS, Cell, Job, search_fields
from ..store.folder import Folder
from ..store.sources import APPLIED_OPTIONS, MATRIX_OPTIONS, Source, instance_of, source_digest
from . import plan
from .made import made_blocks, made_fields

if TYPE_CHECKING:
    from ...user_code.code import Code

_ASKED = [n for n, group in GROUP_OF.items() if group == PROBLEM and n not in SETTING_FIELDS]
DEFAULT_SEED = 1


@dataclass
class Grid:
    cells: dict[Cell, int] = field(default_factory=dict)
    """Each cell with its number of repetitions, in the plan's order."""
    sources: dict[str, Source] = field(default_factory=dict)
    readings: dict[tuple[str, str], None] = field(default_factory=dict)
    """Each instance that comes from a table, with the sentence on how that was read."""
    solve_seconds: dict[Cell, float] = field(default_factory=dict)
    """The solver's limits that the plan gives. They change no result, so they are in no cell."""
    codes: "dict[str, Code]" = field(default_factory=dict)
    """The users' algorithms and instances, by the plan's words. The folder never holds them."""

    def jobs(self, shard: tuple[int, int] = (1, 1)) -> list[Job]:
        """Shard I of N gets every Nth run, and so a fair part of each cell."""
        cells = sorted(self.cells, key=lambda cell: cell.key)
        jobs = [Job(cell, number + 1) for cell in cells for number in range(self.cells[cell])]
        return jobs[shard[0] - 1 :: shard[1]]


def build_grid(
    blocks: Sequence[plan.Block], reporter: Reporter, folder: Folder | None = None
) -> Grid:
    """`folder` is where the results will go. It may know a user's file from before an edit."""
    algorithms = plan.Algorithms(folder)
    blocks = [made for block in blocks for made in made_blocks(block, algorithms)]
    blocks = [_with_condition(block, algorithms) for block in blocks]
    _check_taken(blocks, algorithms)
    grid = Grid(codes=algorithms.codes)
    listed: dict[Cell, Cell] = {}
    origins: dict[tuple[Any, ...], Cell] = {}
    for block in blocks:
        count = parse_count(block.get("repetitions", 1), "repetitions")
        repetitions = checked_whole("repetitions", count, 1, plan.MOST_RUNS)
        check_seconds(block.get("solve_seconds"))
        for cells, content, read_as in _settings(block, _variants(block, algorithms), reporter):
            first = cells[0]
            grid.sources[first.source] = content
            if read_as:
                grid.readings[first.instance, read_as] = None
            for cell in cells:
                _check_distinct(origins.setdefault(cell.setting, cell), cell)
                _check_one_name(listed.setdefault(cell, cell), cell)
                if "solve_seconds" in block:
                    grid.solve_seconds[cell] = block["solve_seconds"]
                grid.cells[cell] = max(repetitions, grid.cells.get(cell, 0))
            if sum(grid.cells.values()) > plan.MOST_RUNS:
                raise InputError(f"the plan has more than {plan.MOST_RUNS:,} runs")
            if isinstance(content, Instance):
                continue
            # Whether a random graph is connected, or has room for k, is up to each draw.
            is_drawn = content.drawn_with is not None and first.instance_seed is None
            for repetition in range(repetitions if is_drawn else 1):
                instance_of(Job(first, repetition + 1), content)
    return grid


def _settings(
    block: plan.Block, variants: list[plan.Variant], reporter: Reporter
) -> Iterator[tuple[list[Cell], Source, str]]:
    """The cells of each instance and weights, with the source to store and what was read."""
    goal = _goal(block)
    if instance := block.get("made"):
        _check_goal(goal, instance)
        common, extras = made_fields(block)
        for variant in variants:
            variant.settings.check_fits(instance)
        yield _cells(common, extras | goal, variants), instance, instance.read_as
        return
    fixed = {
        key: block[key] for key in LOAD_OPTIONS if key in block and key not in plan.INSTANCE_AXES
    }
    read: dict[bool, Content] = {}
    for chosen in plan.product(block, plan.INSTANCE_AXES):
        options = LoadOptions(**fixed, **chosen)
        # With a table of weights, `columns` describes that table, and the source reads otherwise.
        if _has_table(options) not in read:
            read[_has_table(options)] = _read(block["instance"], options, reporter)
        content = read[_has_table(options)]
        drafted = draft(content, replace(options, positions=None), reporter)
        instance = drafted.instance()
        _check_goal(goal, instance)
        source = _stored_source(content, drafted)
        is_fixed = "instance_seed" in chosen or source.drawn_with != content.drawn_with
        is_unseeded = drafted.instance_seed is not None and "instance_seed" not in chosen
        if _has_matrix(options) and is_unseeded:
            is_fixed = True
            reporter.warn(
                f"with a matrix, all repetitions on {content.name} see the same random costs; "
                f"for other draws, give {setting('instance_seed')} a list"
            )
        is_redrawn = source.drawn_with is not None and not is_fixed
        extras = _question_extras(options, drafted, is_redrawn=is_redrawn) | goal
        betas = chosen_betas(instance, block.get("beta"), block.get("alpha"))
        common = {
            "instance": block.get("name", content.name),
            "weights": drafted.weights,
            "problem": drafted.problem,
            "k": drafted.options.k,
            "largest_component": bool(options.largest_component),
            "instance_seed": options.instance_seed if is_fixed else None,
            "source": source_digest(source),
            "draws_weights": not _has_table(options) and drafted.instance_seed is not None,
            # Falling, so that their order in the plan changes nothing.
            "betas": tuple(sorted(betas, reverse=True)),
        }
        yield _cells(common, extras, variants), source, drafted.read_as


def _cells(
    common: dict[str, Any], extras: dict[str, Any], variants: list[plan.Variant]
) -> list[Cell]:
    return [
        Cell(**common, **search_fields(settings, **extras), name=name, spelt_out=spelt_out)
        for settings, name, spelt_out in variants
    ]


def _check_goal(goal: dict[str, Any], instance: Instance) -> None:
    """Refuse an instance that no run can search, or on which none can know its goal."""
    if instance.kind.has_other_costs(instance):
        raise instance.error("the model has variables that are not 0/1, so it is for solve alone")
    needs_optimum = "until_optimal" in goal
    if "until" in goal:
        from ...runs.debugging.conditions import parse_condition

        needs_optimum = parse_condition(goal["until"], instance).needs_optimum
    if "hull" in goal:
        instance.require_sums("the exact hull", "without it, a run waits for the whole front")
    if needs_optimum and instance.function:
        stated_optimum(instance)


def _has_table(options: LoadOptions) -> bool:
    return options.weights not in (None, *SETTINGS)


def _has_matrix(options: LoadOptions) -> bool:
    return any(getattr(options, name) for name in MATRIX_OPTIONS)


def _stored_source(content: Content, drafted: Draft) -> Content:
    """The source with just the data that the problem reads, and the costs that the options gave."""
    on_edges = drafted.kind.chooses_edges
    options, has_samples = drafted.options, drafted.costs.samples is not None
    is_fitted = options.hold_out or (has_samples and drafted.costs.cost_model != INDEPENDENT)
    if _has_table(options) or _has_matrix(options) or options.cv is not None or is_fitted:
        return replace(
            drafted.content,
            node_costs=None if on_edges else drafted.costs,
            edge_costs=drafted.costs if on_edges else None,
            drawn_with=None,
        )
    content = drafted.kind.prepared(content, drafted.options)
    if not on_edges and content.edge_costs and content.edge_costs.variances is None:
        # A graph is the same source with or without a column of lengths that goes unused.
        content = replace(content, edges=simple_edges(content.pairs), edge_costs=None)
    return content


def _question_extras(given: LoadOptions, drafted: Draft, *, is_redrawn: bool) -> dict[str, Any]:
    """The plan's settings, and the input's own defaults unless each repetition draws its own."""
    options = replace(given, maximise=drafted.options.maximise) if is_redrawn else drafted.options
    extras = {n: v for n, v in options.given().items() if n in (*_ASKED, *APPLIED_OPTIONS)}
    # The source holds a matrix's numbers, so its file may move.
    return extras | {name: Path(extras[name]).name for name in MATRIX_OPTIONS if name in extras}


def _read(name: str, options: LoadOptions, reporter: Reporter) -> Content:
    content = read_source(name, replace(options, instance_seed=1), reporter)
    if options.positions:
        return replace(content, positions=read_positions(options.positions, content, reporter))
    return content


def _with_condition(block: plan.Block, algorithms: plan.Algorithms) -> plan.Block:
    """`until` is the condition that ends a run, unless a user's algorithm has such an option."""
    options = dict(block.get("options", {}))
    until = options.pop("until", None)
    if until is None or any(algorithms.option_for("until", entry) for entry in _entries(block)):
        return block
    if len(until) > 1 or not isinstance(until[0], str):
        raise InputError('until takes one condition, such as "gap<5%"')
    return block | {"options": options, "until": until[0].strip()}


def _goal(block: plan.Block) -> dict[str, Any]:
    if block.get("hull") and not block.get("until_optimal"):
        raise InputError(f"{setting('hull')} goes with {setting('until_optimal', True)}")
    if "until" in block and block.get("until_optimal"):
        raise InputError("a run stops at one goal; keep until or until-optimal")
    goal = {name: True for name in GOAL_EXTRAS if block.get(name)}
    return goal | ({"until": block["until"]} if "until" in block else {})


def _variants(block: plan.Block, algorithms: plan.Algorithms) -> list[plan.Variant]:
    fixed = {"seed": block.get("seed", DEFAULT_SEED)}
    run_axes = {axis: block[axis] for axis in plan.RUN_AXES if axis in block}
    return [
        variant
        for risk in plan.product(block, ["risk"])
        for entry in _entries(block)
        for variant in algorithms.variants(
            entry, run_axes, block.get("options", {}), **fixed, **risk
        )
    ]


def _entries(block: plan.Block) -> list[plan.AlgorithmEntry]:
    listed = block.get("algorithm", [DEFAULT_ALGORITHM])
    return [plan.AlgorithmEntry(one) if isinstance(one, str) else one for one in listed]


def _check_taken(blocks: Sequence[plan.Block], algorithms: plan.Algorithms) -> None:
    """A key at the top of the plan is in every block, and one algorithm of any block suffices."""
    is_taken: dict[tuple[Any, ...], bool] = {}
    for block in blocks:
        for key, values in block.get("options", {}).items():
            takes = any(algorithms.option_for(key, entry) for entry in _entries(block))
            is_taken[key, *values] = takes or is_taken.get((key, *values), False)
    for (key, *_), taken in is_taken.items():
        if not taken:
            raise plan.untaken_key(key)


def _check_one_name(one: Cell, other: Cell) -> None:
    if one.name != other.name:
        names = " and ".join(quoted(cell.name or cell.algorithm) for cell in (one, other))
        raise InputError(f"{names} are the same algorithm with the same settings; keep one")


def _check_distinct(one: Cell, other: Cell) -> None:
    if (one.source, one.seed, one.betas) != (other.source, other.seed, other.betas):
        raise InputError(
            f"two different entries are both called {one.instance} with {one.weights} weights; "
            'tell them apart by name, as in {instance = "a/graph.mtx", name = "a"}'
        )
