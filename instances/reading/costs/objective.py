"""Which of several columns of numbers is the mean of the objective."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import NamedTuple

from ...base.errors import InputError, one_of, quoted
from ...base.spelling import setting
from ...model.rules import parsed_rule
from ..findings import Conclusion
from .columns import Columns, columns_advice, listed
from .titles import MEANS, THREE_POINTS, Title, words_of

_NO_OBJECTIVES = {
    *("id", "no", "nr", "number", "code", "zip", "index", "count", "n", "year", "date", "rank"),
    *("lat", "lng", "lon", "latitude", "longitude", "25", "50", "75", "median"),
    *("day", "hour", "week", "month"),
}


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
        return _holds_numbers(self) and bool(self.words) and is_meant and not self.opposes_the_sense

    @property
    def words(self) -> list[str]:
        return words_of(self.columns.names[self.at])

    @property
    def own_spreads(self) -> set[int]:
        """The spreads that are named after this column."""
        return self.columns.spreads_named_after(self.at).keys() & set(self.spreads)


class Preference(NamedTuple):
    holds: Callable[[Candidate], bool]
    reason: str


def _is_called_the_mean(column: Candidate) -> bool:
    return column.is_bare_mean and column.title.is_exact


def _holds_numbers(column: Candidate) -> bool:
    return column.at in column.columns.numeric


def _has_a_spread(column: Candidate) -> bool:
    return bool(column.spreads) or column.columns.options.cv is not None


def _suits_the_sense(column: Candidate) -> bool:
    return column.is_bare_mean or (column.title.sense == "gain") == column.columns.options.maximise


def _is_a_mean_cost_or_gain(column: Candidate) -> bool:
    title = column.title
    return column.is_bare_mean or (title.role == "mean" and title.sense in ("cost", "gain"))


def _is_more_than_an_amount(column: Candidate) -> bool:
    title = column.title
    return title.role in ("mean", "cost", "gain") and bool(title.sense or column.is_bare_mean)


def is_exact(column: Candidate) -> bool:
    return column.title.is_exact


_PREFERENCES = (
    Preference(_is_called_the_mean, "it is called the mean"),
    Preference(_holds_numbers, "it holds numbers"),
    Preference(_has_a_spread, "it has a spread"),
    Preference(lambda column: not column.is_ruled, "no rule limits it"),
    Preference(lambda column: column.is_known, "its title names a cost, a gain or an amount"),
    Preference(_suits_the_sense, "gains are maximised and costs minimised"),
    Preference(_is_a_mean_cost_or_gain, "its title names a mean"),
    Preference(_is_more_than_an_amount, "its title names a cost or a gain"),
    Preference(is_exact, "its title is the plainer one"),
    Preference(lambda column: column.title.role == "mean", "its title names a mean"),
)
"""The first preference that holds for just one of two columns decides between them."""


def _deciding_between(best: Candidate, other: Candidate) -> Preference | None:
    return next((each for each in _PREFERENCES if each.holds(best) != each.holds(other)), None)


def objective_among(
    columns: Columns, places: list[int], spreads: list[int], ruled: Collection[int]
) -> Conclusion[int]:
    among = set(spreads)
    candidates = [
        Candidate(columns, at, columns.spreads_of(at, among), at in ruled) for at in places
    ]
    free = [each for each in candidates if each.is_plausible and not each.is_ruled]
    has_uncertain_rule = any(parsed_rule(text).at is not None for text in columns.options.require)
    if free and has_uncertain_rule:
        # Beside an uncertain rule the objective needs no spread, so a spread is no sign of it.
        candidates = free
    best, *others = sorted(candidates, key=lambda c: [not p.holds(c) for p in _PREFERENCES])
    reason = "no other column could be"
    if others:
        if (deciding := _deciding_between(best, others[0])) is None:
            if not best.is_known:
                cause = f"no title among {listed(columns.names)} tells which column is the mean"
                raise columns.error(f"{cause}; {columns_advice()}")
            raise columns.ambiguity("mean", best.at, others[0].at)
        reason = deciding.reason
    for other in filter(lambda each: each.is_plausible, others):
        for doubt in _DOUBTS:
            if seen := doubt(best, other):
                raise _refusal(best, other, seen)
    if has_uncertain_rule and best.is_ruled:
        _check_for_a_free_gain(best, others)
    _warn_of_doubt(best, others, has_spreads=bool(spreads))
    return Conclusion(best.at, reason)


def _check_for_a_free_gain(best: Candidate, others: list[Candidate]) -> None:
    """A knapsack without `maximise` would minimise the very spend that its rule limits."""
    columns = best.columns
    gains = [each for each in others if each.title.sense == "gain" and not each.is_ruled]
    if gains and not columns.options.maximise and not _is_called_the_mean(best):
        raise columns.error(
            f"{gains[0].name} and {best.name} could both be the mean of the objective; give "
            f"{setting('maximise', True)} for the most {gains[0].name}, or "
            f"{columns.naming({'mean': best.at})} for the least {best.name}"
        )


def _limited_beside_a_free_column(best: Candidate, other: Candidate) -> str | None:
    is_settled = _is_called_the_mean(best) and (not other.has_the_sense or "weight" in other.words)
    if best.is_ruled and not other.is_ruled and not is_settled:
        return f"{best.name} comes with a spread, but a rule limits it"
    return None


def _against_the_sense(best: Candidate, other: Candidate) -> str | None:
    # A weight or a price is often what is maximised, so its rival must be a gain by name.
    is_sure = other.title.sense == "gain" or not best.title.quantity & {"weight", "price"}
    is_free = not other.is_ruled or other.title.sense in ("cost", "gain")
    if not (best.opposes_the_sense and is_sure and is_free):
        return None
    if best.columns.options.maximise:
        return f"{best.name} is a cost, and would be maximised"
    if other.is_known and not other.is_ruled:
        return f"{best.name} is a gain, and would be minimised without {setting('maximise', True)}"
    return None


def _each_with_its_own_spread(best: Candidate, other: Candidate) -> str | None:
    is_settled = _is_called_the_mean(best) or best.is_ruled != other.is_ruled
    # Almost any quantity may be minimised, but what is maximised beside a gain is a gain too.
    is_settled |= best.title.sense == "gain" != other.title.sense and (
        other.is_known or best.has_the_sense
    )
    if not is_settled and best.own_spreads and other.own_spreads - best.own_spreads:
        return "each has a spread of its own"
    return None


def _equally_good_titles(best: Candidate, other: Candidate) -> str | None:
    """A plainer title, as `price` is beside `duration`, does not say which the user wants."""
    deciding = _deciding_between(best, other)
    if not deciding or deciding.holds not in (_is_more_than_an_amount, is_exact):
        return None
    is_settled = best.at + 1 in best.spreads or best.title.role == "mean" != other.title.role
    options = best.columns.options
    if other.title.role == "amount" and not other.spreads and not options.maximise:
        # These are the very words for what is minimised, so a warning of the other will do.
        is_settled |= best.title.quantity == {"cost"}
        is_settled |= best.title.quantity == {"weight"} and options.wants_edges
    return None if is_settled else "nothing in the table tells which"


_DOUBTS = (
    _limited_beside_a_free_column,
    _against_the_sense,
    _each_with_its_own_spread,
    _equally_good_titles,
)
"""Each gives a reason, if there is one, why the preferences are too weak to decide."""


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
