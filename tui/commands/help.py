"""A command's `--help`: examples first, then its flags in groups, with the common ones on top."""

import re
from typing import Any

from typer.core import TyperCommand

from ...engine.search import algorithm_options
from ...instances.model.load_options import COSTS, GROUP_OF, PROBLEM, READING

EXAMPLES = {
    "watch": [
        "town-400 --algorithm convex-memetic",
        "karate --algorithm gsemo --algorithm one-plus-one",
    ],
    "run": ["karate --algorithm gsemo --seed 1 --gap", 'town-400 --until "gap<1%"'],
    "resume": ["long.run --evaluations 100M"],
    "solve": [
        "bids.xlsx --k 3 --alpha 95% --out choice.xlsx",
        "town-400 --budget 2400",
        'projects.csv --maximise --require "spend <= 800 at 95%"',
        "weeks.csv --samples history --k 10 --hold-out 25%",
    ],
    "info": ["roads.csv"],
    "generate": ["portfolio-30 --out tables"],
    "batch": ["plan.toml --out results --detach"],
    "stop": ["results"],
    "report": ["results --gap --format latex"],
    "export": ["results --out results.csv"],
    "reproduce": ["--quick"],
}
_COMMON, _SEARCH, _OUTPUT = "Options", "The search", "Output"
_OPTIMUM, _WORKERS = "Beside the optimum", "Workers"
_SCREEN = "The screen"
_ORDER = (_COMMON, PROBLEM, COSTS, _SEARCH, _SCREEN, _OPTIMUM, _WORKERS, _OUTPUT, READING)
_SECTION_OF = {
    **dict.fromkeys(("json", "as_json", "elements", "save", "figures", "figure_format"), _OUTPUT),
    **dict.fromkeys(("jobs", "shard", "scheduler"), _WORKERS),
    **dict.fromkeys(("paused", "at", "theme"), _SCREEN),
}
_BESIDE_GAP = ("gap", "solve_seconds", "until_optimal", "hull")
# Stands for a hyphen while lines are wrapped, so that no name is split.
_JOINER = "\N{NON-BREAKING HYPHEN}"


class GroupedHelp(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        examples = EXAMPLES.get(str(self.name), [])
        with formatter.section("Examples" if len(examples) > 1 else "Example"):
            for example in examples:
                formatter.write(f"  fractile {self.name} {example}\n")
        sections: dict[str, list[tuple[str, str]]] = {name: [] for name in ("Arguments", *_ORDER)}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                names, words = re.sub(r" <\w+>$", "", record[0]), record[1].replace("-", _JOINER)
                sections[self._section_of(parameter)].append((names, words))
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records, col_max=22)
        formatter.buffer[:] = [text.replace(_JOINER, "-") for text in formatter.buffer]

    def _section_of(self, parameter: Any) -> str:
        if parameter.param_type_name == "argument":
            return "Arguments"
        names = {each.name for each in self.params}
        if parameter.name in GROUP_OF and "problem" in names:
            return GROUP_OF[parameter.name]
        if parameter.name in ("mutation", *algorithm_options()) and "algorithm" in names:
            return _SEARCH
        if parameter.name in _BESIDE_GAP and "gap" in names:
            return _OPTIMUM
        return _SECTION_OF.get(parameter.name, _COMMON)
