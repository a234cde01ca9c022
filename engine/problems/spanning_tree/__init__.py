"""Choose edges that connect all nodes."""

from ....instances.base.registry import deferred
from .. import Problem

DECLARATION = Problem(
    constraint=deferred(__name__, ".violation:build"),
    violation_words=lambda instance, violation: f"in {int(violation) + 1:,} separate parts",
    linear_optimum=deferred(__name__, "..greedy.linear_optimum:kruskal"),
    local_search=deferred(__name__, "..greedy.local_search:for_tree"),
)
