"""What the module of a problem needs in order to declare it."""

from ..content import Content
from ..instance import Highlights, Instance, Label, ProblemKind
from ..kinds import Fit
from ..load_options import LoadOptions

__all__ = ["Content", "Fit", "Highlights", "Instance", "Label", "LoadOptions", "ProblemKind"]
