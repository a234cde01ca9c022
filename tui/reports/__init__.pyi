from .agreement import (
    agreement_document as agreement_document,
    agreement_summary as agreement_summary,
)
from .choices import say_elements as say_elements
from .compact import extended_document as extended_document
from .comparison import comparison_document as comparison_document
from .data import comparison_csv as comparison_csv, comparison_json as comparison_json
from .figures import write_figures as write_figures, write_scaling_figures as write_scaling_figures
from .optimum import say_hull as say_hull, say_optimum as say_optimum
from .scaling import (
    scaling_csv as scaling_csv,
    scaling_document as scaling_document,
    scaling_json as scaling_json,
    scaling_notes as scaling_notes,
)
from .stopping import loss_text as loss_text
from .theorems import (
    theorem_document as theorem_document,
    theorem_json as theorem_json,
    theorem_notes as theorem_notes,
    theorem_rows as theorem_rows,
)
