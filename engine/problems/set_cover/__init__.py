"""Choose items so that each row is covered by a chosen one."""

from ....instances.base.errors import counted
from ....instances.base.registry import deferred
from .. import Problem

DECLARATION = Problem(
    constraint=deferred(__name__, "..cover.violation:build"),
    violation_words=lambda instance, violation: f"{counted(int(violation), 'row')} not covered",
    linear_optimum=deferred(__name__, "..cover.linear_optimum:minimiser"),
    local_search=deferred(__name__, "..cover.local_search:build"),
    mutation_events=deferred(__name__, "..cover.events:build"),
    is_hard=True,
)
