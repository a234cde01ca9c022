"""The small JSON files of a batch folder, and what it means when one cannot be read."""

import contextlib
import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ....instances import InputError
from ....instances.base.files import check_format, replacing

FORMAT = 4
"""Format 2 adds a cell's extras, a source's own arrays, a result's further fields and upper bounds.
Format 3 adds algorithms' names and options, correlated costs, held-out samples and uncertain rules.
Format 4 adds a condition that ends a run, recorded values, and instances that code has made.

Each file is written in the oldest format that holds it.
"""


class Damaged(InputError):
    """A file that may be written anew. One of a newer format is not that, and is never touched."""


@contextlib.contextmanager
def reading(path: Path | str) -> Iterator[None]:
    """Turn whatever a malformed file raises into one message."""
    try:
        yield
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise Damaged(f"{path}: the file is cut off or damaged") from error


def parsed(path: Path | str, text: bytes) -> dict[str, Any]:
    """The fields of a record, without its format version. Call it within `reading`."""
    record = json.loads(text)
    found = record.pop("format")
    if found not in range(1, FORMAT + 1):
        check_format(Path(path), found, FORMAT)
    return record


def read_record(path: Path) -> dict[str, Any]:
    with reading(path):
        return parsed(path, path.read_bytes())


def encoded(record: dict[str, Any]) -> bytes:
    """One line of JSON."""
    return json.dumps(record, separators=(",", ":"), allow_nan=False).encode() + b"\n"


def write_record(path: Path, record: dict[str, Any], *, format: int = 1) -> None:
    write_file(path, encoded({"format": format, **record}))


def write_file(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OSError(f"cannot write {path}: {error.strerror}") from error
    with replacing(path) as file:
        file.write(content)


def digest(*parts: Any) -> str:
    """Hex digits that these JSON values decide, on every machine and in every release."""
    return hashlib.sha256(json.dumps(parts, separators=(",", ":")).encode()).hexdigest()
