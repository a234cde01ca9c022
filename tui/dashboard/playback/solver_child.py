"""The process in which the dashboard's exact solver runs. It answers in lines of JSON."""

import ctypes
import json
import os
import pickle
import signal
import sys
import threading

_PR_SET_PDEATHSIG = 1
_LOWEST_PRIORITY = 19


def main() -> None:
    if sys.platform == "linux":
        # The kernel's own guard works even while the solver holds the interpreter's lock.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if hasattr(os, "nice"):
        os.nice(_LOWEST_PRIORITY)
    # Whatever a library prints must not get among the answers.
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    fields, nodes, betas, seconds = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_parent, daemon=True).start()

    from ....engine.exact.solver import solving
    from ....instances import Instance
    from ....instances.model.graphs.labels import numbered

    instance = Instance(**fields, labels=numbered(nodes))
    for optimum in solving(instance, betas, hull=True, seconds=seconds):
        levels = [optimum.best(beta=beta) for beta in betas]
        news = {
            "bounds": [level.lower_bound for level in levels],
            "proven": [level.proven for level in levels],
            "corners": [(corner.mean, corner.variance) for corner in optimum.hull]
            if optimum.hull_proven
            else sorted({(level.mean, level.variance) for level in levels if level.proven}),
            "is_whole_hull": optimum.hull_proven,
        }
        answers.write(json.dumps(news) + "\n")
        answers.flush()


def _end_with_parent() -> None:
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    main()
