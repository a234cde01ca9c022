"""Batches of runs, from a plan to its statistics.

It offers plans and their grids (`planning`), the folder that keeps the results (`store`), batches
on this machine or a cluster (`execution`, `processes`), tables and tests (`statistics`), raw
results for other tools (`export`), and the paper's own experiments (`paper`).
"""

from typing import TYPE_CHECKING

from ...instances.base.registry import offered

if TYPE_CHECKING:
    from .execution.batch import Batch
    from .execution.cluster import Cluster
    from .execution.forecast import Tally
    from .execution.optima import Optima
    from .export.iohprofiler import write_iohprofiler
    from .export.replays import Replayer
    from .export.tidy import RawRun, run_of_file, runs_of_batch, tidy_csv
    from .paper.reproduction import (
        PAPER_EVALUATIONS,
        PAPER_MUTATION,
        PAPER_RUNS,
        PAPER_SOURCE,
        Finding,
        Part,
        findings,
        is_trap,
        series_of,
    )
    from .paper.theorems import Failures, Measurement, Study, studies, theorem_blocks, trap_failures
    from .planning.grid import Grid, build_grid
    from .planning.merging import merge_grid
    from .planning.plan import Block, read_plan
    from .processes.detaching import Background
    from .processes.pool import Child, LocalPool
    from .statistics.anytime import DEFAULT_TARGETS, Anytime, Hits, anytime_of
    from .statistics.comparison import (
        Bound,
        BoundMap,
        Group,
        Row,
        Summary,
        Table,
        caveats,
        compare,
        fairness_notes,
        grouped,
        scores_at,
        spread,
    )
    from .statistics.convergence import Band, Convergence, References, quartiles, references_of
    from .statistics.overview import BatchStatus, Entry, Overview, View, read_together, status_of
    from .statistics.ranking import Duel, Ranking
    from .statistics.standings import Extras, Standings, standings_of
    from .statistics.sweeps import sweeps_of
    from .statistics.times import (
        CONFIDENCE,
        Growth,
        SizedSeries,
        Times,
        is_timed,
        scaling,
        time_duels,
        time_tests,
        times_of,
    )
    from .store.cell import Cell, Job, check_named, score_columns, slug
    from .store.folder import Folder, is_batch
    from .store.labels import (
        Labels,
        algorithm_name,
        costs_title,
        extra_value,
        question_columns,
        setting_text,
    )
    from .store.locks import Locks
    from .store.presence import BATCH_LOG, Activity, Presence, Progress, processes_at_work
    from .store.records import write_file
    from .store.series import Series, State, on_shared_repetitions

__getattr__, __dir__, __all__ = offered(__name__, __file__)
