"""From the algorithm that a user names to the search that runs it."""

import functools
from typing import Any

from ...instances import Instance
from ..model.rules.uncertain import under_risk
from ..problems import PROBLEMS
from ..problems.forced import with_forced
from ..search.algorithms import is_own
from ..search.algorithms.naming import parse_algorithm
from ..search.driver import CompiledSearch
from ..search.protocol import Search
from ..search.settings import Settings
from ..user_code.code import Code, SearchFunction, code_of, read_code, stored_code
from ..user_code.driver import PythonSearch


def resolved(
    algorithm: str | SearchFunction | Code, keywords: dict[str, Any]
) -> tuple[Code | None, dict[str, Any]]:
    """The algorithm's code if it is the user's own, and the run's keywords for `Settings`."""
    keywords = dict(keywords)
    options, digest = keywords.pop("options", None), keywords.pop("digest", None)
    if isinstance(algorithm, str):
        algorithm, in_name = parse_algorithm(algorithm)
        options = {**(options or {}), **in_name} if in_name else options
    if (code := _code_of(algorithm, digest)) is None:
        return None, keywords | {"algorithm": algorithm, "options": options}
    if code.is_present and options is None and keywords.keys() - {"risk"}:
        names = [each.name for each in code.options() if each.name in keywords]
        options = {name: keywords.pop(name) for name in names}
    if code.is_present and options:
        options = code.checked_options(options)
    return code, keywords | {"algorithm": code.name, "digest": code.digest, "options": options}


def new_search(instance: Instance, settings: Settings, code: Code | None) -> Search:
    problem = PROBLEMS[instance.problem]
    # The factor K of an uncertain rule depends on the run's risk measure.
    ruled = under_risk(instance, settings.risk)
    constraint = with_forced(instance, problem.constraint(ruled))
    if code:
        return PythonSearch(instance, settings, constraint, code.loaded, has_code=code.is_present)
    if generator := settings.declared.generator:
        load = functools.partial(generator, settings.options)
        return PythonSearch(instance, settings, constraint, load, has_code=True)
    return CompiledSearch(
        ruled, settings, constraint, problem.local_search, problem.mutation_events
    )


def _code_of(algorithm: str | SearchFunction | Code, digest: str | None) -> Code | None:
    if isinstance(algorithm, Code):
        return algorithm
    if not (callable(algorithm) or is_own(algorithm)):
        return None
    code = read_code(algorithm) if isinstance(algorithm, str) else code_of(algorithm)
    return code if digest is None else stored_code(code.name, digest, code)
