"""How loading reports warnings and progress to its caller, since this layer never prints."""

import warnings


class Reporter:
    """Issues Python warnings and shows no progress. A front end overrides both."""

    def warn(self, message: str) -> None:
        """The input was read, in a way that the user should know of."""
        warnings.warn(message, stacklevel=2)

    def progress(self, name: str, received: int, total: int | None) -> None:
        """A download has received so many bytes. The last call has `received == total`."""


class Silent(Reporter):
    def warn(self, message: str) -> None:
        """Drops the warning, where an input is read again that was warned of the first time."""


class WarningLog(Reporter):
    """Passes each warning on once, and keeps a list of them."""

    def __init__(self, reporter: Reporter) -> None:
        self._reporter = reporter
        self.warnings: list[str] = []

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            self._reporter.warn(message)

    def progress(self, name: str, received: int, total: int | None) -> None:
        self._reporter.progress(name, received, total)
