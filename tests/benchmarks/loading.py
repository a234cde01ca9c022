"""How long an edge list takes to load, and in how much memory, beside `networkx.read_edgelist`.

    python -m tests.benchmarks.loading [--edges 1000000]

Each figure is one load in a fresh process: processor time without imports, and the memory that the
load added at its peak.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import networkx
import numpy as np

from fractile.instances import load

LAYOUTS = {
    "numbers": ("", "{} {}\n"),
    "sparse ids": ("", "{}000003 {}000003\n"),
    "text ids": ("", "user{} user{}\n"),
    "text CSV": ("source,target\n", "user{},user{}\n"),
}


def write_edge_list(path, layout, edges):
    header, row = LAYOUTS[layout]
    random = np.random.default_rng(1)
    with path.open("w") as file:
        file.write(header)
        for start in range(0, edges, 10**5):
            ends = random.integers(1, edges // 5, (2, min(10**5, edges - start)))
            file.writelines(map(row.format, *ends.tolist()))


def peak_megabytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def measure(reader, path, layout):
    memory, start = peak_megabytes(), time.process_time()
    if reader == "fractile":
        load(path)
    else:
        networkx.read_edgelist(path, delimiter="," if LAYOUTS[layout][0] else None)
    return time.process_time() - start, peak_megabytes() - memory


def report(reader, path, layout, edges):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        seconds, megabytes = pool.submit(measure, reader, path, layout).result()
    print(f"{layout:<11}{edges:>12,}  {reader:<9}{seconds:>8.2f}{megabytes:>8,.0f}", flush=True)


def main():
    parser = argparse.ArgumentParser(description="Time the loading of edge lists.")
    parser.add_argument("--edges", type=int, default=10**6)
    edges = parser.parse_args().edges
    print(f"{'layout':<11}{'edges':>12}  {'reader':<9}{'seconds':>8}{'MB':>8}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.txt")
        for layout in LAYOUTS:
            write_edge_list(path, layout, edges)
            report("networkx", path, layout, edges)
            report("fractile", path, layout, edges)
        write_edge_list(path, "numbers", 10 * edges)
        report("fractile", path, "numbers", 10 * edges)


if __name__ == "__main__":
    main()
