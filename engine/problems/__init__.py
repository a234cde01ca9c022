"""The constraints. A new problem is a file here and a line in this registry."""

from ...instances.instance import CARDINALITY, CUSTOM, DOMINATING_SET, SPANNING_TREE
from . import cardinality, custom, dominating_set, spanning_tree
from .interface import ProblemBuilder

PROBLEMS: dict[str, ProblemBuilder] = {
    CARDINALITY: cardinality.build,
    SPANNING_TREE: spanning_tree.build,
    DOMINATING_SET: dominating_set.build,
    CUSTOM: custom.build,
}
