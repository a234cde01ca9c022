"""From a plan's blocks to its cells. Every input is read and every cell is checked here."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ....instances import InputError
from ....instances.base.options import checked_whole, parse_count
from ....instances.base.reporter import Reporter
from ....instances.base.spelling import dashed
from ....instances.generators.weights import SETTINGS
from ....instances.loading.building import Draft, draft
from ....instances.loading.sources import read_source
from ....instances.model.content import Content
from ....instances.model.load_options import LOAD_OPTIONS, LoadOptions
from ...model.confidence import chosen_betas
from ...search.algorithms import algorithm_options
from ...search.settings import DEFAULT_ALGORITHM, DEFAULT_EVALUATIONS, Settings
from ..store.cell import Cell, Job, search_fields
from ..store.sources import instance_of, source_digest
from .plan import INSTANCE_AXES, Block, search_axes

DEFAULT_SEED = 1
MOST_RUNS = 2_000_000


@dataclass
class Grid:
    cells: dict[Cell, int] = field(default_factory=dict)
    """Each with its number of repetitions, in the plan's order."""
    sources: dict[str, Content] = field(default_factory=dict)

    def jobs(self, shard: tuple[int, int] = (1, 1)) -> list[Job]:
        """Shard I of N gets every Nth run, and so a fair part of each cell."""
        cells = sorted(self.cells, key=lambda cell: cell.key)
        jobs = [Job(cell, number + 1) for cell in cells for number in range(self.cells[cell])]
        return jobs[shard[0] - 1 :: shard[1]]


def build_grid(blocks: Sequence[Block], reporter: Reporter) -> Grid:
    grid = Grid()
    origins: dict[tuple[Any, ...], Cell] = {}
    for block in blocks:
        count = parse_count(block.get("repetitions", 1), "repetitions")
        repetitions = checked_whole("repetitions", count, 1, MOST_RUNS)
        for cells, content in _settings(block, reporter):
            first = cells[0]
            _check_distinct(origins.setdefault(first.setting, first), first)
            grid.sources[first.source] = content
            for cell in cells:
                grid.cells[cell] = max(repetitions, grid.cells.get(cell, 0))
            if sum(grid.cells.values()) > MOST_RUNS:
                raise InputError(f"the plan has more than {MOST_RUNS:,} runs")
            # Whether a random graph is connected, or has room for k, is up to each draw.
            is_drawn = content.drawn_with is not None and first.instance_seed is None
            for repetition in range(repetitions if is_drawn else 1):
                instance_of(Job(first, repetition + 1), content)
    for name in algorithm_options():
        is_given = any(name in block for block in blocks)
        if is_given and all(cell.values.get(name) is None for cell in grid.cells):
            reporter.warn(f"{dashed(name)} has no effect on the plan's algorithms")
    return grid


def _settings(block: Block, reporter: Reporter) -> Iterator[tuple[list[Cell], Content]]:
    """For each instance and weights of the block: its cells, and the source to store."""
    searches = [_search(chosen, block) for chosen in _product(block, search_axes())]
    fixed = {key: block[key] for key in LOAD_OPTIONS if key in block and key not in INSTANCE_AXES}
    read: dict[bool, Content] = {}
    for chosen in _product(block, INSTANCE_AXES):
        options = LoadOptions(**fixed, **chosen)
        # With a table of weights, `columns` describes that table, and the source reads otherwise.
        has_table = options.weights not in (None, *SETTINGS)
        if has_table not in read:
            first_draw = replace(options, instance_seed=1)
            read[has_table] = read_source(block["instance"], first_draw, reporter)
        content = read[has_table]
        drafted = draft(content, options, reporter)
        instance_seed = chosen.get("instance_seed")
        if has_table:
            if content.drawn_with is not None:
                instance_seed = options.instance_seed
            content = _with_costs(drafted)
        common = {
            "instance": block.get("name", content.name),
            "weights": drafted.weights,
            "problem": drafted.problem,
            "k": options.k,
            "largest_component": bool(options.largest_component),
            "instance_seed": instance_seed,
            "source": source_digest(content),
            "draws_weights": not has_table and drafted.weights in SETTINGS,
            "betas": _betas(block, drafted),
        }
        yield [Cell(**common, **search) for search in searches], content


def _product(block: Block, axes: Iterable[str]) -> list[dict[str, Any]]:
    given = [axis for axis in axes if axis in block]
    choices = itertools.product(*(block[axis] for axis in given))
    return [dict(zip(given, values, strict=True)) for values in choices]


def _search(chosen: dict[str, Any], block: Block) -> dict[str, Any]:
    budget = chosen.get("evaluations", None if "seconds" in chosen else DEFAULT_EVALUATIONS)
    given = {"algorithm": DEFAULT_ALGORITHM, **chosen}
    given["evaluations"] = None if budget is None else parse_count(budget)
    return search_fields(Settings(seed=block.get("seed", DEFAULT_SEED), betas=(), **given))


def _betas(block: Block, drafted: Draft) -> tuple[float, ...]:
    """Falling, so that their order in the plan changes nothing."""
    betas = chosen_betas(drafted.instance(), block.get("beta"), block.get("alpha"))
    return tuple(sorted(betas, reverse=True))


def _with_costs(drafted: Draft) -> Content:
    """The source with a table's costs as its own, so that the batch needs the table no more."""
    on_edges = drafted.kind.chooses_edges
    return replace(
        drafted.content,
        node_costs=None if on_edges else drafted.costs,
        edge_costs=drafted.costs if on_edges else None,
        drawn_with=None,
    )


def _check_distinct(one: Cell, other: Cell) -> None:
    if (one.source, one.seed, one.betas) != (other.source, other.seed, other.betas):
        raise InputError(
            f"two different entries are both called {one.instance} with {one.weights} weights; "
            'tell them apart by name, as in {instance = "a/graph.mtx", name = "a"}'
        )
