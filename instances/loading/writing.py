"""An instance as CSV tables, or as a model and a table, that load as the same instance."""

import itertools
import math
import os
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Context, Decimal
from pathlib import Path
from urllib.parse import quote

import numpy as np

from ..base.csv_writing import csv_text
from ..base.errors import InputError, located
from ..base.reporter import Silent
from ..base.spelling import setting
from ..model.content import CORRELATED, INDEPENDENT
from ..model.instance import Instance
from ..model.load_options import LoadOptions
from ..model.problems.linear_data import OFFSET, OtherVariables, Rules, Uncertainty
from ..reading.formats.mps import ENCODED_NAMES, MOST_PRINTED_DIGITS
from .building import build
from .sources import read_source

_NEEDS_ENCODING = re.compile(r"[\s\x00-\x1f]|^\$")
Columns = dict[str, Iterable[object]]
_COVARIANCE, _FACTORS = "-covariance.csv", "-factors.csv"


@dataclass(frozen=True)
class Written:
    """Files, and the options with which the first of them loads as the instance."""

    files: tuple[Path, ...]
    options: LoadOptions


def write_tables(instance: Instance, folder: Path, *, overwrite: bool = False) -> Written:
    """Write the tables. They appear only once they have been read back to the same fingerprint."""
    if instance.has_code:
        raise instance.error("its objective or its constraint is code, which no table can hold")
    texts, options = _texts(instance)
    texts |= _covariance_texts(instance)
    files = tuple(folder / f"{instance.name}{end}" for end in texts)
    for file in files:
        if os.path.lexists(file) and not overwrite:
            advice = f"give another {setting('out')}, or {setting('force', True)}"
            raise located(str(file), f"already exists; {advice}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise located(str(folder), "this is not a folder") from None
    with tempfile.TemporaryDirectory(prefix=".", dir=folder) as scratch:
        drafts = [Path(scratch, file.name) for file in files]
        for path, text in zip(drafts, texts.values(), strict=True):
            path.write_text(text, "utf-8", newline="")
        options = _options_that_read_back(instance, drafts, options)
        for path, file in zip(drafts, files, strict=True):
            path.replace(file)
    return Written(files, _naming(files, options))


def _naming(files: Sequence[Path], options: LoadOptions) -> LoadOptions:
    """The options, with each file after the first under the option that takes it."""
    further = {"weights": ("-nodes.csv", "-costs.csv"), "covariance": (_COVARIANCE, _FACTORS)}
    named = {
        option: str(file)
        for option, ends in further.items()
        for file in files[1:]
        if file.name.endswith(ends)
    }
    return replace(options, **named)


def _texts(instance: Instance) -> tuple[dict[str, str], LoadOptions]:
    """Each file by the end of its name, and the options that the files do not hold themselves."""
    labels, kind = list(instance.labels), instance.kind
    costs: Columns = {"mean": instance.means.tolist(), "variance": instance.variances.tolist()}
    forced = {
        "include": instance.labels_of(instance.included),
        "exclude": instance.labels_of(instance.excluded),
    }
    if (own := kind.as_columns(instance)) is None:
        model = "".join(f"{line}\n" for line in _mps_lines(instance))
        texts = {".mps": model, "-costs.csv": _csv({"item": labels, **costs})}
        return texts, LoadOptions.of(**forced)
    costs, options = costs | own[0], LoadOptions.of(**own[1], **forced, maximise=instance.maximise)
    if not kind.has_graph:
        return {"-items.csv": _csv({"item": labels, **costs})}, options
    # A list of edges can name an isolated node only in a self-loop.
    isolated = np.flatnonzero(np.bincount(instance.edges.ravel(), minlength=len(labels)) == 0)
    ends: Columns = {
        name: map(labels.__getitem__, np.concatenate([column, isolated]).tolist())
        for name, column in zip("uv", instance.edges.T, strict=True)
    }
    if kind.chooses_edges:
        padded = {name: [*column, *[0] * len(isolated)] for name, column in costs.items()}
        return {"-edges.csv": _csv(ends | padded)}, options
    return {"-edges.csv": _csv(ends), "-nodes.csv": _csv({"node": labels, **costs})}, options


def _covariance_texts(instance: Instance) -> dict[str, str]:
    """A square table, or a table of loadings where the matrix is kept as its factors."""
    if instance.cost_model == INDEPENDENT:
        return {}
    if instance.cost_model != CORRELATED:
        raise instance.error(f"the cost model {instance.cost_model} has no file format")
    labels = instance.labels_of(range(instance.size))
    names = [label if isinstance(label, str) else ",".join(label) for label in labels]
    data = instance.cost_data
    if "covariance" in data:
        end, titles, values = _COVARIANCE, ["", *names], data["covariance"]
    else:
        own = ["specific"] * ("specific" in data)
        factors = [f"factor {at + 1}" for at in range(data["factors"].shape[1])]
        end, titles = _FACTORS, [instance.kind.noun, *factors, *own]
        values = np.column_stack([data[name] for name in ("factors", *own)])
    rows = ([name, *row.tolist()] for name, row in zip(names, values, strict=True))
    return {end: csv_text(itertools.chain([titles], rows))}


def _csv(table: Columns) -> str:
    return csv_text(itertools.chain([table], zip(*table.values(), strict=True)))


def _options_that_read_back(
    instance: Instance, files: list[Path], options: LoadOptions
) -> LoadOptions:
    usual = _naming(files, options)
    # For an item called Total, or a node called u.
    explicit = replace(usual, totals=False)
    if files[0].suffix != ".mps":
        explicit = replace(explicit, format="table", header=True)
    for options in (usual, explicit):
        with suppress(InputError):
            read = build(read_source(files[0], options, Silent()), options, Silent())
            if read.fingerprint == instance.fingerprint:
                return options
    raise located(instance.name, "its labels would not read back from a table as they are")


def _mps_lines(instance: Instance) -> Iterator[str]:
    from scipy.sparse import csr_array

    rules, others = Rules.within(instance.data), OtherVariables.within(instance.data)
    assert rules is not None
    if Uncertainty.within(instance.data):
        cause = "an uncertain rule can be written only where all rules are on a table's columns"
        raise instance.error(cause)
    # Name, cost, lower bound, upper bound, and whether it is whole.
    variables = [
        (name, mean, 0, 1, True)
        for name, mean in zip(instance.labels, instance.means.tolist(), strict=True)
    ]
    variables += zip(*(column.tolist() for column in others or ()), strict=True)
    if any(_NEEDS_ENCODING.search(name) for name, *_ in variables):
        yield ENCODED_NAMES
        variables = [(quote(name, safe="()[],"), *rest) for name, *rest in variables]
    sides = list(zip(rules.lower.tolist(), rules.upper.tolist(), strict=True))
    sense = " MAX" if instance.maximise else " MIN"
    yield from ("NAME model", "OBJSENSE", sense, "ROWS", " N cost")
    for row, (low, high) in enumerate(sides):
        yield f" {'E' if low == high else 'G' if low > -math.inf else 'L'} r{row}"
    yield "COLUMNS"
    shape = len(sides), len(variables)
    matrix = csr_array((rules.coefficients, rules.variables, rules.starts), shape).tocsc()
    for (name, cost, _, _, is_whole), start, stop in zip(
        variables, matrix.indptr, matrix.indptr[1:], strict=False
    ):
        entries = zip(
            matrix.indices[start:stop].tolist(), matrix.data[start:stop].tolist(), strict=True
        )
        lines = [f" {name} cost {cost!r}", *(f" {name} r{row} {value!r}" for row, value in entries)]
        yield from [" m 'MARKER' 'INTORG'", *lines, " m 'MARKER' 'INTEND'"] if is_whole else lines
    yield from ("RHS", f" rhs cost {-float(instance.data.get(OFFSET, 0))!r}")
    for row, (low, high) in enumerate(sides):
        yield f" rhs r{row} {np.nan_to_num(low if low > -math.inf else high, posinf=1e30).item()!r}"
    yield "RANGES"
    for row, (low, high) in enumerate(sides):
        if -math.inf < low < high < math.inf:
            yield f" range r{row} {_difference(high, low)}"
    yield "BOUNDS"
    for name, _, low, high, _ in variables:
        yield f" MI bound {name}" if low == -math.inf else f" LO bound {name} {low!r}"
        yield f" PL bound {name}" if high == math.inf else f" UP bound {name} {high!r}"
    yield "ENDATA"


def _difference(high: float, low: float) -> str:
    """The exact difference in decimals. If no float holds it, added zeros tell the reader so."""
    exact = Context(prec=1000).subtract(Decimal(repr(high)), Decimal(repr(low)))
    if exact == Decimal(nearest := repr(float(exact))):
        return nearest
    return f"{exact:.{max(len(exact.as_tuple().digits), MOST_PRINTED_DIGITS)}e}"
