"""What the title of a column, or the name of an attribute, says of its numbers."""

import functools
import re
import unicodedata
from typing import NamedTuple

from .units import PERCENT, Unit, is_known, is_unit, unit_of

SPREADS = ("variance", "std", "cv", "percent")
"""`cv` is the deviation as a share of the mean, and `percent` is a hundred times that."""
MEANS = ("mean", "cost", "gain", "amount")
"""The roles of titles that may stand above means."""
THREE_POINTS = ("min", "likely", "max")
COST_ROLES = ("mean", *SPREADS, *THREE_POINTS)
REMARKS = {"note", "notes", "comment", "comments", "remark", "remarks", "description"}
# Names of labels, the most telling first.
LABEL_NAMES = (
    *("item", "node", "vertex", "element", "itemid", "nodeid", "vertexid", "id"),
    *("itemname", "nodename", "name", "label", "items", "nodes", "variable"),
)


def _roles(**names: str) -> dict[str, str]:
    return {name: role for role, listed in names.items() for name in listed.split()}


# A title that is one of these, but for fillers and a unit in brackets, leaves no doubt.
_EXACT = _roles(
    mean="mean means mu μ expected expectation exp ev average avg mittelwert erwartungswert",
    variance="variance variances var sigma2 σ2 sigmasq sigmasquared std2 sd2 varianz",
    std="std sd stdev stddev stdv sigma σ standarddeviation stddeviation standarddev "
    "standardabweichung",
    cost="cost costs weight price",
    gain="value",
)
_FILLERS = {"cost", "costs", "weight", "price", "value", "of", "the"}
_STATISTICS = {name: role for name, role in _EXACT.items() if role in COST_ROLES} | _roles(
    cv="cv rsd coefficientofvariation coeffofvariation variationskoeffizient",
    variance="varianza variância",
    std="deviation dev volatility stabw stdabw écarttype ecarttype desviación desviacion "
    "desviaciónestándar desviacióntípica desviopadrão deviazionestandard",
    mean="ave mittel durchschnitt moyenne moyen media média medio promedio gemiddelde",
    likely="likely mostlikely likeliest mostprobable probable mode ml realistic typical "
    "base basecase nominal bestguess bestestimate wahrscheinlich realistisch",
    max="max maximum pessimistic pess worst worstcase high highest upper pessimistisch",
    min="min minimum optimistic opt best bestcase low lowest lower optimistisch",
)
# Where a title has several, the first counts: `sd_pct_of_mean`, `avg_min`.
_PRECEDENCE = ("cv", "variance", "std", "mean", "likely", "max", "min")
_QUANTITIES = _roles(
    cost="cost costs weight price expense expenses spend loss fee kosten preis coût cout "
    "prix costo coste precio custo",
    gain="profit profits gain gains value values return returns benefit benefits revenue "
    "revenues payoff reward utility income yield npv saving savings margin gewinn nutzen",
    amount="time times duration length distance delay latency effort dauer zeit",
)
_EMPTY_WORDS = {"of", "the", "in", "estimate", "estimated", "est", "sample", "case"}
_RELATIVE = {"rel", "relative", "mean", "avg", "average"}
_OTHER_STATISTICS = {"err", "error", "abs", "absolute", "count", "id"}
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_UNIT_AFTER_NAME = re.compile(
    r".+?(?:[(\[]([^\d()\[\]]+)[)\]]|(?<!\d)_([^\W\d_]{2,})|(?<![\d ]) ?([%‰])| (bps?|pct))"
).fullmatch
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_GLUED = re.compile(r"(mean|avg|stdev|std|sd|var)(.{3,})|(.{3,}?)(mean|avg|stdev|std|sd|var)")


class Title(NamedTuple):
    role: str | None
    """One of `COST_ROLES`; or for a bare quantity `cost`, `gain` or `amount`."""
    is_exact: bool
    quantity: frozenset[str]
    """What is measured: `travel` and `time` in `avg_travel_time_min`."""
    unit: Unit | None

    @property
    def sense(self) -> str | None:
        """`gain`, `cost` or `amount`, where the quantity is one that we know."""
        senses = {_QUANTITIES.get(word) for word in self.quantity}
        return next((sense for sense in ("cost", "gain", "amount") if sense in senses), None)

    @property
    def is_percent(self) -> bool:
        return self.unit is not None and self.unit.measure == PERCENT

    def agrees(self, other: "Title") -> bool:
        """Whether both may measure the same thing, as `travel time` and `sd time` do."""
        return self.quantity <= other.quantity or other.quantity <= self.quantity


def words_of(name: str) -> list[str]:
    """The title's words, without case, punctuation or what is in brackets."""
    return re.findall(r"[^\W_]+", _BRACKETED.sub(" ", _normal(name).casefold()))


def key_of(name: str) -> str:
    """`Std. Dev (EUR)` is `stddev`."""
    return "".join(words_of(name))


def _normal(name: str) -> str:
    return unicodedata.normalize("NFKC", name)


def _tokens(text: str) -> list[str]:
    tokens = []
    text = re.sub(r"basis\W*(points?|punkte)", "bp", _CAMEL_HUMP.sub(" ", text).casefold())
    for word in re.findall(r"[^\W_]+|[%‰$€£¥₹]", text):
        glued = None if word in _STATISTICS else _GLUED.fullmatch(word)
        parts = [part for part in glued.groups() if part] if glued else []
        tokens += parts if any(p in _QUANTITIES or is_unit(p) for p in parts) else [word]
    return tokens


def outer_tokens(name: str) -> list[str]:
    return _tokens(_BRACKETED.sub(" ", _normal(name[:200])))


def unit_after(name: str) -> Unit | None:
    """The unit after an element's name. `BP`, `Macy's (M)` and `Bond 5%` are just names."""
    if not (found := _UNIT_AFTER_NAME(_normal(name[:200]))):
        return None
    unit = unit_of(_tokens(text := found[found.lastindex or 0]))
    return unit if is_known(unit) and not (text.isupper() and len(text) < 3) else None


@functools.lru_cache(2**14)
def title_of(name: str) -> Title:
    """What a title says: its statistic, its quantity and its unit.

    >>> title_of("avg_travel_minutes")[:3]
    ('mean', False, frozenset({'travel'}))
    """
    name = _normal(name[:200])
    outer, inner = _tokens(_BRACKETED.sub(" ", name)), _tokens(" ".join(_BRACKETED.findall(name)))
    role, words = _statistic(outer)
    inner_role, inner_rest = _statistic(inner)
    if role is None and inner_role and (inner_rest or inner_role != "min"):  # `Cost (SD)`
        role, inner = inner_role, inner_rest
    elif inner_role == role:  # `Mean (μ)`
        inner = inner_rest
    if role == "std" and _RELATIVE & {*words, *inner}:
        role = "cv"
        words = [word for word in words if word not in _RELATIVE]
        inner = [word for word in inner if is_unit(word)]
    if role and _OTHER_STATISTICS & set(words):
        return Title(None, False, frozenset(outer), None)
    quantity = frozenset(w.removesuffix("s") if w[:-1] in _QUANTITIES else w for w in words)
    quantity = frozenset(w for w in quantity if not is_unit(w) and w not in _EMPTY_WORDS)
    unit = unit_of([word for word in words if is_unit(word)] + inner)
    plain = words_of(name)
    exact = _EXACT.get("".join(plain)) or _EXACT.get("".join(w for w in plain if w not in _FILLERS))
    title = Title(role, False, quantity, unit)
    is_bare_unit = is_known(unit) and len(name) > 1 and not quantity and not title.is_percent
    role = role or title.sense or ("amount" if is_bare_unit else None)
    return title._replace(role=role, is_exact=exact is not None and exact == role)


def _statistic(words: list[str]) -> tuple[str | None, list[str]]:
    """The statistic that some of the words name, and the other words."""
    found = [
        (_PRECEDENCE.index(role), start - end, start, end)
        for start in range(len(words))
        for end in range(start + 1, min(start + 3, len(words)) + 1)
        if (role := _STATISTICS.get("".join(words[start:end])))
    ]
    if not found:
        return None, words
    rank, _, start, end = min(found)
    return _PRECEDENCE[rank], words[:start] + words[end:]


def spread_named_after(name: str, other: str) -> str | None:
    """The role of a title that is the other title with the word for a spread.

    >>> spread_named_after("SD of spend", "Spend (EUR)"), spread_named_after("sd", "spend")
    ('std', None)
    """
    title, base = title_of(name), title_of(other)
    if base.role in SPREADS:
        return None
    is_linked = title.quantity or base.role == "mean" or (title.unit and title.unit == base.unit)
    if title.role in SPREADS and title.quantity == base.quantity and is_linked:
        return title.role
    words, own = outer_tokens(name), outer_tokens(other)
    role, rest = _statistic([word for word in words if word not in own])
    is_plain = all(is_unit(word) or word in _EMPTY_WORDS for word in rest)
    return role if own and set(own) <= set(words) and role in SPREADS and is_plain else None


def columns_called(text: str, names: list[str]) -> list[int]:
    """The columns that a user means: by the very title, else without case, else without unit."""
    spellings = text, _letters(text), key_of(text), key_of(text)
    found = (
        places.get(each)
        for each, places in zip(spellings, _places(tuple(names)), strict=True)
        if each
    )
    return list(next(filter(None, found), ()))


@functools.lru_cache(16)
def _places(names: tuple[str, ...]) -> list[dict[str, list[int]]]:
    def bare(name: str) -> str:
        return "".join(word for word in words_of(name) if not is_unit(word))

    places: list[dict[str, list[int]]] = [{}, {}, {}, {}]
    for at, name in enumerate(names):
        for own, spelling in zip(places, (str, _letters, key_of, bare), strict=True):
            own.setdefault(spelling(name), []).append(at)
    return places


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", _normal(name).casefold())
