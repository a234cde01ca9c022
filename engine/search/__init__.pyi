from .algorithms import (
    ALGORITHMS as ALGORITHMS,
    algorithm_options as algorithm_options,
    algorithm_text as algorithm_text,
    is_own as is_own,
    parse_algorithm as parse_algorithm,
)
from .core.arrays import pack as pack
from .objective import Objective as Objective, Score as Score, peeled as peeled
from .settings import (
    DEFAULT_ALGORITHM as DEFAULT_ALGORITHM,
    DEFAULT_EVALUATIONS as DEFAULT_EVALUATIONS,
    MUTATIONS as MUTATIONS,
    Settings as Settings,
)
