"""Every benchmark, or the parts that are named: `python -m tests.benchmarks rivals solver`."""

import sys

from tests.support import DATA

from . import batches, dashboard, loading, search, solving, starting

PARTS = {
    part.__name__: part
    for part in (
        *(search.rivals, search.problems, search.scaling, starting.starting),
        *(solving.solver, solving.memetic, loading.loading, batches.batches),
        *(dashboard.screen, dashboard.seek, dashboard.memory),
    )
}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit("\n".join([__doc__, *(f"  {n:<10}{part.__doc__}" for n, part in PARTS.items())]))
    if sys.platform != "linux" or not DATA.is_dir():
        sys.exit("The benchmarks need Linux, and the real data in ../shared/data.")
    for name in sys.argv[1:] or PARTS:
        print(f"\n{name}: {PARTS[name].__doc__}", flush=True)
        PARTS[name]()
