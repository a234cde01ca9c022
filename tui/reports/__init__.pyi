from .compact import extended_document as extended_document
from .comparison import comparison_document as comparison_document
from .data import comparison_csv as comparison_csv, comparison_json as comparison_json
from .figures import write_figures as write_figures, write_scaling_figures as write_scaling_figures
from .formats import (
    chosen_format as chosen_format,
    say_csv as say_csv,
    say_document as say_document,
)
from .optimum import say_elements as say_elements, say_hull as say_hull, say_optimum as say_optimum
from .paper import (
    agreement_document as agreement_document,
    agreement_summary as agreement_summary,
    theorem_document as theorem_document,
    theorem_json as theorem_json,
    theorem_notes as theorem_notes,
    theorem_rows as theorem_rows,
)
from .results import (
    infeasible_notice as infeasible_notice,
    say_reading as say_reading,
    say_run as say_run,
    search_line as search_line,
    warn_of as warn_of,
)
from .scaling import (
    say_scaling as say_scaling,
    scaling_csv as scaling_csv,
    scaling_document as scaling_document,
    scaling_json as scaling_json,
    scaling_notes as scaling_notes,
)
from .stopping import loss_text as loss_text
