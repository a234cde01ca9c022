"""A sheet of an `.xlsx`, `.xls` or `.ods` workbook, as CSV text."""

import json
import re
import subprocess
import sys
from pathlib import Path

from ...base.errors import located, one_of, quoted
from ...base.spelling import setting
from .archives import unpacked_limit

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_TOO_LARGE = re.compile(rb"memory|limit exceeded", re.IGNORECASE)


def is_workbook(data: bytes) -> bool:
    """Of what is left once archives are unpacked."""
    return data.startswith((_OLD_OFFICE, b"PK\x03\x04"))


def sheet_text(data: bytes, name: str, sheet: str | None, decimal: str | None) -> str:
    """A line for each row. Without a `sheet`, there must be just one that shows anything.

    Another process reads it: calamine aborts where a few bytes ask for more memory than there is.
    """
    most = unpacked_limit(len(data))
    request = {"sheet": sheet, "decimal": decimal, "most": most}
    script = Path(__file__).with_name("sheet_reader.py")
    command = [sys.executable, "-P", str(script), json.dumps(request)]
    done = subprocess.run(command, input=data, capture_output=True, check=False)
    verdict, _, text = done.stdout.decode(errors="replace").partition("\n")
    has_crashed = done.returncode != 0 or not verdict
    answer = {"fault": "large" if _TOO_LARGE.search(done.stderr) else "damaged"}
    answer = answer if has_crashed else json.loads(verdict)
    if "fault" not in answer:
        return text
    sheets = [quoted(each) for each in answer.get("sheets", [])]
    choices = one_of([*sheets[:12], *["another"] * (len(sheets) > 12)] or [""])
    causes = {
        "large": f"the sheet unpacks to more than the limit of {most:,} bytes; "
        "delete stray cells far from the table",
        "locked": "the workbook needs a password; save a copy without one",
        "damaged": "this is no workbook, or it is cut short or damaged",
        "empty": "the workbook has no sheet with anything in it",
        "several": f"choose a sheet with {setting('member')}: {choices}",
        "unknown": f"there is no sheet {quoted(sheet or '')}; {setting('member')} takes {choices}",
    }
    raise located(name, None, causes[answer["fault"]])
