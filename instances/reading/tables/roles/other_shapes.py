"""Tables whose rows are not elements, and the option or the change that makes them readable."""

from ....base.errors import quoted
from ....base.spelling import setting
from ....model.load_options import HISTORY, ROWS
from ...costs.columns import Columns, listed
from ...costs.titles import LABEL_NAMES, SPREADS, key_of, title_of, words_of
from .header_rules import end_columns, paired_columns
from .occasions import is_occasion


def history_hint() -> str:
    advice = setting("samples", HISTORY)
    return f"if each row is an occasion and each column an element, give {advice}"


def check_is_no_history(columns: Columns) -> None:
    """Refuse dates beside numbers whose titles give no costs. `COST` and `MU` are stocks too."""
    options, others = columns.options, range(1, len(columns.names))
    if options.samples or options.weights or options.wants_one_cost or len(others) < 2:
        return
    labels = [at for at in others if key_of(columns.names[at]) in LABEL_NAMES]
    labels += end_columns(columns.names) or paired_columns(columns.names) or ()
    # Stocks called S1 and S2 look like the ends of edges, but nodes are not fractions.
    has_names = any(at not in columns.numeric or columns.first_cell(at).isdigit() for at in labels)
    if has_names or not is_occasion(columns, 0) or 2 * len(columns.numeric) <= len(others):
        return
    roles = [role for at in others if (role := columns.titles[at].role)]
    has_covers = any(words_of(name)[:1] == ["covers"] for name in columns.names)
    if 2 * len(roles) <= len(others) and not {*roles} & {*SPREADS, "likely"} and not has_covers:
        cause = f"there are no columns of means and spreads among {listed(columns.names)}"
        advice = f"or name the columns with {setting('columns', 'mean=NAME,std=NAME')}"
        raise columns.error(f"{cause}; {history_hint()}, {advice}")


def check_is_not_turned(columns: Columns) -> None:
    """pandas' `describe()` has a row for each statistic, and a column for each element."""
    titles = [title_of(row[0]) for row in columns.first_rows[:3]]
    roles = {title.role for title in titles if title.is_exact}
    has_spread = any(title.role in SPREADS for title in columns.titles)
    if "mean" in roles and roles & set(SPREADS) and not has_spread:
        cause = "the means and spreads are in rows, and each element must have a row"
        raise columns.error(f"{cause}; transpose the table, as .T does in pandas")


def quote_fields(titles: list[str]) -> list[str]:
    """The fields of a stock's quote that the titles name. `LOW` and `OPEN` are stocks too."""
    words = {word for title in titles for word in words_of(title)}
    fields = [word for word in ("close", "open", "high", "low", "volume") if word in words]
    return [word.title() for word in fields if "close" in fields]


def check_is_not_long(
    columns: Columns, elements: list[int], texts: list[int], occasions: dict[int, list[str]]
) -> None:
    """Refuse repeated occasions beside a column of names: a history has one row for each.

    `texts` are the columns that are neither elements nor `occasions`.
    """
    has_costs = len(elements) == 1 or any(columns.titles[at].role for at in elements)
    has_costs |= len(quote_fields([columns.names[at] for at in elements])) > 1
    firsts = [at for at in occasions if has_costs and at not in columns.numeric]
    for at in (at for at in (*texts, *firsts) if not is_occasion(columns, at)):
        others = [cells for other, cells in occasions.items() if other != at]
        rows = list(zip(*(others or occasions.values()), strict=True))
        if len(set(rows)) < len(rows) and all(any(row[at : at + 1]) for row in columns.first_rows):
            raise columns.error(
                f"the occasions repeat, so {quoted(columns.names[at])} seems to name the elements; "
                f"give {setting('samples', ROWS)} and {setting('correlated', True)}"
            )
