"""Files that are whole or absent, and that say which format they have."""

import contextlib
import os
import secrets
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

from .errors import InputError


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Write beside `path` and rename, so that no kill or full disk harms what is there."""
    draft = path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.part")
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise OSError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def check_format(path: Path, found: Any, newest: int) -> None:
    if not isinstance(found, int) or found < 1:
        raise InputError(f"{path}: the file is damaged: it has no format version")
    if found > newest:
        raise InputError(
            f"{path}: written in format {found} by a newer Fractile; this one reads up to "
            f"format {newest}, so please upgrade"
        )
