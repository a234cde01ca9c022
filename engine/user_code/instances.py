"""An instance from code that the user names, as in `mine.py:lotz(n=50)`."""

import os
import re
from dataclasses import replace

from ...instances import InputError, Instance
from ...instances.base.errors import quoted
from ...instances.base.reporter import Reporter
from ...instances.base.spelling import setting
from ...instances.loading.functions import as_asked, built_in_function
from ...instances.loading.sources import loaded
from ...instances.model.function import InstanceCode, failure_of
from ...instances.model.load_options import LoadOptions
from ..search.algorithms import algorithm_text, parse_algorithm
from .code import INSTANCE, Code, read_code, stored_code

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
    name = algorithm_text(file.removesuffix(".py") if function == INSTANCE else function, options)
    origin = InstanceCode(code.name, code.digest, options, code.reference)
    return replace(made, name=name, code=origin)


def with_code(stored: Instance, source: str | None) -> Instance:
    """A stored instance with the code that the user names for it, which must be the same."""
    if (origin := stored.code) is None:
        if source is not None:
            raise InputError(f"this run holds its whole instance; leave out {setting('instance')}")
        return stored
    if not origin.digest:
        live = built_in_function(origin.name)
    elif source is None:
        return stored
    else:
        reference, given = parse_algorithm(source)
        code = stored_code(origin.name, origin.digest, read_code(reference, INSTANCE))
        if given and instance_of(code, given).code != origin:
            raise InputError(f"the run was made on {stored.name}; give just {code.reference}")
        live = instance_of(code, dict(origin.options))
    live = live and replace(live, included=stored.included, excluded=stored.excluded)
    if live is None or live.fingerprint != stored.fingerprint:
        raise InputError(f"{origin.name} now gives another instance, so it cannot replay that run")
    return live
