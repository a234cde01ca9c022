"""Choose items under a constraint, or for an objective, that is the user's own function."""

from ...base.errors import counted
from .declaration import Instance, ProblemKind


class CustomKind(ProblemKind):
    def title(self, instance: Instance) -> str:
        if not instance.function:
            return super().title(instance)
        return counted(instance.size, "bit") + " under a constraint" * bool(instance.constraint)


DECLARATION = CustomKind()
