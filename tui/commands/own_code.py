"""What commands need to run a user's own algorithm: its prints, its mistakes and its file."""

import contextlib
import sys
import warnings
from collections.abc import Iterator

from ...engine import user_code
from ...engine.search import WARNING_MODULE, is_own
from ...instances import InputError
from ..output.console import warn


@contextlib.contextmanager
def showing_mistakes() -> Iterator[None]:
    """An error in the user's code ends the command with their own traceback."""
    # The commands and the dashboard give a run's warnings in their own way.
    warnings.filterwarnings("ignore", module=WARNING_MODULE)
    try:
        yield
    except Exception as error:
        if (text := user_code.users_traceback(error)) is None:
            raise
        for line in ("fractile: your algorithm failed:", *text.splitlines()):
            warn(line)
        raise SystemExit(1) from None


def prints_aside() -> contextlib.AbstractContextManager[object]:
    """What the user's code prints goes to standard error, so that a result stands alone."""
    return contextlib.redirect_stdout(sys.stderr)


def named_code(reference: str) -> "user_code.Code":
    """The file that the user names for a stored run."""
    if not is_own(reference):
        raise InputError(
            "a stored run has its algorithm; --algorithm is only for your own file, as in "
            "mine.py:search"
        )
    return user_code.read_code(reference)
