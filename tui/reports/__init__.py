"""Answers and batches as tables, documents and figures.

Commands use this folder as `reports.name`, so that `--help` loads none of it.
"""

from typing import TYPE_CHECKING

from ...instances.base.registry import offered

if TYPE_CHECKING:
    from .anytime import anytime_csv, anytime_json, anytime_notes, with_anytime
    from .compact import comparison_document
    from .data import comparison_csv, comparison_json, counts_json
    from .figures import scaling_figures, write_figures
    from .formats import chosen_format, say_csv, say_document
    from .optimum import say_elements, say_hull, say_optimum
    from .paper import (
        agreement_document,
        agreement_summary,
        theorem_csv,
        theorem_document,
        theorem_json,
        theorem_notes,
    )
    from .results import infeasible_notice, say_reading, say_run, search_line, warn_of
    from .scaling import scaling_csv, scaling_document, scaling_json, scaling_notes
    from .status import loss_text, status_text
    from .table_figures import figures_of_tables

__getattr__, __dir__, __all__ = offered(__name__, __file__)
