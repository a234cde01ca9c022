"""How long an edge list takes to load, and in how much memory.

Each figure is one load in a fresh process: processor time without imports, and the memory that the
load added at its peak.
"""

import tempfile
import time
from pathlib import Path

import networkx
import numpy as np

from fractile.instances import load

from .measuring import in_fresh_process, megabytes, report

EDGES = 10**6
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


def measure(reader, path, layout):
    memory, start = megabytes(), time.process_time()
    if reader == "fractile":
        load(path)
    else:
        networkx.read_edgelist(path, delimiter="," if LAYOUTS[layout][0] else None)
    return time.process_time() - start, megabytes() - memory


def report_load(reader, path, layout, edges):
    seconds, memory = in_fresh_process(measure, reader, path, layout)
    report(f"{edges:,} edges, {layout}: {reader}", f"{seconds:.2f} s, {memory:,.0f} MB")


def loading():
    """Edge lists, beside `networkx.read_edgelist`."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.txt")
        for layout in LAYOUTS:
            write_edge_list(path, layout, EDGES)
            report_load("networkx", path, layout, EDGES)
            report_load("fractile", path, layout, EDGES)
        write_edge_list(path, "numbers", 10 * EDGES)
        report_load("fractile", path, "numbers", 10 * EDGES)


PARTS = [loading]
