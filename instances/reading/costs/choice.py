"""Which of some titled columns hold the costs."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from ...base.errors import InputError, one_of, quoted
from ...base.spelling import setting
from ...model.rules import parsed_rule
from .columns import Columns, Conclusion, columns_advice, listed
from .titles import (
    COST_ROLES,
    MEANS,
    SPREADS,
    THREE_POINTS,
    Title,
    spread_named_after,
    title_of,
    words_of,
)

Roles = dict[str, int]
"""The column of each role."""


def cost_roles(
    columns: Columns,
    asked: Roles,
    free: Collection[int],
    *,
    ruled: Collection[int] = (),
    of_graph: bool,
) -> Conclusion[Roles]:
    """The cost columns among the `free` ones. `ruled` are the columns that rules limit."""
    options, titles = columns.options, columns.titles
    asked = {role: at for role, at in asked.items() if role in COST_ROLES}
    usable = [at for at in free if at in columns.numeric or titles[at].is_exact]
    means = [at for at in usable if titles[at].role not in SPREADS]
    known = [at for at in means if titles[at].role in MEANS]
    has_asked_spread = bool(asked.keys() & set(SPREADS))
    spreads = [at for at in usable if titles[at].role in SPREADS]
    spreads = [] if has_asked_spread or options.samples else spreads

    def with_mean(at: int) -> Roles:
        """The spread of another column that a rule limits is not a candidate for this one's."""
        named = columns.spreads_named_after
        taken = {spread for other in ruled for spread in named(other)} - named(at).keys()
        return asked | {"mean": at} | _spreads(columns, at, [s for s in spreads if s not in taken])

    if asked.keys() == set(THREE_POINTS):
        return Conclusion(asked, "they were asked for")
    if asked.keys() & set(THREE_POINTS):
        cause = f"{setting('columns')} must name min, likely and max, and no other cost"
        raise columns.error(cause)
    if "mean" in asked:
        return Conclusion(with_mean(asked["mean"]), "it was asked for")
    is_settled = asked or (known and (spreads or options.wants_one_cost))
    if not is_settled and (roles := _three_points(columns, means)):
        return Conclusion(roles, "the titles name a least, a likely and a largest value")
    if of_graph and not options.wants_one_cost and not has_asked_spread:
        # A graph needs no costs. But whoever asks for a route through a table of times means them.
        is_wanted = spreads or (options.wants_direction and not options.weights)
        means = [at for at in known if is_wanted or titles[at][:2] == ("mean", True)]
    if not means:
        alone = [at for at in spreads if titles[at].is_exact or not of_graph]
        return Conclusion(asked | _spreads(columns, None, alone), "no column has means")
    mean, reason = _objective_among(columns, means, spreads, ruled)
    _warn_of_a_nearer_column(columns, roles := with_mean(mean), ruled)
    return Conclusion(roles, reason)


def _three_points(columns: Columns, means: list[int]) -> Roles | None:
    titles = columns.titles
    found = {role: [at for at in means if titles[at].role == role] for role in THREE_POINTS}
    if not all(found.values()):
        return None
    if len(found["likely"]) > 1:
        example = setting("columns", "min=NAME,likely=NAME,max=NAME")
        raise columns.error(f"there are several three-point estimates; choose one with {example}")
    likely = titles[found["likely"][0]]
    found = {role: [at for at in found[role] if titles[at].agrees(likely)] for role in found}
    is_clear = all(len(places) == 1 for places in found.values())
    return {role: places[0] for role, places in found.items()} if is_clear else None


def _warn_of_a_nearer_column(columns: Columns, roles: Roles, ruled: Collection[int]) -> None:
    """Warn if only its place says whose spread a column is, as with `NPV,cost,sd`."""
    names, mean = columns.names, roles["mean"]
    for at in (roles[role] for role in SPREADS if role in roles):
        if at - 1 in {*ruled} - {mean} and not spread_named_after(names[at], names[mean]):
            cause = f"took {quoted(names[at])} for the spread of {quoted(names[mean])}"
            advice = f"call it {quoted(f'{names[at - 1]} {names[at]}')}"
            columns.warn(f"{cause}; if it belongs to {quoted(names[at - 1])}, {advice}")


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


_NO_OBJECTIVES = {
    *("id", "no", "nr", "number", "code", "zip", "index", "count", "n", "year", "date", "rank"),
    *("lat", "lng", "lon", "latitude", "longitude", "25", "50", "75", "median"),
    *("day", "hour", "week", "month"),
}
_NAMES_MORE, _IS_PLAINER = "its title names a cost or a gain", "its title is the plainer one"


@dataclass(frozen=True)
class Candidate:
    columns: Columns
    at: int
    spreads: list[int]
    """The columns of spreads whose titles agree with this one's."""
    is_ruled: bool

    @property
    def title(self) -> Title:
        return self.columns.titles[self.at]

    @property
    def name(self) -> str:
        return quoted(self.columns.names[self.at])

    @property
    def is_known(self) -> bool:
        return self.title.role in MEANS

    @property
    def is_bare_mean(self) -> bool:
        """`mean`, `average` or `expected value`, with no word for what is measured."""
        return self.title.role == "mean" and self.title.quantity <= {"value"}

    @property
    def is_called_the_mean(self) -> bool:
        return self.is_bare_mean and self.title.is_exact

    @property
    def holds_numbers(self) -> bool:
        return self.at in self.columns.numeric

    @property
    def has_the_sense(self) -> bool:
        """A gain that would be maximised, or a cost that would be minimised."""
        return self.title.sense == ("gain" if self.columns.options.maximise else "cost")

    @property
    def opposes_the_sense(self) -> bool:
        """A cost that would be maximised, or a gain that would be minimised."""
        opposite = "cost" if self.columns.options.maximise else "gain"
        return self.title.sense == opposite and self.title.quantity != {"value"}

    @property
    def is_plausible(self) -> bool:
        """Whether a user could mean this column, unlike a year, a count or a lower estimate."""
        is_other = self.title.role in THREE_POINTS or _NO_OBJECTIVES & set(self.words)
        is_meant = self.title.role in ("mean", "cost", "gain") or not is_other
        return self.holds_numbers and bool(self.words) and is_meant and not self.opposes_the_sense

    @property
    def words(self) -> list[str]:
        return words_of(self.columns.names[self.at])

    @property
    def own_spreads(self) -> set[int]:
        """The spreads that are named after this column."""
        return self.columns.spreads_named_after(self.at).keys() & set(self.spreads)

    @cached_property
    def merits(self) -> list[tuple[bool, str]]:
        """The first of these that just one of two columns has decides between them."""
        title, options, is_bare = self.title, self.columns.options, self.is_bare_mean
        is_mean, suits = title.role == "mean", (title.sense == "gain") == options.maximise
        return [
            (self.is_called_the_mean, "it is called the mean"),
            (self.holds_numbers, "it holds numbers"),
            (bool(self.spreads) or options.cv is not None, "it has a spread"),
            (not self.is_ruled, "no rule limits it"),
            (self.is_known, "its title names a cost, a gain or an amount"),
            (is_bare or suits, "gains are maximised and costs minimised"),
            (is_bare or (is_mean and title.sense in ("cost", "gain")), "its title names a mean"),
            (title.role in ("mean", "cost", "gain") and bool(title.sense or is_bare), _NAMES_MORE),
            (title.is_exact, _IS_PLAINER),
            (is_mean, "its title names a mean"),
        ]

    def reason_against(self, other: "Candidate") -> str | None:
        """Why this column is preferred to one that comes later in the order of their merits."""
        pairs = zip(self.merits, other.merits, strict=True)
        return next((own[1] for own, others in pairs if own != others), None)


def _objective_among(
    columns: Columns, places: list[int], spreads: list[int], ruled: Collection[int]
) -> Conclusion[int]:
    """Which of several columns of numbers is the mean of the objective."""
    among = set(spreads)
    candidates = [
        Candidate(columns, at, columns.spreads_of(at, among), at in ruled) for at in places
    ]
    free = [each for each in candidates if each.is_plausible and not each.is_ruled]
    has_uncertain_rule = any(parsed_rule(text).at is not None for text in columns.options.require)
    if free and has_uncertain_rule:
        # Beside an uncertain rule the objective needs no spread, so a spread is no sign of it.
        candidates = free
    best, *others = sorted(candidates, key=lambda each: each.merits, reverse=True)
    reason = best.reason_against(others[0]) if others else "no other column could be"
    if reason is None and not best.is_known:
        cause = f"no title among {listed(columns.names)} tells which column is the mean"
        raise columns.error(f"{cause}; {columns_advice()}")
    if reason is None:
        raise columns.ambiguity("mean", best.at, others[0].at)
    for other in others:
        if other.is_plausible and (seen := _doubt(best, other)):
            raise _refusal(best, other, seen)
    if has_uncertain_rule and best.is_ruled:
        _check_for_a_free_gain(best, others)
    _warn_of_doubt(best, others, has_spreads=bool(spreads))
    return Conclusion(best.at, reason)


def _check_for_a_free_gain(best: Candidate, others: list[Candidate]) -> None:
    """A knapsack without `maximise` would minimise the very spend that its rule limits."""
    columns = best.columns
    gains = [each for each in others if each.title.sense == "gain" and not each.is_ruled]
    if gains and not columns.options.maximise and not best.is_called_the_mean:
        raise columns.error(
            f"{gains[0].name} and {best.name} could both be the mean of the objective; give "
            f"{setting('maximise', True)} for the most {gains[0].name}, or "
            f"{columns.naming({'mean': best.at})} for the least {best.name}"
        )


def _doubt(best: Candidate, other: Candidate) -> str | None:
    """A reason, if there is one, why the merits are too weak to decide."""
    options, title, rival = best.columns.options, best.title, other.title
    is_settled = best.is_called_the_mean and (not other.has_the_sense or "weight" in other.words)
    if best.is_ruled and not other.is_ruled and not is_settled:
        return f"{best.name} comes with a spread, but a rule limits it"

    # A weight or a price is often what is maximised, so its rival must be a gain by name.
    is_sure = rival.sense == "gain" or not title.quantity & {"weight", "price"}
    is_free = not other.is_ruled or rival.sense in ("cost", "gain")
    if best.opposes_the_sense and is_sure and is_free:
        if options.maximise:
            return f"{best.name} is a cost, and would be maximised"
        if other.is_known and not other.is_ruled:
            flag = setting("maximise", True)
            return f"{best.name} is a gain, and would be minimised without {flag}"

    is_settled = best.is_called_the_mean or best.is_ruled != other.is_ruled
    # Almost any quantity may be minimised, but what is maximised beside a gain is a gain too.
    is_settled |= title.sense == "gain" != rival.sense and (other.is_known or best.has_the_sense)
    if not is_settled and best.own_spreads and other.own_spreads - best.own_spreads:
        return "each has a spread of its own"

    # A plainer title, as `price` is beside `duration`, does not say which the user wants.
    if best.reason_against(other) not in (_NAMES_MORE, _IS_PLAINER):
        return None
    is_settled = best.at + 1 in best.spreads or title.role == "mean" != rival.role
    if rival.role == "amount" and not other.spreads and not options.maximise:
        # These are the very words for what is minimised, so a warning of the other will do.
        is_settled |= title.quantity == {"cost"}
        is_settled |= title.quantity == {"weight"} and options.wants_edges
    return None if is_settled else "nothing in the table tells which"


def _choosing(column: Candidate, has_spread: bool) -> str:
    """The settings that make this column the mean."""
    options, way = column.columns.options, column.columns.naming({"mean": column.at})
    if has_spread or options.wants_one_cost or options.samples:
        return way
    return f"{way} {setting('cv', 0.1)} (for a deviation of 10 %)"


def _refusal(best: Candidate, other: Candidate, seen: str) -> InputError:
    columns = best.columns
    first, second = sorted((best, other), key=lambda each: each.at)
    spreads = set(other.spreads) - (best.own_spreads if best.is_ruled else set())
    ways = [_choosing(each, each is best or bool(spreads)) for each in (first, second)]
    lacks_spread = not spreads and columns.options.cv is None and not columns.options.samples
    cause = f"{first.name} and {second.name} could both be the mean of the objective: {seen}"
    advice = f"choose with {one_of(ways)}"
    if lacks_spread and best.is_ruled and best.own_spreads:
        advice += f" (or add 'at 95%' to the rule, which makes {other.name} a certain objective)"
    return columns.error(f"{cause}; {advice}")


def _warn_of_doubt(best: Candidate, others: list[Candidate], *, has_spreads: bool) -> None:
    columns, options, title = best.columns, best.columns.options, best.title
    free = [other for other in others if not other.is_ruled]
    rivals = [other for other in free if other.is_known and not options.maximise]
    rivals += [other for other in free if other.own_spreads and not other.is_known]
    is_gain = title.sense == "gain" and title.quantity != {"value"}
    took = f"took {best.name} for the mean"
    if not best.is_known and (has_spreads or others):
        columns.warn(f"{took}; {setting('columns', 'mean=NAME')} names another")
    elif is_gain and not options.maximise and options.wants_items:
        advice = f"if more is better, give {setting('maximise', True)}"
        columns.warn(f"{best.name} is read as a cost; {advice}")
    elif rivals and title.role != "mean":
        columns.warn(
            f"{took}; for {rivals[0].name}, give {_choosing(rivals[0], bool(rivals[0].spreads))}"
        )
