"""Choose items, or 0/1 variables, under linear rules."""

from ....instances.base.registry import deferred
from .. import Problem

DECLARATION = Problem(
    constraint=deferred(__name__, ".search.violation:build"),
    violation_words=deferred(__name__, ".measure:violation_words"),
    linear_optimum=deferred(__name__, ".exact.linear_optimum:minimiser"),
    local_search=deferred(__name__, ".search.local_search:build"),
)
