from .assessment import assess as assess
from .caveats import assumptions_of as assumptions_of
from .documents import run_document as run_document, solve_document as solve_document
from .findings import (
    Findings as Findings,
    IfIndependent as IfIndependent,
    with_best_mean as with_best_mean,
    with_independence as with_independence,
)
from .sentences import (
    chance_sentence as chance_sentence,
    heading as heading,
    told_level as told_level,
)
from .sheets import (
    MOST_ROWS as MOST_ROWS,
    check_sheet_path as check_sheet_path,
    workbook_bytes as workbook_bytes,
    write_findings as write_findings,
)
