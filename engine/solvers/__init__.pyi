from .solver import solving as solving
from .time_to_optimum import UntilOptimal as UntilOptimal
