"""Choose items so that each row is covered by a chosen one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base.errors import counted, quoted
from ..graphs import distinct_sorted
from ..labels import NumberLabels, in_order
from .declaration import Content, Fit, Instance, LoadOptions, ProblemKind


class CoverData(NamedTuple):
    """Row `i` is covered by the items `row_items[row_starts[i] : row_starts[i + 1]]`, rising."""

    row_labels: NDArray[Any]
    """Text, or whole numbers where all labels are."""
    row_starts: NDArray[np.int64]
    row_items: NDArray[np.int32]

    @classmethod
    def within(cls, data: Mapping[str, NDArray[Any]]) -> "CoverData | None":
        return cls(*(data[name] for name in cls._fields)) if "row_items" in data else None

    @property
    def entry_rows(self) -> NDArray[np.int64]:
        """The row of each entry of `row_items`."""
        return np.repeat(np.arange(len(self.row_labels)), np.diff(self.row_starts))


def cover_data(
    row_labels: Sequence[str], rows: NDArray[Any], items: NDArray[Any]
) -> dict[str, NDArray[Any]]:
    """The data of a cover in which `items[i]` covers `rows[i]`, the same in whatever order."""
    if isinstance(row_labels, NumberLabels):
        labels = row_labels.numbers
    else:
        ordered, places = in_order(row_labels)
        labels, rows = np.array(ordered, np.str_), places[rows]
        if all(
            label.isascii() and label.isdigit() and len(label) < 19 and label == str(int(label))
            for label in ordered
        ):
            labels = labels.astype(np.int64)
    keys = distinct_sorted(rows.astype(np.int64) << 32 | items)
    starts = np.searchsorted(keys >> 32, np.arange(len(labels) + 1)).astype(np.int64)
    return CoverData(labels, starts, (keys & 0xFFFFFFFF).astype(np.int32))._asdict()


class SetCoverKind(ProblemKind):
    example = "cover-10"

    def fit(self, content: Content, options: LoadOptions, costs_on_edges: bool) -> Fit:
        return Fit.BY_DATA if CoverData.within(content.data) else Fit.NONE

    def prepared(self, content: Content, options: LoadOptions) -> Content:
        if (cover := CoverData.within(content.data)) is None:
            cause = (
                "a set cover needs a table with a covers column, or a file of OR-Library or PACE"
            )
            raise content.error(cause)
        return replace(content, data=cover._asdict())

    def fields(self, content: Content, options: LoadOptions) -> dict[str, Any]:
        return {"data": content.data}

    def check(self, instance: Instance) -> None:
        cover = CoverData.within(instance.data)
        if cover is None or not is_sparse(
            cover.row_starts, cover.row_items, len(cover.row_labels), instance.size
        ):
            raise instance.error("the rows of the cover are missing or malformed")
        if len(cover.row_labels) == 0:
            raise instance.error("there is no row to cover")
        usable = cover.entry_rows[instance.allowed[cover.row_items]]
        if len(bare := np.flatnonzero(np.bincount(usable, minlength=len(cover.row_labels)) == 0)):
            row = quoted(str(cover.row_labels[bare[0]]))
            is_empty = not np.diff(cover.row_starts)[bare[0]]
            whom = "no item" if is_empty else "only excluded items"
            raise instance.error(f"the row {row} is covered by {whom}, so there is no cover")

    def as_columns(self, instance: Instance) -> tuple[dict[str, Any], dict[str, Any]]:
        cover = CoverData(**instance.data)
        rows: list[list[str]] = [[] for _ in range(instance.size)]
        for row, item in zip(
            cover.row_labels[cover.entry_rows].tolist(), cover.row_items.tolist(), strict=True
        ):
            rows[item].append(str(row))
        # The last semicolon keeps a single name with spaces whole.
        return {"covers": ["".join(f"{row};" for row in own) for own in rows]}, {}

    def task(self, instance: Instance) -> str:
        return f"{self.noun}s that cover every row"

    def title(self, instance: Instance) -> str:
        return f"{instance.problem}, {counted(len(instance.data['row_labels']), 'row')}"


def is_sparse(starts: NDArray[Any], indices: NDArray[Any], rows: int, columns: int) -> bool:
    """Whether these are the rows of a sparse matrix. Kernels check no bounds, so this must."""
    return (
        starts.dtype.kind == indices.dtype.kind == "i"
        and starts.shape == (rows + 1,)
        and indices.shape == (starts[-1],)
        and starts[0] == 0
        and bool((np.diff(starts) >= 0).all() and ((indices >= 0) & (indices < columns)).all())
    )


DECLARATION = SetCoverKind()
