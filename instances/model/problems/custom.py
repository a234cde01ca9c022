"""Choose items under a constraint that is the user's own function."""

from .declaration import ProblemKind

DECLARATION = ProblemKind()
