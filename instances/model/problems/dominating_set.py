"""Choose nodes so that each node is chosen or next to a chosen one."""

import numpy as np
from numpy.typing import NDArray

from .declaration import Content, Fit, Highlights, Instance, LoadOptions, ProblemKind


class DominatingSetKind(ProblemKind):
    noun, example = "node", "random-9-10"
    has_graph = True

    def fit(self, content: Content, options: LoadOptions, costs_on_edges: bool) -> Fit:
        return Fit.USUAL if content.edges is not None and not costs_on_edges else Fit.NONE

    def check(self, instance: Instance) -> None:
        if instance.excluded and len(bare := self.marks(instance, instance.allowed).faulty):
            node = instance.name_of(int(bare[0]))
            raise instance.error(f"the {node} is excluded, and so is each of its neighbours")

    def marks(self, instance: Instance, chosen: NDArray[np.bool_]) -> Highlights:
        dominated, (first, second) = chosen.copy(), instance.edges.T
        dominated[first[chosen[second]]] = dominated[second[chosen[first]]] = True
        return Highlights(np.flatnonzero(~dominated))

    def task(self, instance: Instance) -> str:
        return "nodes that reach every node"


DECLARATION = DominatingSetKind()
