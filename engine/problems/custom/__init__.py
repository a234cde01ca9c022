"""Choose items under a constraint that is the user's own function."""

from ....instances.base.registry import deferred
from .. import Problem

DECLARATION = Problem(
    constraint=deferred(__name__, ".violation:build"),
    violation_words=lambda instance, violation: f"violation {violation:,.6g}",
)
