import compileall
import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# BLAS starts a thread for each core in every process, and they spin for longer than a start takes.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# As in the program. Compiling makes millions of objects that outlive each collection.
gc.set_threshold(10_000)

# Seeded, and untimed because a first example may compile a kernel.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_configure(config):
    """Under PYTHONDONTWRITEBYTECODE each child process would compile the source again."""
    if not hasattr(config, "workerinput"):
        for package in ("instances", "engine", "tui"):
            compileall.compile_dir(Path(__file__).parents[1] / package, quiet=2)


# Kernels share their compiled steps within a process, so one worker compiles them for far less than
# several workers or child processes do. The first worker starts on FIRST while the second, which
# starts half-way down the list, has tests that need no kernel. LAST finds most kernels cached.
FIRST = (
    "engine/test_contract.py",
    "engine/search/",
    "test_released.py",
    "engine/user_code/",
    "engine/problems/",
    "engine/runs/",
    "engine/experiments/",
)
LAST = ("instances/", "engine/answers/", "engine/solvers/", "tui/", "test_")


def pytest_collection_modifyitems(items):
    def place(item):
        path = item.nodeid.removeprefix("tests/")
        starts = (*FIRST, *LAST)
        return next((n for n, start in enumerate(starts) if path.startswith(start)), len(FIRST) - 1)

    items.sort(key=place)


@pytest.fixture(autouse=True, scope="module")
def _spare_later_collections():
    """What outlives a module, such as the compiler's objects, is not searched for cycles again."""
    yield
    gc.collect()
    gc.freeze()
