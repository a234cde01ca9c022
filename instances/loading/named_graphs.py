"""The Network Repository's graphs by name: from a folder, from the cache, or by download."""

import os
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ..base.errors import InputError, located
from ..base.reporter import Reporter
from ..base.spelling import setting
from ..model.content import Content
from ..model.load_options import LoadOptions
from ..reading.detection import read_document
from ..reading.files.document import open_document

NODES_AND_EDGES = {
    "ca-netscience": (379, 914),
    "ca-GrQc": (4_158, 13_422),
    "ca-Erdos992": (6_100, 7_515),
    "ca-CSphd": (1_882, 1_740),
    "ca-HepPh": (11_204, 117_619),
    "ca-CondMat": (21_363, 91_286),
}
_REPOSITORY = "https://nrvis.com/download/data/ca"
_SUFFIXES = (".mtx", ".zip", ".mtx.gz")
_TIMEOUT_SECONDS = 30
_LARGEST_BYTES = 64 * 2**20  # the largest named graph is about 1 MB


def named_graph(name: str, folder: str | None, reporter: Reporter) -> Content | None:
    """The graph of this name, if it is one that we know; always checked against its counts."""
    known = next((known for known in NODES_AND_EDGES if known.lower() == name.lower()), None)
    if known is None:
        return None
    folder = folder or os.environ.get("FRACTILE_GRAPHS")
    if folder:
        folder = os.path.expanduser(folder)  # noqa: PTH111 (Path.expanduser raises on ~unknown)
        if not os.path.isdir(folder):  # noqa: PTH112
            cause = f"no such folder (from {setting('graphs')} or FRACTILE_GRAPHS)"
            raise located(folder, cause)
        for path in _copies(Path(folder), known):
            return _checked(path, known, reporter)
    cache = _cache_folder()
    for path in _copies(cache, known):
        try:
            return _checked(path, known, reporter)
        except InputError as error:
            reporter.warn(f"passing over a damaged copy: {error}")
    return _downloaded(known, cache, reporter)


def _cache_folder() -> Path:
    """The folder in which downloads are kept."""
    from platformdirs import user_cache_dir

    return Path(os.environ.get("FRACTILE_CACHE") or user_cache_dir("fractile"), "graphs")


def _copies(folder: Path, name: str) -> list[Path]:
    return list(filter(os.path.isfile, (folder / f"{name}{suffix}" for suffix in _SUFFIXES)))


def _checked(path: Path, name: str, reporter: Reporter) -> Content:
    graph = read_document(open_document(str(path), LoadOptions(), reporter))
    nodes, edges = NODES_AND_EDGES[name]
    found = len(graph.labels), 0 if graph.edges is None else len(graph.edges)
    if found != (nodes, edges):
        cause = f"this graph has {found[0]:,} nodes and {found[1]:,} edges"
        raise located(str(path), f"{cause}, but {name} has {nodes:,} and {edges:,}")
    return replace(graph, name=name)


def _downloaded(name: str, cache: Path, reporter: Reporter) -> Content:
    url = f"{(os.environ.get('FRACTILE_GRAPHS_URL') or _REPOSITORY).rstrip('/')}/{name}.zip"
    with suppress(OSError):
        cache.mkdir(parents=True, exist_ok=True)
    can_keep = os.path.isdir(cache) and os.access(cache, os.W_OK)  # noqa: PTH112
    # Inside the cache's own file system, so that the file enters it in one step.
    with tempfile.TemporaryDirectory(prefix=".", dir=cache if can_keep else None) as scratch:
        path = Path(scratch, f"{name}.zip")
        try:
            _download(url, path, name, reporter)
            graph = _checked(path, name, reporter)
        except InputError as error:
            reason = str(error).replace(str(path), path.name)
            raise InputError(
                f"{name}: could not get {url} ({reason}). Put {name}.zip or {name}.mtx in "
                f"{cache}, or in a folder that {setting('graphs')} or FRACTILE_GRAPHS names"
            ) from None
        if can_keep:
            path.replace(cache / path.name)
        else:
            reporter.warn(f"{cache} cannot be written, so {name} is not kept")
    return graph


def _download(url: str, target: Path, name: str, reporter: Reporter) -> None:
    """Write what the address serves to `target`, and report the progress under `name`."""
    import http.client
    import urllib.error
    import urllib.request

    received = 0
    reporter.progress(name, received, None)
    try:
        request = urllib.request.Request(url, headers={"User-Agent": "fractile"})
        with (
            urllib.request.urlopen(request, timeout=_TIMEOUT_SECONDS) as response,
            target.open("wb") as file,
        ):
            length = response.headers.get("Content-Length", "")
            total = int(length) if length.isdecimal() else None
            while chunk := response.read(2**15):
                received += file.write(chunk)
                if max(received, total or 0) > _LARGEST_BYTES:
                    raise InputError(f"it is larger than {_LARGEST_BYTES:,} bytes")
                reporter.progress(name, received, total)
    except urllib.error.HTTPError as error:
        raise InputError(f"the server answers {error.code} {error.reason}") from None
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise InputError(str(getattr(error, "reason", error))) from None
    if total is not None and received < total:
        raise InputError(f"it broke off after {received:,} of {total:,} bytes")
    if total is None and received:
        reporter.progress(name, received, received)
