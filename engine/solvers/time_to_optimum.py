"""When a population first holds the optimum: the quantity that the paper's theorems bound."""

from collections.abc import Iterator

from ...instances import InputError
from ...instances.base.spelling import setting
from ..model.costs.model import cost_model_of
from ..model.geometry import Point, add_corner, excess
from ..model.optimum import Optimum
from ..runs.run import Run
from ..runs.snapshot import Snapshot


class UntilOptimal:
    """A run's snapshots, ending at `found_at` if the population gets there."""

    def __init__(self, run: Run, optimum: Optimum, *, hull: bool) -> None:
        if not (optimum.hull_proven if hull else optimum.proven):
            raise InputError(
                f"{setting('until_optimal', True)} needs a proven {'hull' if hull else 'optimum'}, "
                f"and the solver had none after {optimum.seconds:.0f} s; "
                f"{setting('solve_seconds')} gives it longer"
            )
        self.optimum, self.hull = optimum, hull
        self.found_at: int | None = None
        self._run, self._cost_model = run, cost_model_of(run.instance)
        targets = optimum.hull if hull else optimum.solutions
        self._targets = [self._cost_model.point_of(target.elements) for target in targets]

    def __iter__(self) -> Iterator[Snapshot]:
        # A point as good as a target is not inside the targets' hull, so the search stops there.
        corners: list[Point] = []
        for target in self._targets:
            add_corner(corners, target)
        run = self._run
        run.search.stop_at(corners)
        try:
            snapshot = run.snapshot
            while not self._is_met(snapshot):
                if run.finished:
                    return
                yield (snapshot := next(run))
            self.found_at = snapshot.evaluations
        finally:
            run.search.stop_at(None)

    def _is_met(self, snapshot: Snapshot) -> bool:
        if not snapshot.population_size:
            return False
        if self.hull:
            members, feasible = snapshot.members, snapshot.violations == 0
            means, variances = members.means[feasible], members.variances[feasible]
            return set(zip(means.tolist(), variances.tolist(), strict=True)) >= set(self._targets)
        return all(
            member is not None
            and excess(self._cost_model, snapshot.point(member), target, answer.k_alpha) <= 0
            for member, target, answer in zip(
                snapshot.best_members, self._targets, self.optimum.solutions, strict=True
            )
        )
