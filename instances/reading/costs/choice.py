"""Which of some titled columns hold the costs."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from ...base.errors import quoted
from ...base.spelling import setting
from ..findings import Conclusion, first_conclusion
from .columns import Columns
from .objective import objective_among
from .titles import COST_ROLES, MEANS, SPREADS, THREE_POINTS, spread_named_after, title_of

Roles = dict[str, int]
"""The column of each role."""


@dataclass(frozen=True)
class _Offer:
    """The columns that may hold costs."""

    columns: Columns
    asked: Roles
    usable: list[int]
    ruled: Collection[int]
    of_graph: bool

    @cached_property
    def means(self) -> list[int]:
        return [at for at in self.usable if self.columns.titles[at].role not in SPREADS]

    @cached_property
    def known_means(self) -> list[int]:
        return [at for at in self.means if self.columns.titles[at].role in MEANS]

    @property
    def has_asked_spread(self) -> bool:
        return bool(self.asked.keys() & set(SPREADS))

    @cached_property
    def spreads(self) -> list[int]:
        if self.has_asked_spread or self.columns.options.samples:
            return []
        return [at for at in self.usable if self.columns.titles[at].role in SPREADS]

    def with_mean(self, at: int) -> Roles:
        """The spread of another column that a rule limits is not a candidate for this one's."""
        named = self.columns.spreads_named_after
        taken = {spread for other in self.ruled for spread in named(other)} - named(at).keys()
        spreads = [spread for spread in self.spreads if spread not in taken]
        return self.asked | {"mean": at} | _spreads(self.columns, at, spreads)


def _asked_three_points(offer: _Offer) -> Conclusion[Roles] | None:
    if not offer.asked.keys() & set(THREE_POINTS):
        return None
    if offer.asked.keys() != set(THREE_POINTS):
        cause = f"{setting('columns')} must name min, likely and max, and no other cost"
        raise offer.columns.error(cause)
    return Conclusion(offer.asked, "they were asked for")


def _asked_mean(offer: _Offer) -> Conclusion[Roles] | None:
    if "mean" not in offer.asked:
        return None
    return Conclusion(offer.with_mean(offer.asked["mean"]), "it was asked for")


def _titled_three_points(offer: _Offer) -> Conclusion[Roles] | None:
    columns, titles = offer.columns, offer.columns.titles
    is_settled = offer.known_means and (offer.spreads or columns.options.wants_one_cost)
    found = {role: [at for at in offer.means if titles[at].role == role] for role in THREE_POINTS}
    if offer.asked or is_settled or not all(found.values()):
        return None
    if len(found["likely"]) > 1:
        example = setting("columns", "min=NAME,likely=NAME,max=NAME")
        raise columns.error(f"there are several three-point estimates; choose one with {example}")
    likely = titles[found["likely"][0]]
    found = {role: [at for at in found[role] if titles[at].agrees(likely)] for role in found}
    if any(len(places) != 1 for places in found.values()):
        return None
    roles = {role: places[0] for role, places in found.items()}
    return Conclusion(roles, "the titles name a least, a likely and a largest value")


def _likeliest_mean(offer: _Offer) -> Conclusion[Roles] | None:
    columns, options, means = offer.columns, offer.columns.options, offer.means
    if offer.of_graph and not options.wants_one_cost and not offer.has_asked_spread:
        # A graph needs no costs. But whoever asks for a route through a table of times means them.
        is_wanted = offer.spreads or (options.wants_direction and not options.weights)
        means = [
            at for at in offer.known_means if is_wanted or columns.titles[at][:2] == ("mean", True)
        ]
    if not means:
        return None
    mean = objective_among(columns, means, offer.spreads, offer.ruled)
    roles = offer.with_mean(mean.value)
    _warn_of_a_nearer_column(columns, roles, offer.ruled)
    return Conclusion(roles, mean.reason)


def _warn_of_a_nearer_column(columns: Columns, roles: Roles, ruled: Collection[int]) -> None:
    """Warn if only its place says whose spread a column is, as with `NPV,cost,sd`."""
    names, mean = columns.names, roles["mean"]
    for at in (roles[role] for role in SPREADS if role in roles):
        if at - 1 in {*ruled} - {mean} and not spread_named_after(names[at], names[mean]):
            cause = f"took {quoted(names[at])} for the spread of {quoted(names[mean])}"
            advice = f"call it {quoted(f'{names[at - 1]} {names[at]}')}"
            columns.warn(f"{cause}; if it belongs to {quoted(names[at - 1])}, {advice}")


def _spreads_alone(offer: _Offer) -> Conclusion[Roles]:
    titles = offer.columns.titles
    spreads = [at for at in offer.spreads if titles[at].is_exact or not offer.of_graph]
    return Conclusion(offer.asked | _spreads(offer.columns, None, spreads), "no column has means")


_RULES = (_asked_three_points, _asked_mean, _titled_three_points, _likeliest_mean, _spreads_alone)


def cost_roles(
    columns: Columns,
    asked: Roles,
    free: Collection[int],
    *,
    ruled: Collection[int] = (),
    of_graph: bool,
) -> Conclusion[Roles]:
    """The cost columns among the `free` ones. `ruled` are the columns that rules limit."""
    usable = [at for at in free if at in columns.numeric or columns.titles[at].is_exact]
    asked = {role: at for role, at in asked.items() if role in COST_ROLES}
    return first_conclusion(_RULES, _Offer(columns, asked, usable, ruled, of_graph))


def _spreads(columns: Columns, mean: int | None, candidates: list[int]) -> Roles:
    """The spreads that belong to this mean. A variance and a deviation may both be given."""
    titles = columns.titles
    own = title_of("") if mean is None else titles[mean]
    fitting = [
        at
        for at in candidates
        if mean is None or columns.is_spread_of(at, mean) or (titles[at].is_exact and own.is_exact)
    ]
    if candidates and mean is not None and not fitting and columns.options.cv is None:
        both = f"{quoted(columns.names[mean])} and {quoted(columns.names[candidates[0]])}"
        pair = columns.naming({"mean": mean, str(titles[candidates[0]].role): candidates[0]})
        raise columns.error(f"{both} seem to measure different things; if they do not, give {pair}")

    def rank(at: int) -> tuple[bool, ...]:
        return titles[at].quantity != own.quantity, not titles[at].is_exact, titles[at].role == "cv"

    roles: Roles = {}
    for at in fitting:
        if rank(at) == min(map(rank, fitting)):
            role = str(titles[at].role)
            if (first := roles.setdefault(role, at)) != at:
                raise columns.ambiguity(role, first, at)
    return roles
