"""One point of a plan's grid, and its repetitions with their seeds."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from ....instances import InputError
from ....instances.base.errors import quoted
from ....instances.model.load_options import LOAD_OPTIONS
from ...model.confidence import DEFAULT_RISK
from ...model.costs.sense import COST, GAIN, Sense, sense_of
from ...search.algorithms import (
    ALGORITHMS,
    VARIATION_OPTIONS,
    algorithm_options,
    algorithm_text,
    is_own,
)
from ...search.settings import Settings
from .records import digest

if TYPE_CHECKING:
    from ....instances import Instance
    from ...runs.run import Run
    from ...user_code.code import Code


# Seeds and folder names are digests of these fields in this order, so neither tuple may change.
SETTING_FIELDS = ("instance", "weights", "problem", "k", "largest_component", "instance_seed")
SEARCH_FIELDS = ("algorithm", "mutation", "mu", "max_population")
QUESTION_EXTRAS = (*LOAD_OPTIONS, "risk")
"""The extras that change what is asked."""
GOAL_EXTRAS = ("until_optimal", "hull")
"""The extras that say where a run ends."""
_UNSEEDED_EXTRAS = (*GOAL_EXTRAS, "until", "digest")
"""The extras that change a cell's name but not its seeds. The rest belong to the search."""
OPTION = "option."
"""The prefix of the extra for an option that is recorded only where it differs from its default.

A user's option may have any name, such as `k`, and must not be taken for another setting.
"""
_ENDLESS_SECONDS = 1e9
_EVALUATIONS_PER_SECOND = {"kernel": 3e7, "generator": 5e5}
# 48 bits: a spreadsheet keeps fifteen digits.
_SEED_DIGITS = 12


@dataclass(frozen=True, kw_only=True)
class Cell:
    """An algorithm with its settings, on an instance with its weights."""

    instance: str
    weights: str
    problem: str
    k: int | None
    largest_component: bool
    instance_seed: int | None
    """The instance's seed; None where each repetition draws its own."""
    source: str
    """The digest of the stored graph or table."""
    draws_weights: bool
    """Whether the costs are random: by the setting `weights`, or as a built-in family's own."""
    algorithm: str
    mutation: str
    mu: int | None
    max_population: int | None
    evaluations: int | None
    seconds: float | None
    betas: tuple[float, ...]
    seed: int
    """The plan's seed."""

    extras: tuple[tuple[str, Any], ...] = ()
    """Further settings by name, sorted. Each enters seeds and names only where it is set."""

    # The digest `source` covers these two.
    code: tuple[str, ...] = field(default=(), compare=False)
    """The name and the digest of the user's code, where a run on the instance needs that."""
    objectives: tuple[tuple[str, bool], ...] = field(default=(), compare=False)
    """Each objective of a function: its name, and whether it is maximised. A β stands for each."""

    # These serve labels alone. Changing them changes no seed, and redoes no run.
    name: str | None = field(default=None, compare=False)
    """The plan's name for the algorithm."""
    spelt_out: tuple[tuple[str, Any], ...] = field(default=(), compare=False)
    """The options that the plan sets to their defaults, or beside their algorithm, by name."""

    @cached_property
    def values(self) -> dict[str, Any]:
        """Every field and every extra, by name."""
        own = {each.name: getattr(self, each.name) for each in fields(self) if each.compare}
        del own["extras"]
        return own | dict(self.extras)

    @cached_property
    def shown(self) -> dict[str, Any]:
        """The values that labels and tables may show."""
        return dict(self.spelt_out) | self.values

    @property
    def options(self) -> dict[str, Any]:
        return {n.removeprefix(OPTION): v for n, v in self.extras if n.startswith(OPTION)}

    @cached_property
    def question(self) -> dict[str, Any]:
        """The extras that change what is asked, such as the rules and the risk."""
        return {name: value for name, value in self.extras if name in QUESTION_EXTRAS}

    @property
    def maximise(self) -> bool:
        """Whether the numbers are gains, by the plan's word or by the input's own."""
        senses = [maximise for _, maximise in self.objectives]
        return all(senses or [self.question.get("maximise")])

    @property
    def sense(self) -> Sense:
        return sense_of(self)

    @property
    def senses(self) -> tuple[Sense, ...]:
        """The sense of each score, in the order of a result's lists."""
        own = tuple(GAIN if maximise else COST for _, maximise in self.objectives)
        return own or (self.sense,) * len(self.betas)

    def sense_at(self, beta: float) -> Sense:
        return self.senses[self.betas.index(beta)]

    def objective_at(self, beta: float) -> str | None:
        """The name of the function's objective that this β stands for; None for sums."""
        return self.objectives[self.betas.index(beta)][0] if self.objectives else None

    def score_fields(self, beta: float) -> dict[str, Any]:
        """How JSON and CSV name one score: by its β, or by the objective and its sense."""
        if (name := self.objective_at(beta)) is None:
            return {"beta": beta}
        return {"objective": name, "sense": self.sense_at(beta).either("minimise", "maximise")}

    @property
    def risk(self) -> str:
        return self.question.get("risk", DEFAULT_RISK)

    @property
    def until_optimal(self) -> bool:
        return bool(self.values.get("until_optimal"))

    @property
    def until(self) -> str | None:
        """The condition that ends a run, such as `gap<5%`."""
        return self.values.get("until")

    @property
    def has_goal(self) -> bool:
        """Whether a run may end before its budget does, so that its time is the measure."""
        return self.until_optimal or self.until is not None

    @property
    def goal_field(self) -> str:
        """What results and exports call the evaluation at which a run reached its goal."""
        return "optimal_at" if self.until is None else "stopped_at"

    @property
    def hull(self) -> bool:
        """Whether a run is optimal only once it holds every corner of the hull."""
        return bool(self.values.get("hull"))

    @cached_property
    def setting(self) -> tuple[Any, ...]:
        """Cells that agree in this answer the same question, and so can be compared."""
        return *(getattr(self, name) for name in SETTING_FIELDS), *self.question.items()

    @cached_property
    def search(self) -> tuple[Any, ...]:
        extras = (pair for pair in self.extras if pair[0] not in QUESTION_EXTRAS + _UNSEEDED_EXTRAS)
        return *(getattr(self, name) for name in SEARCH_FIELDS), *extras

    @property
    def search_per_beta(self) -> bool:
        return self.algorithm in ALGORITHMS and ALGORITHMS[self.algorithm].search_per_beta

    @property
    def digest(self) -> str | None:
        """The digest of the algorithm's file, where it is the user's own."""
        return self.values.get("digest")

    @property
    def has_checkpoints(self) -> bool:
        """Whether a run's state can be saved. A generator's cannot, so it starts anew."""
        return self.algorithm in ALGORITHMS and ALGORITHMS[self.algorithm].has_checkpoints

    @cached_property
    def key(self) -> str:
        """The name of the cell's folder. Any change to the cell changes it."""
        rest = (self.source, self.evaluations, self.seconds, self.betas, self.seed)
        rest += tuple(pair for pair in self.extras if pair[0] in _UNSEEDED_EXTRAS)
        words = map(slug, (self.instance, self.weights, self.algorithm))
        return "_".join([*words, digest(self.setting, self.search, rest)[:12]])

    def optimum_key(self, fingerprint: str) -> str:
        """The name of the optimum of one of the cell's instances, which depends on the risk too."""
        return slug(fingerprint if self.risk == DEFAULT_RISK else f"{fingerprint}-{self.risk}")

    @property
    def effort(self) -> float:
        """A rough guess at the seconds of one run, by which runs are sorted and weighted."""
        searches = len(self.betas) if self.search_per_beta else 1
        rate = _EVALUATIONS_PER_SECOND["kernel" if self.has_checkpoints else "generator"]
        counted = None if self.evaluations is None else 0.01 + self.evaluations * searches / rate
        return min(limit for limit in (counted, self.seconds) if limit is not None)


class Job(NamedTuple):
    """One run of a batch. Repetitions count from 1."""

    cell: Cell
    repetition: int

    @property
    def instance_seed(self) -> int:
        cell = self.cell
        if cell.instance_seed is not None:
            return cell.instance_seed
        return _seed("instance", cell.seed, cell.instance, cell.weights, self.repetition)

    @property
    def seed(self) -> int:
        """Budgets and β do not count, so a larger budget goes on where a smaller one ends."""
        return _seed("run", self.cell.seed, self.cell.setting, self.cell.search, self.repetition)

    @property
    def title(self) -> str:
        cell = self.cell
        algorithm = algorithm_text(cell.name or cell.algorithm, cell.options)
        return f"{cell.instance}, {cell.weights}, {algorithm}, repetition {self.repetition}"

    def start(
        self, instance: "Instance", evaluations: int | None = None, code: "Code | None" = None
    ) -> "Run":
        """The run at evaluation 0. With `evaluations` it ends there, whatever its budgets.

        A user's own algorithm runs only as the `code` that they named, never by the cell's word.
        """
        from ...runs.run import Run
        from ...user_code.code import stored_code

        cell, settable = self.cell, {*algorithm_options(), "risk"}
        own = is_own(cell.algorithm) and stored_code(cell.algorithm, str(cell.digest), code)
        budgets = cell.evaluations, cell.seconds
        if evaluations is not None and cell.has_checkpoints:
            budgets = evaluations, None
        elif evaluations is not None:
            # A generator may read its budget of evaluations, so a replay needs the same one.
            budgets = cell.evaluations, _ENDLESS_SECONDS if cell.evaluations is None else None
        run = Run(
            instance,
            algorithm=own or cell.algorithm,
            seed=self.seed,
            evaluations=budgets[0],
            seconds=budgets[1],
            betas=cell.betas,
            mutation=cell.mutation,
            options=cell.options,
            **{name: v for name, v in cell.values.items() if name in settable and v is not None},
        )
        if evaluations is not None:
            run.end_at(evaluations)
        return run


def search_fields(settings: Settings, **extras: Any) -> dict[str, Any]:
    """The fields of a cell that a run's settings decide, but for its β; with further extras."""
    options = {extra_name(settings, n): value for n, value in settings.recorded_options.items()}
    options |= {"digest": settings.digest} | extras
    if settings.risk != DEFAULT_RISK:
        options["risk"] = settings.risk
    return {
        **{n: getattr(settings, n) for n in ("algorithm", "mutation", "evaluations", "seed")},
        **{name: options.pop(name, None) for name in ("mu", "max_population")},
        "seconds": settings.seconds and float(settings.seconds),
        "extras": tuple(sorted(pair for pair in options.items() if pair[1] is not None)),
    }


def instance_fields(instance: "Instance") -> tuple[dict[str, Any], dict[str, Any]]:
    """The fields and the extras of a cell on a finished instance, but for its source and its β."""
    code, function = instance.code, instance.function
    fields = {
        name: getattr(instance, name) for name in ("weights", "problem", "k", "instance_seed")
    }
    fields |= {
        "instance": instance.name,
        "largest_component": False,
        "draws_weights": instance.instance_seed is not None,
        "code": (code.name, code.digest) if instance.has_code and code and code.digest else (),
        "objectives": tuple(zip(function.names, function.maximise, strict=True))
        if function
        else (),
    }
    forced = {"include": instance.included, "exclude": instance.excluded}
    return fields, {"maximise": instance.maximise or None} | {
        name: tuple(one if isinstance(one, str) else ",".join(one) for one in labels)
        for name, elements in forced.items()
        if (labels := instance.labels_of(elements))
    }


def score_columns(cells: Iterable[Cell]) -> list[str]:
    """The titles of the `score_fields` that any of these cells has."""
    titles = {title for cell in cells for title in cell.score_fields(cell.betas[0])} or {"beta"}
    return sorted(titles)


def extra_name(settings: Settings, option: str) -> str:
    """What a cell calls one of its algorithm's options."""
    varied = (each.name for each in settings.declared.options if each in VARIATION_OPTIONS)
    return OPTION + option if settings.digest is not None or option in varied else option


def slug(text: str) -> str:
    """Enough of a user's text to recognise it, in characters that any file system takes."""
    return re.sub(r"[^A-Za-z0-9]+", "-", text).strip("-")[:40] or "x"


def _seed(*parts: Any) -> int:
    return int(digest(*parts)[:_SEED_DIGITS], 16)


def code_for(cell: Cell, codes: Sequence["Code"]) -> "Code | None":
    """The code of the cell's algorithm, even if its file has been renamed."""
    return next((code for code in codes if code.made(cell.algorithm, cell.digest)), None)


def check_named(codes: Sequence["Code"], cells: Sequence[Cell]) -> None:
    """Refuse a file that made none of the cells, or that has changed since."""
    for code in codes:
        if not any(
            code_for(cell, [code]) or (cell.code and code.made(*cell.code)) for cell in cells
        ):
            is_known = any(code.name in (cell.algorithm, *cell.code) for cell in cells)
            cause = "has changed since these runs" if is_known else "made none of these runs"
            raise InputError(f"{quoted(code.reference)} {cause}, so it cannot replay them")
