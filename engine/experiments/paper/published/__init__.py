"""The figures that Neumann and Witt published. Each file's first line credits them."""

import csv
from importlib.resources import files

SOURCE = "F. Neumann and C. Witt, arXiv 2109.05799"
RUNS = 30
EVALUATIONS = 10_000_000
COLUMNS = {"one-plus-one": "ea", "gsemo": "gsemo", "convex-gsemo": "convex"}
"""How the files spell each algorithm."""


def published(name: str) -> list[dict[str, str]]:
    """The rows of `trap` (Table 1), `population` (Table 2) or `costs` (Tables 3 to 5)."""
    _credit, *lines = (files(__name__) / f"{name}.csv").read_text("utf-8").splitlines()
    return list(csv.DictReader(lines))
