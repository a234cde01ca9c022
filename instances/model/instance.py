"""What is to be solved: elements with Normally distributed costs, and a kind of constraint."""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError, one_of, quoted
from .content import INDEPENDENT, Content
from .function import Function, InstanceCode, absent
from .graphs import checked_edges
from .kinds import CUSTOM, KINDS, Fit
from .load_options import LoadOptions
from .reading import Reading

Label = str | tuple[str, str]
Constraint = Callable[[NDArray[np.bool_]], float]


@dataclass(frozen=True, eq=False, kw_only=True)
class Instance:
    """A checked, read-only problem instance. Element `i` costs N(means[i], variances[i]).

    The elements are items, the nodes of a graph or its edges. `load`, `from_arrays` and
    `from_networkx` make instances. Those of `from_function` have a `function` in place of costs.

    >>> from fractile.instances import load
    >>> karate = load("karate")
    >>> karate.problem, karate.size, karate.labels_of([0, 33])
    ('dominating-set', 34, ('1', '34'))
    """

    name: str
    problem: str
    means: NDArray[Any] = field(repr=False)
    """int64 where every value is whole and fits, so that large ones stay exact; else float64."""
    variances: NDArray[Any] = field(repr=False)
    labels: Sequence[str] = field(repr=False)
    """The user's names of the items or the nodes."""
    edges: NDArray[np.int32] = field(default_factory=lambda: np.empty((0, 2), np.int32), repr=False)
    """Pairs of indices into `labels`."""
    k: int | None = None
    weights: str = "given"
    """The source of the costs: a setting such as `uniform`, or a file's name."""
    betas: tuple[float, ...] | None = None
    """The instance's own β, for one that was built around a confidence level."""
    constraint: Constraint | None = field(default=None, repr=False)
    """A custom problem's function from one bool per item to the violation, 0 if feasible."""
    data: Mapping[str, NDArray[Any]] = field(default_factory=dict, repr=False)
    """The problem's own arrays, such as the rows of a cover. Its module says which they are."""
    maximise: bool = False
    """Whether the numbers are gains, so that more is better."""
    included: tuple[int, ...] = field(default=(), repr=False)
    """The elements that every solution must have, in rising order."""
    excluded: tuple[int, ...] = field(default=(), repr=False)
    instance_seed: int | None = None
    """The seed of the costs, where they are random."""
    cost_note: str = field(default="", repr=False)
    """How the costs were worked out from the input, such as `PERT estimates`."""
    samples: NDArray[np.float64] | None = field(default=None, repr=False)
    """The observations that gave the costs: a row for each element, a column for each occasion."""
    held_out: NDArray[np.float64] | None = field(default=None, repr=False)
    """Further occasions, like `samples`, that were kept out of the costs."""
    positions: NDArray[np.float64] | None = field(default=None, repr=False)
    """An x and a y for each label, to draw the graph by."""
    cost_model: str = field(default=INDEPENDENT, repr=False)
    """The name of the model that says how the elements' variances combine into a solution's."""
    cost_data: Mapping[str, NDArray[Any]] = field(default_factory=dict, repr=False)
    """The cost model's own arrays. `variances` always holds the variance of each element alone."""
    reading: Reading = field(default_factory=Reading, repr=False)
    """Which of the input's columns were used for what, and the warnings of loading."""
    function: Function | None = field(default=None, repr=False)
    """The objective, if it is the user's own. The means and the variances are then all 0."""
    code: InstanceCode | None = field(default=None, repr=False)
    """The code that made the instance, if a command or a plan named it."""

    def __post_init__(self) -> None:
        if self.problem not in KINDS:
            raise self.error(f"the problem is {one_of(KINDS)}, not {quoted(str(self.problem))}")
        object.__setattr__(self, "edges", checked_edges(self.name, self.edges, len(self.labels)))
        if self.size == 0:
            raise self.error(f"there is no {self.kind.noun} to choose")
        object.__setattr__(self, "means", self._checked_column(self.means, "mean"))
        object.__setattr__(self, "variances", self._checked_column(self.variances, "variance"))
        object.__setattr__(self, "k", self._checked_k())
        if (self.problem == CUSTOM) != self.has_code:
            raise self.error("a custom problem needs a constraint, and no other takes one")
        object.__setattr__(self, "data", {name: _frozen(v) for name, v in self.data.items()})
        object.__setattr__(self, "cost_data", {n: _frozen(v) for n, v in self.cost_data.items()})
        if self.maximise and "maximise" not in self.kind.options:
            raise self.error(f"{self.problem} has costs, and cannot be maximised")
        self._check_forced()
        self.kind.check(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Arrays come out of a pickle writable."""
        vars(self).update(state)
        vars(self).setdefault("cost_data", {})
        vars(self).setdefault("reading", Reading())
        own = *self.data.values(), *self.cost_data.values()
        for array in (self.means, self.variances, self.edges, *own):
            array.flags.writeable = False

    @property
    def kind(self) -> "ProblemKind":
        return KINDS[self.problem]

    @property
    def has_code(self) -> bool:
        """Whether the objective or the constraint is a function, which no file can hold."""
        return self.function is not None or self.constraint is not None

    @property
    def lacks_code(self) -> bool:
        """Whether the instance was stored, and its code has not been named again."""
        return absent in (self.constraint, self.function and self.function.evaluate)

    def require_sums(self, subject: str, way_out: str) -> None:
        if self.function:
            cause = "needs costs that add up element by element, and this objective is a function"
            raise self.error(f"{subject} {cause}; {way_out}")

    @property
    def size(self) -> int:
        """The number of elements, which is the length of a solution's bit string."""
        return len(self.edges) if self.kind.chooses_edges else len(self.labels)

    def labels_of(self, elements: Iterable[int]) -> tuple[Label, ...]:
        """The user's names of these elements; an edge is a pair of names."""
        if self.kind.chooses_edges:
            ends: list[list[int]] = self.edges[np.fromiter(elements, np.int64)].tolist()
            return tuple((self.labels[u], self.labels[v]) for u, v in ends)
        return tuple(self.labels[element] for element in elements)

    def name_of(self, element: int) -> str:
        """An element for a message: `edge 'a - b'`."""
        (label,) = self.labels_of([element])
        return f"{self.kind.noun} {quoted(label if isinstance(label, str) else ' - '.join(label))}"

    @property
    def allowed(self) -> NDArray[np.bool_]:
        """Whether each element is not excluded."""
        allowed = np.ones(self.size, np.bool_)
        allowed[list(self.excluded)] = False
        return allowed

    @property
    def costs_title(self) -> str:
        return costs_title(self.weights, self.instance_seed, self.cost_note)

    @property
    def read_as(self) -> str:
        """The line `Read as: …`, or nothing where the input had no columns."""
        return self.reading.sentence(maximise=self.maximise, of_edges=self.kind.chooses_edges)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of all that decides a run and its output; names and sources do not count."""
        digest = hashlib.sha256(repr((self.problem, self.k, len(self.labels))).encode())
        digest.update("\0".join(self.labels).encode(errors="surrogatepass"))
        if any(asked := (self.maximise, self.included, self.excluded)):
            digest.update(repr(asked).encode())
        if self.has_code and (code := self.code):
            made_by = code.name.rpartition(":")[2], code.digest, sorted(code.options.items())
            digest.update(repr((*made_by, code.probe)).encode())
        if self.function:
            digest.update(repr((self.function.maximise, self.function.optimum)).encode())
        own = {n: a for n, a in sorted(self.data.items()) if not n.endswith("_labels")}
        if self.cost_model != INDEPENDENT:
            digest.update(self.cost_model.encode())
            own |= {f"cost {name}": array for name, array in sorted(self.cost_data.items())}
        digest.update("".join(f"{name}{array.shape}" for name, array in own.items()).encode())
        for array in (self.edges, self.means, self.variances, *own.values()):
            digest.update(array.dtype.kind.encode())
            digest.update(array.astype(array.dtype.newbyteorder("<")).tobytes())
        return digest.hexdigest()[:16]

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.name}: {cause}")

    def _checked_column(self, values: Any, what: str) -> NDArray[Any]:
        try:
            column = np.asarray(values)
            if column.dtype.kind not in "iufO":
                raise TypeError
            exact = column.dtype.kind in "iu" and int(column.max(initial=0)) < 2**63
            column = column.astype(np.int64 if exact else np.float64)
        except (TypeError, ValueError, OverflowError):
            raise self.error(f"the {what}s must be real numbers that a float can hold") from None
        if column.shape != (self.size,):
            given = f"{column.size:,}" if column.ndim == 1 else f"an array of shape {column.shape}"
            raise self.error(f"expected one {what} for each of {self.size:,} elements: {given}")
        is_signed = what == "mean" and self.kind.has_negative_means
        if len(bad := np.flatnonzero(~np.isfinite(column) | ((column < 0) & (not is_signed)))):
            rule = "finite" if is_signed else "finite and not negative"
            whose = self.name_of(int(bad[0]))
            raise self.error(f"the {what} of {whose} is {column[bad[0]]}, but must be {rule}")
        with np.errstate(over="ignore"):
            if not np.isfinite(2 * np.abs(column.astype(np.float64)).sum(dtype=np.float64)):
                raise self.error(f"the {what}s are too large to add up; use a larger unit")
        if not exact and (column == np.floor(column)).all() and np.abs(column).max() < 2.0**63:
            column = column.astype(np.int64)
        column += 0  # turns -0.0 into 0.0, which has other bytes
        column.flags.writeable = False
        return column

    def _check_forced(self) -> None:
        for name in ("included", "excluded"):
            elements = tuple(sorted(set(map(int, getattr(self, name)))))
            if elements and not 0 <= elements[0] <= elements[-1] < self.size:
                raise self.error(f"the {name} elements must be from 0 to {self.size - 1}")
            object.__setattr__(self, name, elements)
        if both := set(self.included) & set(self.excluded):
            raise self.error(f"the {self.name_of(min(both))} is both included and excluded")

    def _checked_k(self) -> int | None:
        if self.k is None:
            return None
        if "k" not in self.kind.options:
            raise self.error(f"k belongs to the cardinality problem, not to {self.problem}")
        if isinstance(self.k, bool) or not isinstance(self.k, Integral):
            raise self.error(f"k must be a whole number, not {self.k!r}")
        if not 1 <= self.k <= self.size:
            raise self.error(f"k is {self.k}, but must be from 1 to the {self.size:,} items")
        return int(self.k)


class Highlights(NamedTuple):
    """The nodes that a drawing of a choice points out."""

    faulty: NDArray[np.intp] = np.empty(0, np.intp)
    """The nodes at which the choice breaks the constraint."""
    landmarks: NDArray[np.intp] = np.empty(0, np.intp)
    """The nodes that the problem names, such as a route's ends."""


class ProblemKind:
    """What a problem says about its instances. The engine's `Problem` says how to solve them."""

    noun: ClassVar[str] = "item"
    """What an element is called."""
    example: ClassVar[str] = "items-8"
    """A built-in instance of at most a dozen elements, on which the contract tests try it."""
    has_graph: ClassVar[bool] = False
    chooses_edges: ClassVar[bool] = False
    """Whether the elements are the graph's edges; otherwise each label is one."""
    has_negative_means: ClassVar[bool] = False
    options: ClassVar[tuple[str, ...]] = ()
    """Which of the load options that belong to some problem this one takes."""

    def fit(self, content: Content, options: LoadOptions, costs_on_edges: bool) -> Fit:
        return Fit.NONE

    def prepared(self, content: Content, options: LoadOptions) -> Content:
        """The content with just the data that this problem reads. A second call changes nothing.

        This step comes before costs are drawn or matched, and a batch stores its result.
        """
        return replace(content, data={})

    def fields(self, content: Content, options: LoadOptions) -> dict[str, Any]:
        """The instance's `k` and `data`, and any other field that this problem fills itself."""
        return {}

    def lacks(self, content: Content, options: LoadOptions) -> tuple[str, Any] | None:
        """The setting, with its value if one is plain, that the user has yet to give."""
        return None

    def check(self, instance: Instance) -> None:
        """Raise `instance.error(cause)` for data that is malformed, or that no choice satisfies."""

    def fixed_cost(self, instance: Instance) -> float:
        """What every solution's mean has besides its elements'."""
        return 0

    def has_other_costs(self, instance: Instance) -> bool:
        """Whether a solution has variables besides its elements. Only `solve` takes those."""
        return False

    def in_order(self, instance: Instance, elements: Sequence[int]) -> list[int]:
        """A solution's elements, in the order of `solution_labels`."""
        return list(elements)

    def solution_labels(self, instance: Instance, elements: Sequence[int]) -> tuple[Label, ...]:
        """The labels of a solution's elements, in the order in which they are shown."""
        return instance.labels_of(elements)

    def as_columns(self, instance: Instance) -> tuple[dict[str, Any], dict[str, Any]] | None:
        """Further columns for the table of elements, and load options, that give the same data.

        None if no table can hold it.
        """
        return {}, {"k": instance.k}

    def marks(self, instance: Instance, chosen: NDArray[np.bool_]) -> Highlights:
        return Highlights()

    def task(self, instance: Instance) -> str:
        """What is to be chosen, in words that follow "Choose"."""
        return f"{self.noun}s that meet the constraint"

    def title(self, instance: Instance) -> str:
        """The problem with its parameters, for a heading."""
        return instance.problem + (f", k = {instance.k:,}" if instance.k else "")


def costs_title(weights: str, instance_seed: int | None, note: str) -> str:
    """The source of the costs, for a heading. Random costs say so."""
    # A run that an earlier release saved does not know its seed.
    if instance_seed is not None or weights in ("uniform", "degree", "negative"):
        seed = "" if instance_seed is None else f", instance seed {instance_seed}"
        return f"random {weights} weights{seed}".replace(" given", "")
    return f"{weights} weights" + (f" ({note})" if note else "")


def _frozen(values: Any) -> NDArray[Any]:
    array = np.array(values, order="C")
    array.flags.writeable = False
    return array
