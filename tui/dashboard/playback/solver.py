"""The exact solver beside the dashboard: in a process of its own, so that it slows nothing."""

import contextlib
import dataclasses
import json
import math
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ....engine.model.optimum import gap
from ....instances import Instance


@dataclass(frozen=True, kw_only=True)
class Truth:
    """What has been proved so far."""

    bounds: Sequence[float] = ()
    """For each β, a cost below which there is none; empty until the solver's first answer."""
    proven: Sequence[bool] = ()
    """For each β, whether the bound is the optimum."""
    corners: Sequence[Sequence[float]] = ()
    """Means and variances that are known to be on the exact hull."""
    is_whole_hull: bool = False
    remark: str = ""
    """What the solver is doing, or why it knows no more."""

    def gap(self, level: int, cost: float) -> float | None:
        """None where there is no cost or no bound to compare."""
        share = gap(cost, self.bounds[level]) if self.bounds else math.inf
        return share if share < math.inf else None


class BackgroundSolver:
    def __init__(
        self,
        instance: Instance,
        betas: Sequence[float],
        seconds: float,
        on_news: Callable[[], None],
    ) -> None:
        fields = {
            name: getattr(instance, name)
            for name in ("name", "problem", "means", "variances", "edges", "k")
        }
        self._question = fields, len(instance.labels), tuple(betas), seconds
        self._on_news = on_news
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self.is_wanted = instance.constraint is None and seconds > 0
        self._is_waiting = self.is_wanted
        idle = "no exact solver for your constraint" if instance.constraint else ""
        self.truth = Truth(remark="solving exactly…" if self.is_wanted else idle)
        self.is_done = not self.is_wanted

    def start(self) -> None:
        """Start, unless that has happened already."""
        if self._is_waiting:
            self._is_waiting = False
            threading.Thread(target=self._listen, name="fractile-solver", daemon=True).start()

    def stop(self) -> None:
        with self._lock:
            self._is_waiting, self.is_done = False, True
            if self._process:
                self._process.kill()

    def _listen(self) -> None:
        has_failed = True
        with contextlib.suppress(OSError, ValueError):
            has_failed = self._converse() != 0
        if has_failed:
            remark = "the exact solver failed"
        elif self.truth.proven and all(self.truth.proven):
            remark = ""
        else:
            remark = "no proof within the time limit"
        self.truth = dataclasses.replace(self.truth, remark=remark)
        self.is_done = True
        self._on_news()

    def _converse(self) -> int:
        with self._lock:
            if self.is_done:
                return 0
            # Not multiprocessing, which would run the user's script again.
            process = self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.solver_child"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            )
        with process:
            assert process.stdin
            assert process.stdout
            pickle.dump(self._question, process.stdin)
            process.stdin.flush()
            for line in process.stdout:
                news = json.loads(line)
                remark = "solving the hull…" if all(news["proven"]) else "solving exactly…"
                truth = Truth(**news, remark="" if news["is_whole_hull"] else remark)
                if truth != self.truth:
                    self.truth = truth
                    self._on_news()
            return process.wait()
