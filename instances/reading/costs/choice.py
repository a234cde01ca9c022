"""Which of some titled columns hold the costs."""

from collections.abc import Collection

from ...base.errors import InputError, one_of, quoted
from ...base.spelling import setting
from ..intent import wants_direction, wants_items, wants_one_cost
from .columns import Columns, columns_advice, listed
from .titles import COST_ROLES, SPREADS, THREE_POINTS, Title, title_of

_QUANTITIES = ("cost", "gain", "amount")


def cost_roles(
    columns: Columns,
    asked: dict[str, int],
    free: Collection[int],
    *,
    ruled: Collection[int] = (),
    of_graph: bool,
) -> dict[str, int]:
    """The column of each cost role, among the `free` ones. `ruled` are those that rules name.

    A graph is an instance without costs too, so a lone number in it is a cost only on request.
    """
    options, titles = columns.options, columns.titles
    roles = {role: at for role, at in asked.items() if role in COST_ROLES}
    if roles.keys() & set(THREE_POINTS):
        if roles.keys() != set(THREE_POINTS):
            cause = f"{setting('columns')} must name min, likely and max, and no other cost"
            raise columns.error(cause)
        return roles
    usable = [at for at in free if at in columns.numeric or titles[at].is_exact]
    own = [at for at in usable if titles[at].role in SPREADS]
    means = [at for at in usable if at not in own]
    has_asked_spread = bool(roles.keys() & set(SPREADS))
    spreads = [] if has_asked_spread or options.samples else own
    if "mean" not in roles:
        known = [at for at in means if titles[at].role in ("mean", *_QUANTITIES)]
        has_spread = has_asked_spread or bool(spreads)
        is_settled = known and (has_spread or wants_one_cost(options))
        if not roles and not is_settled and (points := _three_points(columns, means)):
            return points
        if of_graph and not wants_one_cost(options) and not has_asked_spread:
            # A route on random costs is never what the owner of a column of times is after.
            is_wanted = has_spread or (wants_direction(options) and not options.weights)
            means = [at for at in known if is_wanted or titles[at][:2] == ("mean", True)]
        if means:
            roles["mean"] = _mean(columns, means, spreads, ruled)
    if "mean" not in roles:
        spreads = [at for at in spreads if titles[at].is_exact or not of_graph]
    return roles | _spreads(columns, roles.get("mean"), spreads)


def _three_points(columns: Columns, candidates: list[int]) -> dict[str, int]:
    titles = columns.titles
    found = {role: [at for at in candidates if titles[at].role == role] for role in THREE_POINTS}
    if not all(found.values()):
        return {}
    if len(found["likely"]) > 1:
        example = setting("columns", "min=NAME,likely=NAME,max=NAME")
        raise columns.error(f"there are several three-point estimates; choose one with {example}")
    likely = titles[found["likely"][0]]
    for role, places in found.items():
        found[role] = [at for at in places if _agree(titles[at], likely)]
        if len(found[role]) != 1:
            return {}
    return {role: places[0] for role, places in found.items()}


def _agree(one: Title, other: Title) -> bool:
    return one.quantity <= other.quantity or other.quantity <= one.quantity


def _mean(
    columns: Columns, candidates: list[int], spreads: list[int], ruled: Collection[int]
) -> int:
    titles, options = columns.titles, columns.options

    def rank(at: int) -> tuple[int, ...]:
        """Lower is likelier."""
        title = titles[at]
        is_mean, is_known = title.role == "mean", title.role in ("mean", *_QUANTITIES)
        is_bare = is_mean and title.quantity <= {"value"}
        has_spread = any(_agree(title, titles[spread]) for spread in spreads)
        return (
            not (is_bare and title.is_exact),
            at not in columns.numeric,
            not has_spread and options.cv is None,
            at in ruled,
            not is_known,
            not is_bare and (title.sense == "gain") != options.maximise,
            not (is_bare or (is_mean and title.sense in ("cost", "gain"))),
            title.role not in ("mean", "cost", "gain") or not (title.sense or is_bare),
            not title.is_exact,
            not is_mean,
        )

    best, *others = sorted(candidates, key=rank)
    name, title = quoted(columns.names[best]), titles[best]
    if others and rank(others[0]) == rank(best):
        if title.role not in ("mean", *_QUANTITIES):
            cause = f"no title among {listed(columns.names)} tells which column is the mean"
            raise columns.error(f"{cause}; {columns_advice()}")
        raise _ambiguity(columns, "mean", best, others[0])
    rivals = [at for at in others if at not in ruled and titles[at].role in ("mean", *_QUANTITIES)]
    is_gain = title.sense == "gain" and title.quantity != {"value"}
    if title.role not in ("mean", *_QUANTITIES) and (spreads or others):
        columns.warn(f"took {name} for the mean; {setting('columns', 'mean=NAME')} names another")
    elif is_gain and not options.maximise and wants_items(options):
        columns.warn(
            f"{name} is read as a cost; if more is better, give {setting('maximise', True)}"
        )
    elif rivals and title.role != "mean" and not options.maximise:
        rival = quoted(columns.names[rivals[0]])
        columns.warn(
            f"took {name} for the mean; for {rival}, give {columns.naming({'mean': rivals[0]})}"
        )
    return best


def _spreads(columns: Columns, mean: int | None, candidates: list[int]) -> dict[str, int]:
    titles = columns.titles
    own = title_of("") if mean is None else titles[mean]
    fitting = [
        at for at in candidates if _agree(titles[at], own) or (titles[at].is_exact and own.is_exact)
    ]
    if candidates and mean is not None and not fitting and columns.options.cv is None:
        both = f"{quoted(columns.names[mean])} and {quoted(columns.names[candidates[0]])}"
        pair = columns.naming({"mean": mean, str(titles[candidates[0]].role): candidates[0]})
        raise columns.error(f"{both} seem to measure different things; if they do not, give {pair}")

    def rank(at: int) -> tuple[bool, ...]:
        return titles[at].quantity != own.quantity, not titles[at].is_exact, titles[at].role == "cv"

    roles: dict[str, int] = {}
    for at in fitting:
        if rank(at) == min(map(rank, fitting)):
            role = str(titles[at].role)
            if (first := roles.setdefault(role, at)) != at:
                raise _ambiguity(columns, role, first, at)
    return roles


def _ambiguity(columns: Columns, role: str, one: int, other: int) -> InputError:
    both = f"{quoted(columns.names[one])} and {quoted(columns.names[other])}"
    choices = one_of(columns.naming({role: at}) for at in (one, other))
    return columns.error(f"{both} could both be the {role}; choose with {choices}")
