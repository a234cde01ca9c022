"""Models in the MPS and LP formats, which HiGHS parses."""

import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError, quoted
from ...model.content import Content, Costs
from ...model.problems.linear import OFFSET, Others, rules_of
from ..files.document import Document
from .model_checks import QUADRATIC, check_lp, check_mps, mps_maximises

# HiGHS would take a prohibitive cost for infinity, and drop or refuse extreme coefficients.
_READING_OPTIONS = {
    "log_to_console": False,
    "infinite_cost": np.inf,
    "large_matrix_value": np.inf,
    "small_matrix_value": 1e-12,
}
_LOSES_DATA = re.compile(r"ignor|same name|duplicate|not defined", re.IGNORECASE)


def read_mps(document: Document) -> Content:
    check_mps(document)
    return _content(document, "mps", _parsed(document, "mps"), mps_maximises(document))


def read_lp(document: Document) -> Content:
    check_lp(document)
    return _content(document, "lp", _parsed(document, "lp"), maximise=False)


def _parsed(document: Document, format: str) -> Any:
    import highspy

    highs: Any = highspy.Highs()
    log: list[str] = []

    def keep(event: Any) -> None:
        log.append(event.message)

    for name, value in _READING_OPTIONS.items():
        highs.setOptionValue(name, value)
    highs.cbLogging.subscribe(keep)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model.{format}")
        path.write_text(document.text + "\n", "utf-8")
        try:
            has_failed = highs.readModel(str(path)) == highspy.HighsStatus.kError
        except (ValueError, RuntimeError, IndexError):
            has_failed = True
        log = [message.replace(str(path), "the file") for message in log]
    faults = [m for m in log if m.startswith("WARNING") and _LOSES_DATA.search(m)]
    if has_failed or faults:
        errors = [message for message in log if message.startswith("ERROR")]
        raise _refusal(document, format, [*errors, *faults, "HiGHS cannot read it"][0])
    if highs.getModel().hessian_.dim_:
        raise document.error(None, QUADRATIC)
    highs.ensureColwise()
    return highs.getLp()


def _refusal(document: Document, format: str, message: str) -> InputError:
    place = re.search(r"--> the file:([0-9]+)", message)
    line = int(place[1]) if place else None
    reason = re.sub(r"^(ERROR|WARNING):\s*|: ignored$", "", message.partition("\n")[0].strip())
    if "quadratic" in reason.lower():
        return document.error(line, QUADRATIC)
    reason = reason.replace("is ignored", "is not allowed")[:200]
    return document.error(line, f"this {format.upper()} model is damaged: {reason}")


def _content(document: Document, format: str, model: Any, maximise: bool) -> Content:
    from highspy import HighsVarType, ObjSense

    names = np.array(model.col_names_, np.str_)
    costs, lower, upper = (
        np.array(each, np.float64) for each in (model.col_cost_, model.col_lower_, model.col_upper_)
    )
    if len(set(names.tolist())) != len(costs):
        raise document.error(None, "this model is damaged: two variables have the same name")
    kinds = np.array([int(kind) for kind in model.integrality_] or [0] * len(costs), np.int64)
    semi = [int(HighsVarType.kSemiContinuous), int(HighsVarType.kSemiInteger)]
    if len(found := names[np.isin(kinds, semi)]):
        cause = f"the variable {quoted(str(found[0]))} is semi-continuous, which is not supported"
        raise document.error(None, f"{cause}; model it with a 0/1 variable")
    if len(found := names[~np.isfinite(costs)]):
        raise document.error(None, f"the cost of {quoted(str(found[0]))} is not a finite number")
    is_whole = kinds == int(HighsVarType.kInteger)
    is_binary = is_whole & (lower > -1) & (upper < 2)
    if not is_binary.any():
        cause = "the model has no 0/1 variable, and only those can have uncertain costs"
        raise document.error(None, cause)
    data = _rules(model, names, is_binary, lower, upper)
    if not is_binary.all():
        parts: list[Any] = [each[~is_binary] for each in (names, costs, lower, upper, is_whole)]
        data |= Others(*parts)._asdict()
    if model.offset_:
        data[OFFSET] = np.array(float(model.offset_))
    return Content(
        name=document.name,
        format=format,
        labels=tuple(names[is_binary].tolist()),
        node_costs=Costs(costs[is_binary], None),
        data=data,
        defaults={"maximise": True} if maximise or model.sense_ == ObjSense.kMaximize else {},
    )


def _rules(
    model: Any,
    names: NDArray[np.str_],
    is_binary: NDArray[np.bool_],
    lower: NDArray[np.float64],
    upper: NDArray[np.float64],
) -> dict[str, NDArray[Any]]:
    """The model's rows, and one more for each 0/1 variable that its bounds fix."""
    from scipy import sparse

    entries, shape = model.a_matrix_, (model.num_row_, len(names))
    indices = np.array(entries.index_, np.int64), np.array(entries.start_, np.int64)
    rows = sparse.csc_array((np.array(entries.value_, np.float64), *indices), shape=shape)
    fixed = np.flatnonzero(is_binary & ((lower > 0) | (upper < 1)))
    bounds = sparse.csc_array(
        (np.ones(len(fixed)), (np.arange(len(fixed)), fixed)), shape=(len(fixed), len(names))
    )
    matrix: Any = sparse.vstack([rows, bounds], format="csc")
    own = model.row_names_ or [""] * model.num_row_
    labels = [
        name if name and not name.startswith("HiGHS_R") else f"row {number}"
        for number, name in enumerate(own, 1)
    ]
    return rules_of(
        [*labels, *(f"bounds of {name}" for name in names[fixed])],
        matrix[:, np.argsort(~is_binary, kind="stable")],
        np.concatenate([model.row_lower_, lower[fixed]]),
        np.concatenate([model.row_upper_, upper[fixed]]),
    )._asdict()
