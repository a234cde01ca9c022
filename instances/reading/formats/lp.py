"""The LP format of CPLEX, as Gurobi, SCIP, HiGHS, PuLP, Pyomo and OR-Tools write it too."""

import math
import re

from ...base.errors import InputError, quoted
from ...model.content import Content
from ..files.document import Document
from .linear_model import QUADRATIC, SEMI_CONTINUOUS, SEVERAL_OBJECTIVES, LinearModel, exact_sum

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
# Between brackets, as in `ship[a-b,-1]`, a name may hold operators too.
_NAME = r"[^\s0-9.\-+*^<>=:\[\]](?:[^\s\-+*^<>=:\[\]]++|\[[^\s\[\]]*\])*+"
# Gurobi sets all words apart with spaces, and allows operators anywhere in a name.
# The group is atomic, since Python 3.11.2 mistakes a lookahead in a possessive one.
_GUROBI_NAME = r"[^\s0-9.\-+*^<>=:\[\]](?>(?:[^\s:]++|:(?=\S))*)"
_GUROBI_STAMP = "LP format - for model browsing"
_COMMENT = re.compile(r"\\.*|/\*(?s:.*?)\*/|;[ \t]*$", re.MULTILINE)
_HEADINGS = {
    "minimise": r"min(?:imi[sz]e|imum)?",
    "maximise": r"max(?:imi[sz]e|imum)?",
    "rules": r"subject\s+to:?|such\s+that|s\.?t\.?|lazy\s+constraints|user\s+cuts",
    "unsupported": r"gen(?:eral)?[ \t]+constr(?:aints?|s)?|gencons|sos[12]?|pwl(?:obj)?|scenario",
    "bounds": r"bounds?",
    "binaries": r"bin(?:ary|aries)?",
    "integers": r"gen(?:erals?)?|int(?:egers?)?",
    "semi": r"semi-continuous|semis?",
    "end": r"end",
}
_HEADING = re.compile(
    rf"\s*(?:{'|'.join(f'(?P<{kind}>{words})' for kind, words in _HEADINGS.items())})(?!\S)",
    re.IGNORECASE,
)
_VALUE = re.compile(rf"\s*([-+]?)\s*({_NUMBER}|inf(?:inity)?(?![^\s<>=]))", re.IGNORECASE)
_RELATION = re.compile(r"\s*(=[<>=]?|[<>]=?)")
_OPERATOR_ON_LINE = re.compile(r"[ \t]*(?:[-+<>=:]|free\b)", re.IGNORECASE)
_NOT_LINEAR = re.compile(r"[-+\s]*(?:\[|\*|\^)")
_NEXT_WORD = re.compile(r"\s*(.*)")
_LINE_END = re.compile(r"[^\S\n]*(?:\n|\Z)")
_FREE = re.compile(r"\s+free(?!\S)", re.IGNORECASE)
_END = re.compile(r"(?<!\S)end(?!\S)", re.IGNORECASE)
_TURNED = {"<": ">", ">": "<", "=": "="}
Limit = tuple[str, float]
"""A relation, and the number on its right."""
_LP_SECTION = re.compile(
    r"^\s*(subject\s+to|such\s+that|s\.?t\.?|bounds|binary|binaries|end)\s*$"
    r"|^\s*(subject\s+to|s\.t\.)\s",
    re.IGNORECASE | re.MULTILINE,
)


def looks_like_lp(document: Document) -> bool:
    first = next((line for _, line in document.lines() if not line.startswith("\\")), "")
    if not re.match(r"m(in|ax)(imi[sz]e|imum)?(\s|$)", first, re.IGNORECASE):
        return False
    return first.lower() in ("minimize", "maximize") or bool(_LP_SECTION.search(document.text))


class _Scanner:
    """Reads the words of the format. Each method takes what it names if that is next, else None."""

    def __init__(self, document: Document, variables: dict[str, int]) -> None:
        self._document, self._variables = document, variables
        self.text = _COMMENT.sub(lambda found: "\n" * found[0].count("\n"), document.text)
        self.position = 0
        name = _GUROBI_NAME if _GUROBI_STAMP in document.text[:1000] else _NAME
        self._name = re.compile(rf"\s*({name})")
        self._label = re.compile(rf"\s*({name}|[0-9.][^\s:<>=+]*)[ \t]*:")
        self._term = re.compile(rf"([-+\s]*+)(?:({_NUMBER})(\s*+)(?:\*\s*+)?)?({name})?")

    def error(self, cause: str) -> InputError:
        start = _NEXT_WORD.match(self.text, self.position)
        line = self.text.count("\n", 0, start.start(1) if start else 0) + 1
        return self._document.error(line, cause)

    def unexpected(self, wanted: str) -> InputError:
        if _NOT_LINEAR.match(self.text, self.position):
            return self.error(QUADRATIC)
        found = quoted(self.rest_of_line())
        return self.error(f"this LP model is damaged: expected {wanted}, found {found}")

    def rest_of_line(self) -> str:
        found = _NEXT_WORD.match(self.text, self.position)
        return found[1].strip() if found else ""

    def is_at_line_end(self) -> bool:
        return bool(_LINE_END.match(self.text, self.position))

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self.text, self.position):
            self.position = found.end()
        return found

    def name(self) -> str | None:
        return (found := self.take(self._name)) and found[1]

    def label(self) -> str | None:
        return (found := self.take(self._label)) and found[1]

    def sees_label(self) -> bool:
        return bool(self._label.match(self.text, self.position))

    def value(self) -> float | None:
        return (found := self.take(_VALUE)) and float(found[1] + found[2])

    def relation(self) -> str | None:
        """`<`, `>` or `=`. The first two include equality."""
        return (found := self.take(_RELATION)) and (found[1].strip("=") or "=")

    def heading(self) -> str | None:
        """Take a heading, and give the kind of its section."""
        if found := self.heading_at(self.position):
            self.position = found.end()
        return found and found.lastgroup

    def heading_at(self, position: int) -> re.Match[str] | None:
        """A variable may be called `gen`, `bin` or `end` too."""
        if not (found := _HEADING.match(self.text, position)):
            return None
        word, kind = found[0].strip(), found.lastgroup
        if kind == "end" and not self.text[found.end() : found.end() + 1000].strip():
            return found
        if word in self._variables:
            start = found.end() - len(word)
            if self.text[start - 1] == "\n" and _LINE_END.match(self.text, found.end()):
                self.position = position
                raise self.error(f"{quoted(word)} is both a variable and a heading; rename it")
            return None
        may_precede_sum = kind in ("minimise", "maximise", "rules", "bounds") and (
            self.text[found.end() : found.end() + 9].lstrip(" \t")[:1] in "+-"
        )
        is_variable = _OPERATOR_ON_LINE.match(self.text, found.end()) and not may_precede_sum
        return None if is_variable else found

    def terms(self) -> tuple[dict[int, float], float]:
        """A sum: each variable's coefficient, and the constant. Repeats add up in decimals."""
        coefficients: dict[int, float] = {}
        constant, variables, start = 0.0, self._variables, self.position
        while found := self._term.match(self.text, self.position):
            signs, number, gap, name = found.groups()
            if not (signs := signs.strip()):
                is_first = self.position == start
                if not is_first or not (number or name) or self.heading_at(start):
                    break
            elif not (number or name):
                raise self.unexpected("a number or a variable")
            value = float(number) if number else 1.0
            if signs != "+" and signs.count("-") % 2:
                value = -value
            if name and number and "\n" in gap and self._starts_statement(found.end(2)):
                name = None
            if not name:
                constant, self.position = exact_sum(constant, value), found.end(2)
                continue
            if (variable := variables.get(name)) is None:
                if name.lower() in ("inf", "infinity"):
                    raise self.unexpected("a finite number or a variable")
                variable = variables[name] = len(variables)
            if variable in coefficients:
                value = exact_sum(coefficients[variable], value)
            coefficients[variable], self.position = value, found.end()
        return coefficients, constant

    def _starts_statement(self, position: int) -> bool:
        return bool(self.heading_at(position) or self._label.match(self.text, position))


def read_lp(document: Document) -> Content:
    model = LinearModel(document, "lp")
    scanner = _Scanner(document, model.variables)
    if not (_END.search(scanner.text, max(len(scanner.text) - 99, 0)) or _END.search(scanner.text)):
        advice = "; lp_solve's own format is not read, so write the model as MPS"
        cause = "the model has no line `End`, so it may be cut short"
        raise document.error(None, cause + advice * document.text.rstrip().endswith(";"))
    _objective(scanner, model)
    section, used = None, len(model.variables)
    while section != "end":
        if heading := scanner.heading():
            section = heading
        elif section == "rules":
            _rule(scanner, model)
            used = len(model.variables)
        else:
            _declaration(section, scanner, model)
        if section in ("minimise", "maximise"):
            raise scanner.error(SEVERAL_OBJECTIVES)
    if scanner.rest_of_line():
        raise scanner.error("the model goes on after `End`")
    if doubt := model.misspelling(used):
        document.warn(None, doubt)
    return model.content()


def _objective(scanner: _Scanner, model: LinearModel) -> None:
    if (sense := scanner.heading()) not in ("minimise", "maximise"):
        scanner.position = 0
        raise scanner.unexpected("`Minimize` or `Maximize`")
    if scanner.rest_of_line().lower().startswith("multi-objectives"):
        raise scanner.error(SEVERAL_OBJECTIVES)
    model.maximise = sense == "maximise"
    scanner.label()
    model.costs, model.offset = scanner.terms()


def _rule(scanner: _Scanner, model: LinearModel) -> None:
    name = scanner.label() or ""
    limits = _limit_on_the_left(scanner)
    coefficients, constant = scanner.terms()
    if not (limits := limits + _limit_on_the_right(scanner, limits)):
        raise scanner.unexpected("+, -, <=, >= or =")
    if scanner.rest_of_line().startswith("->"):
        raise scanner.error("indicator constraints are not supported, only linear rules")
    # Otherwise `a >= 2 b` would end at the 2, and `b` would start the next rule.
    if not (
        scanner.is_at_line_end() or scanner.sees_label() or scanner.heading_at(scanner.position)
    ):
        raise scanner.unexpected("the end of the rule, with all variables on one side")
    lower, upper = -math.inf, math.inf
    for relation, value in limits:
        side = exact_sum(value, -constant) if constant else value
        lower, upper = (lower if relation == "<" else side), (upper if relation == ">" else side)
    row = model.add_row(name, lower, upper)
    model.entry_rows.extend([row] * len(coefficients))
    model.entry_variables.extend(coefficients)
    model.coefficients.extend(coefficients.values())


def _limit_on_the_left(scanner: _Scanner) -> list[Limit]:
    start, value = scanner.position, scanner.value()
    if value is not None and (relation := scanner.relation()):
        after = scanner.position
        # In `0 >= 1`, the 0 is a sum without variables.
        is_empty_sum = scanner.value() is not None and scanner.is_at_line_end()
        scanner.position = start if is_empty_sum else after
        return [] if is_empty_sum else [(_TURNED[relation], value)]
    scanner.position = start
    return []


def _limit_on_the_right(scanner: _Scanner, on_the_left: list[Limit]) -> list[Limit]:
    start = scanner.position
    if not (relation := scanner.relation()):
        return []
    if on_the_left and {relation, on_the_left[0][0]} != {"<", ">"}:
        scanner.position = start
        raise scanner.unexpected("two relations that point the same way")
    if (value := scanner.value()) is None:
        raise scanner.unexpected("a number, with all variables on the left")
    return [(relation, value)]


def _declaration(section: str | None, scanner: _Scanner, model: LinearModel) -> None:
    if section == "bounds":
        _bound(scanner, model)
    elif section in ("binaries", "integers"):
        variables = model.binary if section == "binaries" else model.whole
        variables.add(_variable(scanner, model))
    elif section == "semi":
        raise scanner.error(SEMI_CONTINUOUS)
    elif section == "unsupported":
        found = quoted(scanner.rest_of_line())
        raise scanner.error(f"{found} is in a section that is not supported, only linear rules are")
    else:
        raise scanner.unexpected("+, - or a heading such as `Subject To`")


def _bound(scanner: _Scanner, model: LinearModel) -> None:
    limits = _limit_on_the_left(scanner)
    variable = _variable(scanner, model)
    limits += _limit_on_the_right(scanner, limits)
    if not limits and not scanner.take(_FREE):
        raise scanner.unexpected("<=, >=, = or free")
    for relation, value in limits or [(">", -math.inf), ("<", math.inf)]:
        if relation != "<":
            model.lower[variable] = value
        if relation != ">":
            model.upper[variable] = value


def _variable(scanner: _Scanner, model: LinearModel) -> int:
    if (name := scanner.name()) is None:
        raise scanner.unexpected("a variable")
    return model.variable(name)
