"""What a table's reader tells the user: each column's role, and unused columns that matter."""

from ...base.errors import quoted
from ...base.spelling import setting
from ...model.load_options import HISTORY, ROWS
from ...model.reading import Reading, SourceRows
from ..costs.titles import SPREADS, key_of, words_of
from ..costs.units import is_known, unit_of
from .layout import NAME_JOINT, Layout, is_index
from .table import InputTable

_DOUBT = {
    *("err", "error", "se", "sem", "stderr", "uncertainty", "risk", "spread", "range", "ci"),
    *("tolerance", "min", "max", "low", "high", "p10", "p90", "p95", "sd", "std"),
}


def reading_of(layout: Layout) -> Reading:
    """The columns' roles, without the rows, which go with the costs where there are edges."""
    rules, names, samples = layout.rules, layout.header.names, layout.columns.options.samples
    labels = [] if samples == HISTORY else layout.labels
    roles = dict(zip(("u", "v") if len(labels) == 2 else ("item",), labels, strict=False))
    roles |= layout.costs
    for role, at in (("covers", layout.covers), ("directed", layout.direction)):
        roles |= {} if at is None else {role: at}
    roles |= {f"rule {name}": at for name, at in rules.totals.items()}
    roles |= {
        f"deviation {name}": at
        for name, (_, at) in rules.spreads.items()
        if name in rules.uncertain
    }
    roles |= {f"per {name}": at for name, at in rules.groups.items()}
    columns = {role: layout.title(at) for role, at in roles.items()}
    if layout.name_parts:
        columns["item"] = NAME_JOINT.join(map(layout.title, layout.name_parts))
    if layout.samples:
        columns[HISTORY if samples == HISTORY else "samples"] = _spans(layout, layout.samples)
    if layout.occasions:
        columns["occasion"] = " and ".join(map(layout.title, layout.occasions))
    used = {*roles.values(), *layout.samples, *layout.occasions}
    unused = [
        at
        for at, name in enumerate(names)
        if at not in used and (name or (at in layout.columns.numeric and not is_index(names, at)))
    ]
    _warn_of_spreads(layout, unused)
    for at in unused:
        if layout.numbers and key_of(names[at]) in ("unit", "units", "currency", "einheit"):
            units = {unit_of([cell.casefold()]) for cell in layout.columns.sample(at) if cell}
            if len(units) > 1 and all(map(is_known, units)):
                cause = f"the rows differ in {quoted(names[at])}, and are added as they stand"
                layout.columns.warn(f"{cause}; if their costs differ in it, convert them")
    return Reading(
        columns=columns,
        unused_columns=tuple(map(layout.title, unused)),
        reasons=layout.reasons,
    )


def rows_of(table: InputTable) -> tuple[SourceRows, ...]:
    """The user's cells. Rows of observations keep only the columns in which an element's agree."""
    layout, samples = table.layout, table.document.options.samples
    places = layout.of_each_element if samples == ROWS else range(len(layout.header.names))
    titles: dict[str, int] = {}
    for at in places:
        if (layout.name_parts or at not in layout.labels) and (
            layout.header.names[at] or at in layout.numbers
        ):
            title = layout.title(at)
            titles[f"{title} ({at + 1})" if title in titles else title] = at
    if samples == HISTORY or not titles:
        return ()
    text = frame.text() if (frame := table.document.frame) else table.document.text
    return (SourceRows(text, layout.header.delimiter, titles, table.lines),)


def _spans(layout: Layout, places: list[int]) -> str:
    """The columns as the option `samples` takes them: `mon:fri,sun`."""
    among = set(places)
    firsts, lasts = ([at for at in places if at + step not in among] for step in (-1, 1))
    return ",".join(
        ":".join(map(layout.title, sorted({first, last})))
        for first, last in zip(firsts, lasts, strict=True)
    )


def _warn_of_spreads(layout: Layout, unused: list[int]) -> None:
    """Warn of an unused column that seems to say how uncertain a used column is."""
    columns, names = layout.columns, layout.header.names
    bare = {at for name, at in layout.rules.totals.items() if name not in layout.rules.spreads}
    if "mean" in layout.costs and not layout.costs.keys() & set(SPREADS):
        bare.add(layout.costs["mean"])
    for at in sorted({*unused} & {*columns.numeric} - {*layout.rules.numbers}):
        words, is_spread = set(words_of(names[at])), columns.titles[at].role in SPREADS
        for used in sorted(bare):
            own = set(words_of(names[used]))
            is_doubt = own and own <= words and ((words - own) & _DOUBT or "±" in names[at])
            is_of_mean = used == layout.costs.get("mean")
            if not is_doubt and not (is_spread and is_of_mean and columns.is_spread_of(at, used)):
                continue
            if is_of_mean and columns.options.samples:
                advice = "the deviation comes from the observations alone"
            elif is_of_mean:
                advice = f"if it is the deviation, give {setting('columns', f'std={at + 1}')}"
            else:
                advice = f"if it is the deviation, call it {quoted(f'{names[used]}_sd')}"
            cause = f"{quoted(names[at])} is unused, though it seems to be a spread of"
            columns.warn(f"{cause} {quoted(names[used])}; {advice}")
