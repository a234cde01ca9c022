"""An answer as a person gets it: with its assumptions, baselines and caveats, in each format."""

from typing import TYPE_CHECKING

from ...instances.base.registry import offered

if TYPE_CHECKING:
    from .assessment import assess
    from .caveats import assumptions_of
    from .documents import run_document, solve_document
    from .findings import Findings, IfIndependent, findings_of, with_best_mean, with_independence
    from .sentences import chance_sentence, heading, told_level
    from .sheets import MOST_ROWS, check_sheet_path, workbook_bytes, write_findings

__getattr__, __dir__, __all__ = offered(__name__, __file__)
