"""The constraints. A new problem is a file here and a line in this registry."""

from ...instances.model.instance import CARDINALITY, CUSTOM, DOMINATING_SET, SPANNING_TREE
from ..search.core.constraint import ProblemBuilder
from . import cardinality, custom, dominating_set, spanning_tree

PROBLEMS: dict[str, ProblemBuilder] = {
    CARDINALITY: cardinality.build,
    SPANNING_TREE: spanning_tree.build,
    DOMINATING_SET: dominating_set.build,
    CUSTOM: custom.build,
}
