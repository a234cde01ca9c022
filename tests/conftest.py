import compileall
import gc
import os
from pathlib import Path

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
