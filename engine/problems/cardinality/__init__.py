"""Choose at least k items."""

from ....instances.base.errors import counted
from ....instances.base.registry import deferred
from .. import Problem

DECLARATION = Problem(
    constraint=deferred(__name__, ".violation:build"),
    violation_words=lambda instance, violation: f"{counted(int(violation), 'item')} short of k",
    linear_optimum=deferred(__name__, "..greedy.linear_optimum:selection"),
    local_search=deferred(__name__, "..greedy.local_search:for_items"),
)
