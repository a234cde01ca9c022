"""From the labels of a matrix to the elements of an instance."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...base.csv_writing import cell_text
from ...base.errors import located, quoted
from ...model.content import Content
from ...model.instance import Label
from ...model.labels import tidy, without_points
from ...model.reading import Reading

_BETWEEN_ENDS = re.compile(r"->|[,;:–→>-]|\s")
LEFT_OUT = -1
"""The place of an element that the input has and the instance does not."""


@dataclass(frozen=True)
class Elements:
    """An edge is a pair of labels, which a matrix spells as one text such as `A,B` or `A-B`."""

    owner: str
    """The instance's name, for messages."""
    labels: Sequence[Label]
    also_known: Sequence[Label] = ()
    is_directed: bool = False
    reading: Reading = field(default_factory=Reading)

    @classmethod
    def of(cls, content: Content, whole: Content, *, on_edges: bool) -> "Elements":
        def labels(graph: Content) -> Sequence[Label]:
            if not on_edges:
                return graph.labels
            names = list(graph.labels)
            return [(names[u], names[v]) for u, v in graph.pairs.tolist()]

        others = () if whole is content else labels(whole)
        is_directed = bool(content.data.get("directed"))
        return cls(content.name, labels(content), others, is_directed, content.reading)

    def __len__(self) -> int:
        return len(self.labels)

    def name(self, element: int) -> str:
        label = self.labels[int(element)]
        return quoted(label if isinstance(label, str) else " - ".join(label))

    def places(self, texts: list[str], source: str) -> NDArray[np.int64]:
        """For the rows or the columns of a table. Parallel edges take theirs in order."""
        seen, places = Counter[Hashable](), []
        for text, key in zip(texts, self._keys(texts, source), strict=True):
            candidates = self._places_by_key[key]
            if seen[key] == len(candidates):
                raise located(source, None, f"the label {quoted(text)} is repeated")
            places.append(candidates[seen[key]])
            seen[key] += 1
        return np.array(places, np.int64)

    def places_of_pairs(self, texts: list[str], source: str) -> NDArray[np.int64]:
        """For a column in which labels recur."""
        distinct = list(dict.fromkeys(texts))
        places = {}
        for text, key in zip(distinct, self._keys(distinct, source), strict=True):
            places[text], *parallel = self._places_by_key[key]
            if parallel and places[text] != LEFT_OUT:
                cause = f"{quoted(text)} is one of several parallel edges"
                raise located(source, None, f"{cause}; a square table takes them in order")
        return np.array([places[text] for text in texts], np.int64)

    @cached_property
    def _places_by_key(self) -> dict[Hashable, list[int]]:
        places: dict[Hashable, list[int]] = {}
        for place, label in enumerate(self.labels):
            places.setdefault(self._key(label), []).append(place)
        others = Counter(key for key in map(self._key, self.also_known) if key not in places)
        return places | {key: [LEFT_OUT] * count for key, count in others.items()}

    def _key(self, label: Label) -> Hashable:
        return label if isinstance(label, str) or self.is_directed else frozenset(label)

    def _keys(self, texts: list[str], source: str) -> list[Hashable]:
        tidied = without_points([cell_text(tidy(text)) for text in texts])
        return [self._key_of_text(*each, source) for each in zip(texts, tidied, strict=True)]

    def _key_of_text(self, text: str, tidied: str, source: str) -> Hashable:
        known = self._places_by_key
        if isinstance(self.labels[0], str):
            found, advice = [each for each in (tidied, text) if each in known][:1], ""
        else:
            marks = list(_BETWEEN_ENDS.finditer(tidied))
            readings = [(tidy(tidied[: m.start()]), tidy(tidied[m.end() :])) for m in marks]
            found = list({key for key in map(self._key, readings) if key in known})
            advice = "; name an edge by its ends, as in A,B"
        if len(found) > 1:
            raise located(source, None, f"{quoted(text)} could be several edges{advice}")
        if not found:
            cause = f"the label {quoted(text)} is unknown: {self.owner} has no such element"
            raise located(source, None, cause + advice)
        return found[0]
