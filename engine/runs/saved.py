"""A run in one self-contained file: a zip of `run.json` and numpy arrays, with no pickle.

Only solutions are stored, not their sums, so that a file does not depend on the integer units.
What only a user's code can work out is stored too, since the file holds no code.
"""

import json
import time
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from ...instances import InputError, Instance
from ...instances.base.bundles import prefixed, read_bundle, under, write_bundle
from ...instances.base.errors import quoted
from ...instances.base.files import check_format, replacing
from ...instances.base.spelling import as_flag, setting
from ...instances.loading.storing import asked_of, stored_instance, stored_parts
from ...instances.model.instance import INDEPENDENT
from ..model.confidence import DEFAULT_RISK
from ..model.costs.sense import senses_of
from ..search.algorithms import VARIATION_OPTIONS, is_own
from ..search.checkpoint import Checkpoint, Members
from ..search.core.arrays import Flags, pack, unpack
from ..search.driver import members_of
from ..user_code.code import Code, stored_code
from ..user_code.instances import with_code
from ..user_code.mistakes import users_traceback
from .base_run import BaseRun
from .run import Run
from .trace import recorded_from_json, trace_as_json, trace_from_json

FORMAT = 4
"""Format 2 adds a problem's arrays, gains, forced elements and settings. Format 3 adds cost models,
held-out samples, uncertain rules, the options of variation and those of a user's algorithm.
Format 4 adds recorded values, and instances with code, with the points that only it can give."""
_SETTINGS_OF_FORMAT_1 = {
    "algorithm",
    "seed",
    "betas",
    "evaluations",
    "seconds",
    "mutation",
    "mu",
    "max_population",
}
_UNSET = (("risk", DEFAULT_RISK), ("digest", None))
_HEADER = "run.json"
_DAMAGE = (AttributeError, LookupError, TypeError, ValueError)
_SAVE_EVERY_SECONDS = 10.0


def is_saved_run(path: Path) -> bool:
    """Whether the file begins as a saved run does, though it may be cut off further on."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            start = file.read(30 + len(_HEADER))
    except OSError:
        return False
    return start.startswith(b"PK\x03\x04") and start[30:] == _HEADER.encode()


def save_run(run: BaseRun, path: Path, checkpoint: Checkpoint | None = None) -> None:
    """Write the run as it stands, or as it stood at a checkpoint."""
    instance, checkpoint = run.instance, checkpoint or run.search.checkpoint()
    if instance.lacks_code:
        run.require_code()
    if instance.has_code and not instance.code:
        raise InputError(
            "a run with a function of your own cannot be saved: that is code. Name the instance "
            f"in a file, as in fractile run mine.py:instance {as_flag('save', 'mine.run')}"
        )
    settings = {name: v for name, v in vars(run.settings).items() if (name, v) not in _UNSET}
    del settings["options"]
    options = run.settings.recorded_options
    settings |= {"options": options} if run.code and options else options
    described, arrays = stored_parts(instance)
    header = {
        "format": 4 if checkpoint.recorded else _oldest_format(run, settings, asked_of(instance)),
        "fractile": version("fractile"),
        **described,
        "settings": settings,
        "evaluations": checkpoint.evaluations,
        "seconds": checkpoint.seconds,
        "max_population": checkpoint.peak,
        # Older releases pass over the warnings, so they need no new format.
        **({"warnings": run.warnings} if run.warnings else {}),
        **({"recorded": checkpoint.recorded} if checkpoint.recorded else {}),
        "trace": trace_as_json(run.samples_until(checkpoint.evaluations)),
    }
    arrays |= {
        "solutions": checkpoint.members.bits,
        "generators": checkpoint.generators,
        **prefixed("members", _stored_members(instance, checkpoint.members)),
        **prefixed("memory", checkpoint.memory),
    }
    with replacing(path) as file:
        write_bundle(file, _HEADER, header, arrays)


def _stored_members(instance: Instance, members: Members) -> dict[str, Any]:
    names = ("violations",) * instance.has_code + ("means", "variances") * bool(instance.function)
    return {name: getattr(members, name) for name in names}


def _oldest_format(run: BaseRun, settings: dict[str, Any], asked: dict[str, Any]) -> int:
    instance, has_checkpoints = run.instance, run.settings.declared.has_checkpoints
    if instance.has_code:
        return 4
    if (
        settings.keys() & {"options", *(option.name for option in VARIATION_OPTIONS)}
        or instance.cost_model != INDEPENDENT
        or instance.held_out is not None
        or "rule_betas" in instance.data
    ):
        return 3
    is_plain = settings.keys() <= _SETTINGS_OF_FORMAT_1 and run.settings.mutation != "skipping"
    return 1 if is_plain and has_checkpoints and not instance.data and not asked else 2


def open_run(
    path: Path,
    *,
    evaluations: int | None = None,
    seconds: float | None = None,
    code: Code | None = None,
    instance: str | Instance | None = None,
) -> Run:
    """The saved run, ready to go on. A budget that is given is the new total.

    A user's own algorithm goes on only with its `code`, and an instance from code only if
    `instance` names that or is it. Nothing that the file names is executed.
    """

    def parse(text: bytes) -> dict[str, Any]:
        header = json.loads(text)
        check_format(path, header.get("format"), FORMAT)
        return header

    try:
        header, arrays = read_bundle(path, _HEADER, parse)
        if evaluations is not None and evaluations < header["evaluations"]:
            raise InputError(
                f"{path}: the run has had {header['evaluations']:,} evaluations already; "
                f"{setting('evaluations')} is the new total, and {evaluations:,} is less"
            )
        if evaluations is not None or seconds is not None:
            header["settings"] |= {"evaluations": evaluations, "seconds": seconds}
        return _restored(header, arrays, code, instance)
    except InputError:
        raise
    except _DAMAGE as error:
        if users_traceback(error):
            raise
        cause = "is cut off or damaged" if is_saved_run(path) else "is not a saved run"
        raise InputError(f"{path}: the file {cause}") from error
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or 'the file is damaged'}") from error


def _restored(
    header: dict[str, Any], arrays: dict[str, Any], code: Code | None, source: str | Instance | None
) -> Run:
    instance = with_code(stored_instance(header, arrays), source)
    settings = dict(header["settings"])
    if is_own(name := settings["algorithm"]):
        settings["algorithm"] = stored_code(name, str(settings.pop("digest")), code)
        # Every file has `mu`, which is not meant for a parameter of that name in the user's code.
        settings.setdefault("options", {})
    elif code:
        raise InputError(f"the run was made by {quoted(str(name))}, not by {quoted(code.name)}")
    run = Run(instance, **settings)
    origin = run.search.origin
    memory, generators = origin.memory, origin.generators
    if not instance.lacks_code:
        memory = {name: arrays[f"memory/{name}"] for name in memory}
        generators = arrays["generators"].reshape(generators.shape)
    solutions = [unpack(bits.astype(np.int64), instance.size) for bits in arrays["solutions"]]
    # Kernels check no bounds, so nothing of another shape may reach them.
    if (
        len(solutions) < len(origin.members)
        or (len(origin.members) > 1 and len(solutions) != len(origin.members))
        or any(memory[name].shape != array.shape for name, array in origin.memory.items())
    ):
        raise ValueError("the parts of the file do not belong together")
    run.take_up(
        Checkpoint(
            evaluations=header["evaluations"],
            seconds=header["seconds"],
            peak=header["max_population"],
            members=_members(run, solutions, under("members", arrays)),
            generators=generators,
            memory=memory,
            recorded=recorded_from_json(header.get("recorded", {})),
            warnings=tuple(map(str, header.get("warnings", ()))),
        ),
        trace_from_json(header["trace"], senses_of(instance)),
    )
    return run


def _members(run: Run, solutions: list[Flags], stored: dict[str, Any]) -> Members:
    """The population, worked out anew where it can be. The code must agree with the file."""
    instance, problem = run.objective.searched, run.search.problem
    if not stored:
        return members_of(instance, problem, solutions)
    if instance.function:
        sizes, bits = np.sum(solutions, axis=-1, dtype=np.int64), np.array([*map(pack, solutions)])
        members = Members(**stored, sizes=np.resize(sizes, len(solutions)), bits=bits)
    else:
        members = members_of(instance, replace(problem, violation=lambda _: 0), solutions)
        members = replace(members, **stored)
    if any(array.shape != (len(solutions),) for array in stored.values()):
        raise ValueError("the parts of the file do not belong together")
    if not instance.lacks_code:
        run.objective.costs.verify(members, range(len(members)))
        # The stored ones may be machine code's, whose last digits are not Python's.
        if not np.allclose(list(map(problem.violation, solutions)), members.violations):
            raise instance.error("the constraint now gives other values, so the run cannot go on")
    return members


class Autosave:
    """Saves a run at intervals long enough that saving takes under a twentieth of the time."""

    def __init__(self, run: BaseRun, path: Path, *, every: float = _SAVE_EVERY_SECONDS) -> None:
        self._run, self._path, self._every = run, path, every
        self._next = time.monotonic() + every

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._next

    def save(self, checkpoint: Checkpoint | None = None) -> None:
        started = time.monotonic()
        try:
            save_run(self._run, self._path, checkpoint)
        finally:
            now = time.monotonic()
            self._next = now + max(self._every, 20 * (now - started))
