"""The bytes of a file or of standard input, out of any archives around them."""

import bz2
import gzip
import io
import lzma
import re
import sys
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ...base import limits
from ...base.errors import InputError, located, one_of, quoted
from ...base.spelling import setting

_COMPRESSED = (
    (re.compile(rb"\x1f\x8b"), gzip.open),
    (re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)"), bz2.open),
    (re.compile(rb"\xfd7zXZ\x00"), lzma.open),
)
_PACKING_SUFFIX = re.compile(r"\.(gz|bz2|xz|tgz)$", re.IGNORECASE)
# What publishers and archivers put beside the graph.
_COMPANION = re.compile(
    r"(^|/)(__MACOSX/|(\.|readme|licen[cs]e|meta\.|ent\.)[^/]*$)"
    r"|\.(html?|md|pdf|png|bib|nodes|node_labels|node_attrs|graph_idx|graph_labels|types)$",
    re.IGNORECASE,
)
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_DAMAGE = (
    *(EOFError, OSError, ValueError, OverflowError, RuntimeError),
    *(zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError),
)


def read_bytes(source: str, shown: str, member: str | None) -> tuple[bytes, str]:
    """The content, and the name of the innermost file, which hints at its format."""
    try:
        with ExitStack() as stack:
            stream = _seekable(source, shown, stack)
            return _unpacked(stream, Path(source).name, shown, member, stack)
    except FileNotFoundError:
        raise located(shown, "no such file") from None
    except IsADirectoryError:
        raise located(shown, "this is a folder; name a file in it") from None
    except OSError as error:
        raise located(shown, f"cannot be read: {error.strerror or error}") from None


def unpacked_limit(packed: int) -> int:
    """The most bytes that so many may unpack to."""
    return min(limits.MAX_BYTES, max(limits.SMALL_BYTES, limits.MAX_PACKING_RATIO * packed))


def _seekable(source: str, shown: str, stack: ExitStack) -> IO[bytes]:
    if "\0" in source:
        raise FileNotFoundError
    if source == "-" and sys.stdin is None:
        raise located(shown, "it is closed")
    stream = sys.stdin.buffer if source == "-" else stack.enter_context(Path(source).open("rb"))  # noqa: SIM115
    too_large = located(shown, f"larger than the limit of {limits.MAX_BYTES:,} bytes")
    if source == "-" or not Path(source).is_file():
        return _spooled(stream, lambda: limits.MAX_BYTES, too_large, stack)
    if Path(source).stat().st_size > limits.MAX_BYTES:
        raise too_large
    return stream


def _spooled(
    stream: Any, limit: Callable[[], int], too_large: InputError, stack: ExitStack
) -> IO[bytes]:
    """A copy that overflows to disk, so that a stream without end takes no memory."""
    copy = stack.enter_context(tempfile.SpooledTemporaryFile(limits.SMALL_BYTES))  # noqa: SIM115
    while chunk := stream.read(2**20):
        copy.write(chunk)
        if copy.tell() > limit():
            raise too_large
    return copy


def _unpacked(
    stream: IO[bytes], name: str, shown: str, member: str | None, stack: ExitStack
) -> tuple[bytes, str]:
    packed = stream.seek(0, io.SEEK_END)

    def limit() -> int:
        """The limit grows with what has been read, so that a zip bomb is stopped early."""
        return unpacked_limit(min(packed, stream.tell()))

    for _ in range(limits.MAX_NESTED_ARCHIVES + 1):
        try:
            inner = _inner_file(stream, name, shown, member, stack)
            if inner is None:
                stream.seek(0)
                return stream.read(), name
            stream, name = _spooled(inner[0], limit, _too_large(shown), stack), inner[1]
        except InputError:
            raise
        except _DAMAGE as error:
            cause = f"the archive is cut short, damaged or locked ({error})"
            raise located(shown, cause) from None
    cause = f"archives are nested deeper than the limit of {limits.MAX_NESTED_ARCHIVES}"
    raise located(shown, cause)


def _inner_file(
    stream: IO[bytes], name: str, shown: str, member: str | None, stack: ExitStack
) -> tuple[Any, str] | None:
    stream.seek(0)
    start = stream.read(512)
    stream.seek(0)
    for magic, opener in _COMPRESSED:
        if magic.match(start):
            return stack.enter_context(opener(stream)), _PACKING_SUFFIX.sub("", name)
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        archive = stack.enter_context(zipfile.ZipFile(stream))
        names = [entry.filename for entry in archive.infolist() if entry.filename[-1:] != "/"]
        if _WORKBOOK_PARTS.intersection(names):
            _check_workbook(archive, stream.seek(0, io.SEEK_END), shown)
            return None
        if "[Content_Types].xml" in names:
            raise located(shown, "this is an Office document, but no workbook")
        chosen = _chosen(names, shown, member)
        return stack.enter_context(archive.open(chosen)), PurePosixPath(chosen).name
    if start[257:263] in (b"ustar\0", b"ustar ") and b"\0" in start[:257]:
        tape = stack.enter_context(tarfile.open(fileobj=stream, mode="r:"))  # noqa: SIM115
        files = {entry.name: entry for entry in tape if entry.isfile()}
        chosen = _chosen(list(files), shown, member)
        return tape.extractfile(files[chosen]), PurePosixPath(chosen).name
    return None


def _check_workbook(archive: zipfile.ZipFile, packed: int, shown: str) -> None:
    """A workbook stays packed, but is held to the limits of an archive."""
    if sum(entry.file_size for entry in archive.infolist()) > unpacked_limit(packed):
        raise _too_large(shown)
    if damaged := archive.testzip():  # also where a part is larger than it declares
        raise zipfile.BadZipFile(damaged)


def _too_large(shown: str) -> InputError:
    return located(
        shown,
        f"unpacks to more than the limit of {limits.MAX_PACKING_RATIO} times its size, "
        f"or of {limits.MAX_BYTES:,} bytes",
    )


def _chosen(names: list[str], shown: str, member: str | None) -> str:
    candidates = [name for name in names if not _COMPANION.search(name)]
    asked = [name for name in names if member in (name, PurePosixPath(name).name)]
    if member is not None and len(asked) == 1:
        return asked[0]
    if not candidates:
        raise located(shown, "the archive holds no graph or table")
    # In a lone workbook, the member is a sheet.
    if len(candidates) == 1 and (member is None or candidates[0].endswith(_WORKBOOK_SUFFIXES)):
        return candidates[0]
    listed = one_of([*map(quoted, candidates[:8]), *["another"] * (len(candidates) > 8)])
    raise located(shown, f"choose a file of the archive with {setting('member')}: {listed}")
