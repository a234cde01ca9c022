from .base_run import BaseRun as BaseRun
from .debugging import CONDITION_HELP as CONDITION_HELP, SLICE_SECONDS as SLICE_SECONDS
from .debugging.conditions import Condition as Condition, parse_condition as parse_condition
from .debugging.finding import (
    Until as Until,
    first_evaluation as first_evaluation,
    go_to as go_to,
    improvements as improvements,
    last_improvement as last_improvement,
    next_improvement as next_improvement,
    previous_improvement as previous_improvement,
    until_optimal as until_optimal,
)
from .debugging.lineage import (
    KINDS as KINDS,
    Ancestor as Ancestor,
    Fates as Fates,
    ancestry as ancestry,
    recent_offspring as recent_offspring,
)
from .debugging.neighbours import Neighbours as Neighbours, neighbours as neighbours
from .documents import (
    JSON_FORMAT as JSON_FORMAT,
    finite as finite,
    instance_document as instance_document,
    population_document as population_document,
)
from .explanation import Step as Step, YieldStep as YieldStep
from .run import Run as Run
from .saved import (
    Autosave as Autosave,
    is_saved_run as is_saved_run,
    open_run as open_run,
    save_run as save_run,
)
from .timelines import Timeline as Timeline, timeline_of as timeline_of
