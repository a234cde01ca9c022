"""A run and its past: snapshots, rewinding, conditions, ancestry, and saved runs."""

from typing import TYPE_CHECKING

from ...instances.base.registry import offered

if TYPE_CHECKING:
    from .base_run import BaseRun
    from .debugging import CONDITION_HELP, SLICE_SECONDS
    from .debugging.conditions import Condition, parse_condition
    from .debugging.finding import (
        Until,
        first_evaluation,
        go_to,
        improvements,
        last_improvement,
        next_improvement,
        previous_improvement,
        until_optimal,
    )
    from .debugging.lineage import KINDS, Ancestor, Fates, ancestry, recent_offspring
    from .debugging.neighbours import Neighbours, neighbours
    from .documents import JSON_FORMAT, finite, instance_document, population_document
    from .explanation import Step, YieldStep
    from .precompiling import precompilations, warm_up
    from .run import Run, verifier_of
    from .saved import Autosave, is_saved_run, open_run, save_run
    from .timelines import Timeline, timeline_of

__getattr__, __dir__, __all__ = offered(__name__, __file__)
