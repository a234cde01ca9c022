"""The members as a table that sorts by any column."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...output.numbers import amount_text
from ...plotting.lines import Line, SpanColumn, first_that_fits, glyphs, span
from .scene import Scene


class MemberColumn(NamedTuple):
    heading: str
    values: Callable[[NDArray[np.intp]], ArrayLike]
    """The column's numbers for some members. NaN is shown as a dash, and sorted last."""


def member_columns(scene: Scene) -> list[MemberColumn]:
    snapshot, contender, objective = scene.snapshot, scene.contender, scene.objective
    means, variances = contender.points
    heights = np.sqrt(variances) if scene.shows_deviation else variances

    def scores(members: NDArray[np.intp]) -> ArrayLike:
        points = zip(means[members].tolist(), variances[members].tolist(), strict=True)
        values = [objective.value(point, scene.score) for point in points]
        return np.where(snapshot.violations[members] > 0, np.nan, values)

    layers = np.where((contender.layers > 0) & scene.has_layers, contender.layers, np.nan)
    return [
        MemberColumn("member", lambda members: members + 1),
        *[MemberColumn(objective.layer_noun, layers.take)] * (not scene.has_one_axis),
        *map(MemberColumn, scene.axis_names, (means.take, heights.take)),
        *[MemberColumn(scene.at_score, scores)] * scene.has_sums,
        MemberColumn("chosen", snapshot.members.sizes.take),
        MemberColumn("violation", snapshot.violations.take),
    ]


def sorted_members(scene: Scene) -> NDArray[np.intp]:
    columns, (index, is_descending) = member_columns(scene), divmod(scene.sorting, 2)
    values = np.asarray(columns[index].values(np.arange(scene.snapshot.population_size)))
    return np.argsort(-values if is_descending else values, kind="stable")


def member_table(scene: Scene, members: NDArray[np.intp], width: int) -> list[Line]:
    """A heading and these members' rows. Where not all columns fit, the sorted one stays."""
    index, is_descending = divmod(scene.sorting, 2)
    columns = []
    for place, column in enumerate(member_columns(scene)):
        mark = glyphs("↑↓"[is_descending]) if place == index else " "
        values = np.asarray(column.values(members)).tolist()
        cells = [span("–" if np.isnan(value) else amount_text(value)) for value in values]
        heading = span(mark + column.heading, "title" if place == index else "dim")
        columns.append(SpanColumn([heading, *cells]))
    options = (
        [column for place, column in enumerate(columns) if place < count or place == index]
        for count in range(len(columns), 0, -1)
    )
    return first_that_fits(options, width)


def sorting_by(scene: Scene, heading: str) -> int:
    """The order after a click on this cell of the heading. A second click turns it round."""
    names = [span(each.heading)[0] for each in member_columns(scene)]
    index = names.index(max(filter(heading.endswith, names), key=len))
    return 2 * index + (scene.sorting == 2 * index)
