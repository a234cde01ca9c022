"""How long an edge list or a table takes to load, and in how much memory.

Each figure is one load in a fresh process: processor time without imports, and the memory that the
load added at its peak.
"""

import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import networkx
import numpy as np

from fractile.instances import load

from .measuring import in_fresh_process, megabytes, report, timed

EDGES = ROWS = 10**6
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


TABLES = {
    "items": ("item,mean,std\n", "part{0},{2:.2f},{3:.2f}\n"),
    "items, decimal commas": ("item;mean;variance\n", "part{0};{2:.2f};{3:.2f}\n"),
    "edges": ("u,v,mean,variance\n", "{0},{1},{2:.2f},{3:.2f}\n"),
}
# The peak is that of the whole process, as a user would see it.
LOAD_A_TABLE = """
import sys, time
from fractile.instances import load
start = time.process_time()
instance = load(sys.argv[1], k=1 if sys.argv[2].startswith("items") else None)
seconds = time.process_time() - start
peak = open("/proc/self/status").read().partition("VmHWM:")[2].split()[0]
print(seconds, int(peak) * 1024 / 1e6)
"""


def write_table(path, layout, rows):
    header, row = TABLES[layout]
    random = np.random.default_rng(1)
    numbers = np.arange(1, rows + 1)
    columns = numbers, random.integers(0, numbers), *random.uniform(1, 1000, (2, rows))
    text = "".join(map(row.format, *(column.tolist() for column in columns)))
    path.write_text(header + (text.replace(".", ",") if ";" in header else text))


def load_table(path, layout):
    command = [sys.executable, "-P", "-c", LOAD_A_TABLE, str(path), layout]
    done = subprocess.run(command, check=True, capture_output=True, text=True)
    return map(float, done.stdout.split())


def large_tables():
    """Tables of a million rows."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for layout in TABLES:
            write_table(path, layout, ROWS)
            seconds, memory = load_table(path, layout)
            report(f"{ROWS:,} rows of {layout}", f"{seconds:.2f} s, {memory:,.0f} MB")


def wide_tables():
    """Tables of 20 items with many uncertain columns, each under a rule."""
    random, seconds = np.random.default_rng(1), {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for count in (1, 100, 200, 800):  # The first pays for the imports.
            titles = ",".join(f"load{count}x{at},load{count}x{at}_sd" for at in range(count))
            rows = np.column_stack([np.arange(20), random.integers(1, 50, (20, 2 * count + 1))])
            np.savetxt(path, rows, "%d", ",", header=f"item,profit,{titles}", comments="")
            rules = [f"load{count}x{at} <= 100 at 95%" for at in range(count)]
            seconds[count] = timed(partial(load, path, maximise=True, require=rules))
    for count in (100, 200, 800):
        ratio = seconds[count] / seconds[100]
        report(f"{count} uncertain columns", f"{seconds[count]:.2f} s, {ratio:.1f} times")


PARTS = [loading, large_tables, wide_tables]
