"""One file from an address."""

import http.client
import urllib.error
import urllib.request
from pathlib import Path

from ...base.reporter import Reporter

_TIMEOUT_SECONDS = 30
_LARGEST_BYTES = 64 * 2**20  # the largest named graph is about 1 MB


class DownloadError(Exception):
    """The file did not arrive whole. The message says why."""


def download(url: str, target: Path, name: str, reporter: Reporter) -> None:
    """Write what the address serves to `target`, and report the progress under `name`."""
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
                    raise DownloadError(f"it is larger than {_LARGEST_BYTES:,} bytes")
                reporter.progress(name, received, total)
    except urllib.error.HTTPError as error:
        raise DownloadError(f"the server answers {error.code} {error.reason}") from None
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise DownloadError(str(getattr(error, "reason", error))) from None
    if total is not None and received < total:
        raise DownloadError(f"it broke off after {received:,} of {total:,} bytes")
    if total is None and received:
        reporter.progress(name, received, received)
