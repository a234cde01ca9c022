"""Sizes above which input is refused before memory is taken for it."""

from .errors import located

MAX_NODES = 20_000_000
MAX_EDGES = 200_000_000
MAX_BYTES = 4 * 2**30
# Graph files pack 3 to 50 times. Anything may unpack to SMALL_BYTES, whatever its ratio.
MAX_PACKING_RATIO = 200
SMALL_BYTES = 32 * 2**20
MAX_NESTED_ARCHIVES = 3


def check_size(name: str, *, nodes: int = 0, edges: int = 0, line: int | None = None) -> None:
    """Refuse a declared or a counted size that is above the limits."""
    for count, limit, what in ((nodes, MAX_NODES, "nodes or items"), (edges, MAX_EDGES, "edges")):
        if count > limit:
            raise located(name, f"{count:,} {what} are above the limit of {limit:,}", line=line)
