"""An instance from code that the user names, as in `mine.py:lotz(n=50)`."""

import contextlib
import hashlib
import itertools
import os
import re
from collections.abc import Sequence
from dataclasses import replace

from ...instances import InputError, Instance
from ...instances.base.errors import quoted
from ...instances.base.reporter import Reporter
from ...instances.base.spelling import setting
from ...instances.loading.functions import as_asked, built_in_function
from ...instances.loading.sources import loaded
from ...instances.model.function import (
    FunctionError,
    InstanceCode,
    failure_of,
    trial_bits,
    values_of,
)
from ...instances.model.load_options import LoadOptions
from ..search.algorithms import algorithm_text, parse_algorithm
from .code import INSTANCE, Code, read_code, stored_code

_PROBES = 3
_NAMES_CODE = re.compile(r".*\.py(:[^/\\(]*)?(\s*\(.*)?", re.DOTALL)


def names_code(source: str) -> bool:
    """Whether an instance's name is a Python file, or a name in one."""
    is_other_file = os.path.isfile(source) and not source.endswith(".py")  # noqa: PTH113
    return bool(_NAMES_CODE.fullmatch(source)) and not is_other_file


def load_instance(source: str, options: LoadOptions, reporter: Reporter) -> Instance:
    """The instance that a command names: as `load` finds it, or made by the code that it names."""
    if not names_code(source):
        return loaded(source, options, reporter)
    reference, given = parse_algorithm(source)
    return as_asked(instance_of(read_code(reference, INSTANCE), given), options)


def option_names(code: Code) -> list[str]:
    """The parameters of the function that makes an instance. This runs the file."""
    try:
        return [option.name for option in code.options()]
    except Exception as error:
        raise failure_of(error, code.name) from error


def instance_of(code: Code, given: dict[str, object]) -> Instance:
    """Run the file, and if the name is a function's, call it with these options."""
    try:
        options = code.checked_options(given)
        made = code.loaded()
        made = made(**options) if callable(made) else made
    except (Exception, SystemExit) as error:
        raise failure_of(error, code.name) from error
    if not isinstance(made, Instance):
        raise InputError(
            f"{code.reference} gave {quoted(type(made).__name__)}, not an instance; "
            "return one from from_function, from_arrays or load"
        )
    file, _, function = code.name.rpartition(":")
    spelt = {
        each.name: each.checked(given[each.name]) for each in code.options() if each.name in given
    }
    name = algorithm_text(file.removesuffix(".py") if function == INSTANCE else function, spelt)
    origin = InstanceCode(code.name, code.digest, options, _probe(made), code.reference)
    return replace(made, name=name, code=origin)


def _probe(instance: Instance) -> str:
    """A digest of a few values, rounded since machines differ in the last digits."""
    functions, values = (instance.constraint, instance.function and instance.function.evaluate), []
    for function, number in itertools.product(filter(None, functions), range(_PROBES)):
        with contextlib.suppress(FunctionError):  # A run that meets the mistake reports it.
            values += values_of(function, trial_bits(instance.size, number), None)
    return hashlib.sha256(" ".join(f"{each:.9g}" for each in values).encode()).hexdigest()[:16]


def with_code(stored: Instance, source: str | Instance | None) -> Instance:
    """A stored instance with the code that the user names for it, or has made already."""
    if isinstance(source, Instance):
        return source if source.fingerprint == stored.fingerprint else stored
    if source is None:
        return revived(stored, ())
    if not (stored.code and stored.code.digest):
        if load_instance(source, LoadOptions(), Reporter()).fingerprint != stored.fingerprint:
            raise InputError(f"this run holds another instance; leave out {setting('instance')}")
        return revived(stored, ())
    reference, given = parse_algorithm(source)
    code = stored_code(stored.code.name, stored.code.digest, read_code(reference, INSTANCE))
    if given and code.checked_options(given) != stored.code.options:
        raise InputError(f"the run was made on {stored.name}; give just {code.reference}")
    return revived(stored, [code])


def revived(stored: Instance, codes: Sequence[Code]) -> Instance:
    """A stored instance with its functions, if it is built in or one of these codes made it."""
    if (origin := stored.code) is None:
        return stored
    if not origin.digest:
        live = built_in_function(origin.name)
    elif code := next((each for each in codes if each.made(origin.name, origin.digest)), None):
        live = instance_of(code, dict(origin.options))
    else:
        return stored
    live = live and replace(live, included=stored.included, excluded=stored.excluded)
    if live is None or live.fingerprint != stored.fingerprint:
        raise InputError(
            f"{origin.name} now gives another instance than before, so its runs cannot be replayed "
            "or compared; give it the same data, and a fixed seed for whatever it draws"
        )
    return replace(live, name=stored.name)
