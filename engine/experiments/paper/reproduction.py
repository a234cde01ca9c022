"""The paper's published figures, and its experiments as the blocks of an ordinary plan."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files

from ....instances import InputError
from ....instances.base.options import check_choice
from ..planning.grid import DEFAULT_SEED
from ..planning.plan import Block

PAPER_SOURCE = "F. Neumann and C. Witt, arXiv 2109.05799"
PAPER_RUNS = 30
PAPER_EVALUATIONS = 10_000_000
COLUMNS = {"one-plus-one": "ea", "gsemo": "gsemo", "convex-gsemo": "convex"}
"""How the files of published figures spell each algorithm."""
PAPER_MUTATION = "nonempty"
TABLES = (1, 2, 3, 4, 5)
WEIGHTS_OF_TABLE = {3: "uniform", 4: "degree", 5: "negative"}
# The paper's budget on fewer instances, so that the figures can still be compared.
_QUICK_INSTANCES = ("trap-100", "c-fat200-1", "c-fat200-2")
_QUICK_REPETITIONS = 3


@dataclass(frozen=True, kw_only=True)
class Part:
    """The experiments to reproduce. A field that is empty or None is as in the paper."""

    tables: Sequence[int] = ()
    instances: Sequence[str] = ()
    quick: bool = False
    repetitions: int | None = None
    evaluations: int = PAPER_EVALUATIONS
    seed: int = DEFAULT_SEED
    graphs: str | None = None
    mutation: str = PAPER_MUTATION

    def __post_init__(self) -> None:
        for table in self.tables:
            if table not in TABLES:
                raise InputError(f"the paper has Tables 1 to 5, and no Table {table}")
        for instance in self.instances:
            check_choice("instance in the paper called", instance, _names("trap") + _names("costs"))

    def has(self, table: int) -> bool:
        return not self.tables or table in self.tables

    def blocks(self) -> list[Block]:
        blocks = [
            self._block(trap, PAPER_RUNS, algorithm=["one-plus-one"])
            for trap in (self._chosen("trap") if self.has(1) else ())
        ]
        repetitions = _QUICK_REPETITIONS if self.quick else PAPER_RUNS
        for table, weights in WEIGHTS_OF_TABLE.items():
            if self.has(table) or self.has(2):
                algorithms = list(COLUMNS) if self.has(table) else ["gsemo", "convex-gsemo"]
                blocks += [
                    self._block(graph, repetitions, weights=[weights], algorithm=algorithms)
                    for graph in self._chosen("costs")
                ]
        if not blocks:
            raise InputError("none of the chosen instances is in the chosen tables")
        return blocks

    def _chosen(self, file: str) -> list[str]:
        wanted = self.instances or (_QUICK_INSTANCES if self.quick else None)
        return [name for name in _names(file) if wanted is None or name in wanted]

    def _block(self, instance: str, repetitions: int, **axes: list[str]) -> Block:
        return {
            "instance": instance,
            "repetitions": repetitions if self.repetitions is None else self.repetitions,
            "evaluations": [self.evaluations],
            "mutation": [self.mutation],
            "seed": self.seed,
            "graphs": self.graphs,
            **axes,
        }


def published(name: str) -> list[dict[str, str]]:
    """The rows of `trap` (Table 1), `population` (Table 2) or `costs` (Tables 3 to 5)."""
    _credit, *lines = (files(__package__ or "") / f"{name}.csv").read_text("utf-8").splitlines()
    return list(csv.DictReader(lines))


def _names(file: str) -> list[str]:
    return list(dict.fromkeys(row["instance"] for row in published(file)))
