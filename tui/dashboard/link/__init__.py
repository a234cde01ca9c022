"""Output to the terminal: only what changed is sent, and only as fast as the terminal reads it.

This builds on the inside of Textual's driver for Unix. Where that is missing or fails, Textual
writes every frame itself, which works as well and only lags on a slow connection.
"""

from textual.driver import Driver


def driver_class() -> type[Driver] | None:
    """Our driver, or None for Textual's own, as on Windows."""
    try:
        from .driver import driver_if_it_fits

        return driver_if_it_fits()
    except (ImportError, AttributeError):
        return None
