"""What the name of a column or an attribute says about its role."""

import re
import unicodedata

_UNIT = re.compile(r"[(\[]([^()\[\]]*)[)\]]|(%)")
_FILLER = {"cost", "costs", "weight", "price", "value", "of", "the"}
# Names of labels, the most telling first.
LABEL_NAMES = (
    *("item", "node", "vertex", "element", "itemid", "nodeid", "vertexid", "id"),
    *("itemname", "nodename", "name", "label", "items", "nodes"),
)
_NAMES = {
    "mean": "mean means mu μ expected expectation exp ev average avg mittelwert erwartungswert",
    "variance": "variance variances var sigma2 σ2 sigmasq sigmasquared std2 sd2 varianz",
    "std": "std sd stdev stddev stdv sigma σ standarddeviation stddeviation standarddev "
    "standardabweichung",
    # These are a mean only beside a variance; alone, they are just some column.
    "cost": "cost costs weight price value",
    "label": " ".join(LABEL_NAMES),
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
_ENDS = (
    *(("u", "v"), ("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest")),
    *(("source", "destination"), ("origin", "destination"), ("source", "dest"), ("src", "tgt")),
    *(("tail", "head"), ("start", "end"), ("i", "j")),
)
_NODE_WORDS = re.compile(r"node|vertex|endpoint|id")
_ORDINALS = (("1", "2"), ("a", "b"))


def key_of(name: str) -> str:
    """The name without case, punctuation or a unit: `Std. Dev (EUR)` is `stddev`."""
    return "".join(_words(name))


def _words(name: str) -> list[str]:
    name = unicodedata.normalize("NFKC", name).casefold()
    return re.findall(r"[^\W_]+", _UNIT.sub(" ", name))


def role_of(name: str) -> str | None:
    """`mean`, `variance`, `std`, `cost` or `label`, where the name says so."""
    words = _words(name)
    if role := _ROLES.get("".join(words)):
        return role
    role = _ROLES.get("".join(word for word in words if word not in _FILLER))
    return role if role != "label" else None


def unit_of(name: str) -> str:
    """The unit in brackets, spelt the same for a quantity and its square."""
    units = "".join(bracketed or percent for bracketed, percent in _UNIT.findall(name)).casefold()
    return "" if role_of(units) else re.sub(r"squared?|sq\b|[\s^*.²2]", "", units)


def end_columns(names: list[str]) -> tuple[int, int] | None:
    """The two columns that name an edge's ends, such as `from` and `to`, or `node1` and `node2`."""
    keys = [key_of(name) for name in names]
    bare = [_NODE_WORDS.sub("", key) for key in keys]
    for first, second in _ENDS:
        if first in bare and second in bare:
            return bare.index(first), bare.index(second)
    suffixes = [suffix if suffix != key else "" for suffix, key in zip(bare, keys, strict=True)]
    for first, second in _ORDINALS:
        if first in suffixes and second in suffixes:
            return suffixes.index(first), suffixes.index(second)
    return None


def paired_columns(names: list[str]) -> tuple[int, int] | None:
    """Two names that differ as an edge's ends do: `City A` and `City B`, `From site`, `To site`."""
    words = [re.findall(r"[0-9]+|[^0-9 ]+", " ".join(_words(name))) for name in names]
    for first, second in (*_ENDS, *_ORDINALS):
        for at, own in enumerate(words):
            partner = [second if word == first else word for word in own]
            if partner != own and partner in words and own != ["1"]:
                return at, words.index(partner)
    return None
