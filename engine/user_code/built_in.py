"""The declarations of the built-in algorithms that are generators: two of ours, and pymoo's."""

import functools
from typing import Any

from ...instances.base.options import Option
from ...instances.base.registry import late
from ..search.algorithms import MU, Algorithm, Verdict

_PACKAGE = __package__ or ""
_HALF_WIDTH = Option(
    "half_width",
    int,
    "How far a parent's violation may lie from the centre of the sliding window. Default: 10.",
    10,
)


def _with_three_objectives(function: str, title: str, *options: Option) -> Algorithm:
    def generator(values: dict[str, Any]) -> Any:
        from . import three_objectives

        return functools.partial(getattr(three_objectives, function), **values)

    return Algorithm(
        title=title,
        generator=generator,
        rejection=Verdict("dominated", "a member is as good in mean, variance and violation"),
        options=options,
        credit="after Neumann and Witt",
    )


GENERATOR_ALGORITHMS = {
    "gsemo3d": _with_three_objectives("gsemo3d", "GSEMO3D"),
    "sliding-window": _with_three_objectives("sliding_window", "Sliding window", _HALF_WIDTH),
    "nsga2": Algorithm(
        title="NSGA-II",
        generator=late(_PACKAGE, "pymoo_bridge:nsga2"),
        options=(MU,),
        credit="pymoo's",
    ),
    "sms-emoa": Algorithm(
        title="SMS-EMOA",
        generator=late(_PACKAGE, "pymoo_bridge:sms_emoa"),
        options=(MU,),
        credit="pymoo's",
    ),
}
