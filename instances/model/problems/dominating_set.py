"""Choose nodes so that each node is chosen or next to a chosen one."""

from ..content import Content
from ..load_options import LoadOptions
from .declaration import Fit, ProblemKind


class DominatingSet(ProblemKind):
    noun = "node"
    has_graph = True

    def fit(self, content: Content, options: LoadOptions, costs_on_edges: bool) -> Fit:
        return Fit.USUAL if content.edges is not None and not costs_on_edges else Fit.NONE


DECLARATION = DominatingSet()
