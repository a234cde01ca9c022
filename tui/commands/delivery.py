"""What `solve` and `run` share: solving under a progress bar, and giving out the answer."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...engine import answers, model, solvers
from ...instances.base.errors import counted
from .. import reports
from ..interruption import Interruption
from ..output.console import flush, warn
from ..output.numbers import gap_text
from ..output.progress import progress_bar

if TYPE_CHECKING:
    from ...engine import Optimum
    from ...engine.answers import Findings
    from ...instances import Instance


LEAST_BASELINE_SECONDS = 1.0


def solve_with_progress(
    instance: "Instance", betas: Sequence[float], seconds: float, stop: Interruption, **asked: Any
) -> "Optimum":
    results = solvers.solving(instance, betas, seconds=seconds, cancelled=stop.happened, **asked)
    with progress_bar("Solving") as report:
        for optimum in results:
            found = optimum.solutions
            words = f"{sum(answer.proven for answer in found)} of {len(betas)} proven"
            widest = max(model.sense_of(instance).gap(each.cost, each.bound) for each in found)
            words += f" · gap at most {gap_text(widest)}" if 0 < widest < math.inf else ""
            words += f" · {counted(len(optimum.hull), 'corner')}" if asked.get("hull") else ""
            report(optimum.seconds / seconds, words)
    return optimum  # pyright: ignore[reportPossiblyUnboundVariable]


@contextlib.contextmanager
def delivering(findings: "Findings", out: Path | None) -> Iterator[None]:
    """The block prints the answer. Its warnings and its sheet follow, even if printing fails.

    The sheet comes last, so that a failure to write it loses nothing either.
    """
    try:
        yield
        # Where both streams go to one file, the warnings stand after the answer.
        flush()
    finally:
        reports.warn_of(findings)
        if out and findings.solutions:
            answers.write_findings(out, findings)
            warn(f"Wrote {out}.")
        elif out:
            warn(f"There is no feasible choice to write to {out}.")
