from .execution.batch import Batch as Batch
from .execution.cluster import Cluster as Cluster
from .execution.forecast import Tally as Tally
from .execution.optima import Optima as Optima
from .export.iohprofiler import (
    replayed_changes as replayed_changes,
    write_iohprofiler as write_iohprofiler,
)
from .export.tidy import (
    RawRun as RawRun,
    run_of_file as run_of_file,
    runs_of_batch as runs_of_batch,
    tidy_csv as tidy_csv,
)
from .paper.agreement import (
    Finding as Finding,
    findings as findings,
    is_trap as is_trap,
    series_of as series_of,
)
from .paper.reproduction import (
    PAPER_EVALUATIONS as PAPER_EVALUATIONS,
    PAPER_MUTATION as PAPER_MUTATION,
    PAPER_RUNS as PAPER_RUNS,
    PAPER_SOURCE as PAPER_SOURCE,
    Part as Part,
)
from .paper.theorems import (
    Failures as Failures,
    Measurement as Measurement,
    Study as Study,
    studies as studies,
    theorem_blocks as theorem_blocks,
    trap_failures as trap_failures,
)
from .planning.grid import Grid as Grid, build_grid as build_grid
from .planning.merging import merge_grid as merge_grid
from .planning.plan import Block as Block, read_plan as read_plan
from .processes.detaching import Background as Background
from .processes.pool import Child as Child, LocalPool as LocalPool
from .statistics.comparison import (
    Bound as Bound,
    BoundMap as BoundMap,
    Group as Group,
    Row as Row,
    Summary as Summary,
    Table as Table,
    caveats as caveats,
    compare as compare,
    grouped as grouped,
    scores_at as scores_at,
    spread as spread,
)
from .statistics.convergence import Band as Band, Convergence as Convergence
from .statistics.overview import Entry as Entry, Overview as Overview, View as View
from .statistics.ranking import Ranking as Ranking
from .statistics.standings import (
    Extras as Extras,
    Standings as Standings,
    standings_of as standings_of,
)
from .statistics.times import (
    CONFIDENCE as CONFIDENCE,
    Growth as Growth,
    SizedSeries as SizedSeries,
    Times as Times,
    is_timed as is_timed,
    scaling as scaling,
    time_tests as time_tests,
    times_of as times_of,
)
from .store.cell import Cell as Cell, Job as Job, check_named as check_named, slug as slug
from .store.folder import Folder as Folder, is_batch as is_batch
from .store.labels import (
    Labels as Labels,
    algorithm_name as algorithm_name,
    costs_title as costs_title,
    extra_value as extra_value,
    question_columns as question_columns,
    setting_text as setting_text,
)
from .store.locks import Locks as Locks
from .store.presence import (
    BATCH_LOG as BATCH_LOG,
    Activity as Activity,
    Presence as Presence,
    Progress as Progress,
    processes_at_work as processes_at_work,
)
from .store.series import Series as Series, State as State
