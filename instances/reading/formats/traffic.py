"""Road networks in the TNTP format of the Transportation Networks for Research collection."""

import re
from dataclasses import replace

import numpy as np

from ...model.content import Content
from ..costs.columns import asked_columns
from ..files.document import Document
from ..tables.contents import table_content
from ..tables.header import Header
from ..tables.layout import layout_of
from ..tables.table import read_table

_METADATA = re.compile(r"^[ \t]*<([^<>\n]+)>[ \t]*([0-9]{0,18})", re.MULTILINE)
_USUAL_TITLES = (
    *("init_node", "term_node", "capacity", "length", "free_flow_time"),
    *("b", "power", "speed", "toll", "link_type"),
)
_USUAL_COLUMNS = {"u": "1", "v": "2", "mean": "5"}


def looks_like_tntp(document: Document) -> bool:
    return bool(re.search(r"(?im)^\s*<NUMBER OF LINKS>", document.text[:4096]))


def read_tntp(document: Document) -> Content:
    """Links are one-way, and cost their free-flow time unless other columns are named.

    Nodes below the first through node are zones, where a trip may only start or end.
    """
    found = _METADATA.findall(document.text[: 2**16])
    metadata = {name.strip().upper(): int(value) for name, value in found if value}
    lines = [line.strip() for line in document.text.split("\n")]
    rows = [[] if line[:1] in "<~" else line.rstrip(";").split() for line in lines]
    links = [number for number, cells in enumerate(rows) if cells]
    if not links or not links[0] or len(links) != metadata.get("NUMBER OF LINKS"):
        cause = (
            f"{metadata.get('NUMBER OF LINKS', 0):,} links are declared, but {len(links):,} follow"
        )
        raise document.error(None, f"{cause}; the file may be cut short")
    header = Header(links[0], ",", _titles(lines[: links[0]], len(rows[links[0]])))
    rows[links[0] - 1] = header.names
    options, asked = document.options, asked_columns(document.options.columns)
    usual = {"u": "1", "v": "2"} if options.samples or "likely" in asked else _USUAL_COLUMNS
    columns = ",".join(f"{role}={column}" for role, column in (usual | asked).items())
    text = "".join(",".join(cells) + "\n" for cells in rows)
    table = replace(document, text=text, options=replace(options, columns=columns))
    content = table_content(read_table(table, layout_of(table, header)))
    first_through_node = np.array(metadata.get("FIRST THRU NODE", 1))
    data = {**content.data, "directed": np.array(True), "first_through_node": first_through_node}
    return replace(content, format="tntp", data=data)


def _titles(above: list[str], count: int) -> list[str]:
    """The titles in the comment above the links, where tabs or spaces set them apart."""
    comment = next((line for line in reversed(above) if line.startswith("~")), "").strip("~; \t")
    for titles in (re.split(r"\s*\t\s*", comment), comment.split()):
        if len(titles) == count:
            return [title.replace(",", " ") for title in titles]
    return [*_USUAL_TITLES, *[""] * count][:count]
