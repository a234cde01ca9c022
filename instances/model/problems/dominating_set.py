"""Choose nodes so that each node is chosen or next to a chosen one."""

from ..content import Content
from ..instance import Instance
from ..load_options import LoadOptions
from .declaration import Fit, ProblemKind


class DominatingSet(ProblemKind):
    noun = "node"
    has_graph = True

    def fit(self, content: Content, options: LoadOptions, costs_on_edges: bool) -> Fit:
        return Fit.USUAL if content.edges is not None and not costs_on_edges else Fit.NONE

    def check(self, instance: Instance) -> None:
        if instance.excluded:
            allowed, (first, second) = instance.allowed, instance.edges.T
            dominated = allowed.copy()
            dominated[first[allowed[second]]] = dominated[second[allowed[first]]] = True
            if not dominated.all():
                node = instance.name_of(int(dominated.argmin()))
                raise instance.error(f"the {node} is excluded, and so is each of its neighbours")


DECLARATION = DominatingSet()
