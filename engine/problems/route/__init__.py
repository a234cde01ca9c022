"""Choose the edges of one simple path from the start to the end."""

from ....instances.base.errors import counted
from ....instances.base.registry import deferred
from .. import Problem

DECLARATION = Problem(
    constraint=deferred(__name__, ".violation:build"),
    violation_words=lambda instance, violation: (
        f"{counted(int(violation), 'leg')} stray or missing"
    ),
    linear_optimum=deferred(__name__, ".linear_optimum:minimiser"),
    local_search=deferred(__name__, ".local_search:build"),
)
