"""A module for each problem, which says what its data is and which inputs give it.

`KINDS` finds them by name. A plugin subclasses `declaration.ProblemKind` and registers there.
"""

from ..kinds import KINDS as KINDS
