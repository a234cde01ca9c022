"""Which columns name the items, or the two ends of each edge."""

from ....base.errors import quoted
from ....base.spelling import setting
from ....model.load_options import ROWS
from ....model.rules import parsed_rule
from ...costs.columns import Columns, Conclusion, listed
from ...costs.titles import LABEL_NAMES, REMARKS, SPREADS, key_of, words_of
from .header_rules import end_columns, paired_columns
from .occasions import is_occasion

Labels = Conclusion[list[int]]
"""Two columns for edges, one for nodes or items, or none."""

_COUNTS = {"count", "n", "size", "samples", "observations", "25", "50", "75", "median"}
"""What a summary of observations has beside their mean and deviation."""


_NO_NAMES: Labels = Conclusion([], "no column has names")


def titled_labels(
    columns: Columns, asked: dict[str, int], free: list[int], *, is_weights: bool
) -> Labels:
    """The columns of names as their titles tell them, before the costs are chosen."""
    if ("u" in asked) != ("v" in asked):
        raise columns.error(f"{setting('columns')} must name both u and v, or neither")
    options, texts = columns.options, [at for at in free if at not in columns.numeric]
    keys = {at: key_of(columns.names[at]) for at in free}
    named = [at for name in LABEL_NAMES for at in free if keys[at] == name]
    is_counter = named and keys[named[0]] == "id" and named[0] not in texts
    if options.samples == ROWS and texts and is_counter:
        named = named[1:]  # That column numbers the observations.
    label = asked.get("label", named[0] if named else None)
    ends = (asked["u"], asked["v"]) if "u" in asked else None
    if not ends and "label" not in asked:
        names = [name if at in keys else "" for at, name in enumerate(columns.names)]
        plain = ["" if columns.titles[at].role else name for at, name in enumerate(names)]
        ends = end_columns(names) or (paired_columns(plain) if label is None else None)

    if label is not None and (not ends or options.wants_items):
        return Conclusion([label], "it was asked for" if "label" in asked else "its title says so")
    if not ends:
        return _NO_NAMES
    if options.says_items and not is_weights:
        if others := [at for at in texts if at not in ends and columns.names[at]]:
            reason = "items were asked for, and it is the first column of other text"
            return Conclusion(others[:1], reason)
        raise columns.error(
            f"items were asked for, but none of {listed(columns.names)} names them; add a column "
            f"called item, or choose one with {setting('columns', 'item=NAME')}"
        )
    could_be_items = label is not None and key_of(columns.names[label]).startswith("item")
    has_costs = any(title.role in ("mean", *SPREADS, "likely") for title in columns.titles)
    if could_be_items and has_costs and options.problem is None and not options.wants_edges:
        either = f"{setting('k')}, or {setting('problem', 'spanning-tree')}"
        raise columns.error(f"these rows could be items or edges; give {either}")
    return Conclusion(list(ends), "they were asked for" if "u" in asked else "their titles say so")


def other_labels(columns: Columns, places: list[int]) -> Labels:
    """The columns of names under a title that we do not know, such as `Project`, or under none."""
    names, numeric = columns.names, columns.numeric
    # Numbers such as profits name nothing.
    amounts = {at for at in numeric if columns.titles[at].role or key_of(names[at]) in _COUNTS}
    titled = [at for at in places if names[at] and at not in amounts]
    if columns.options.samples == ROWS:
        of_rows = {at for at in titled if "id" in words_of(names[at]) or is_occasion(columns, at)}
        titled = [at for at in titled if at not in of_rows] or titled
    if len(titled) > 1 and columns.options.wants_edges:
        if len(titled) > 2:
            ends = " and ".join(quoted(names[at]) for at in titled[:2])
            columns.warn(f"took {ends} for the ends; {setting('columns', 'u=NAME,v=NAME')} chooses")
        return Conclusion(titled[:2], "edges were asked for, and they are the first other columns")
    is_nameless = 0 in places and not names[0]
    # Names are likelier to be text without a title than numbers with one.
    is_text = is_nameless and 0 not in numeric and columns.first_cell(0)
    if is_text and not is_occasion(columns, 0) and all(at in numeric for at in titled):
        return Conclusion([0], "it is the only column of text")
    if titled:
        return _first_titled(columns, titled)
    if is_nameless:
        return Conclusion([0], "it comes first and has no title, as pandas writes an index")
    return _NO_NAMES


def _first_titled(columns: Columns, titled: list[int]) -> Labels:
    first, *others = titled
    if columns.options.says_items and columns.options.samples != ROWS:
        # The cells of a region or a category repeat, so they cannot name items.
        repeating = {at for at in titled if len({*columns.sample(at)}) < len(columns.sample(at))}
        others = [at for at in others if at not in repeating]
        texts = [at for at in others if at not in columns.numeric and not is_occasion(columns, at)]
        texts = [at for at in texts if key_of(columns.names[at]) not in REMARKS]
        is_grouped = any(parsed_rule(text).per for text in columns.options.require)
        if texts and not is_grouped and first in repeating:
            cause = f"took the names from {quoted(columns.names[texts[0]])}"
            columns.warn(f"{cause}, since those under {quoted(columns.names[first])} repeat")
            return Conclusion(texts[:1], "it is the first column of text that does not repeat")
    if rivals := [at for at in others if at not in columns.numeric or first in columns.numeric]:
        if columns.options.samples == ROWS:
            cause = f"any of {listed([columns.names[at] for at in titled])} could name the items"
            raise columns.error(f"{cause}; choose with {setting('columns', 'item=NAME')}")
        rival = rivals[0]
        advice = f"for {quoted(columns.names[rival])}, give {columns.naming({'item': rival})}"
        if not columns.options.says_items:
            advice += f", or for edges {columns.naming({'u': first, 'v': rival})}"
        columns.warn(f"took the names from {quoted(columns.names[first])}; {advice}")
    return Conclusion([first], "it is the first column that holds no cost")
