"""What compiled code and Python both know of one execution: a record at a fixed address."""

import numpy as np

MOST_LEVELS = 64
"""Of the confidence levels that `member.cost` is asked for, this many are remembered."""

QUESTIONS = (
    *("report", "grow", "find_k", "evaluate"),
    *("check_constraint", "make_journal_room", "take_births"),
)
"""What compiled code may ask of Python, by number. Each is a method of `Execution`."""
REPORT, GROW, FIND_K, EVALUATE, CHECK_CONSTRAINT, MAKE_JOURNAL_ROOM, TAKE_BIRTHS = range(7)

_INTEGERS = (
    # The task.
    *("size", "words", "genome_words", "budget", "evaluations", "signature", "beta_count"),
    *("mean_times", "mean_over", "variance_times", "variance_over", "most_differences"),
    # Addresses of Python's functions and arrays.
    *("next_double", "next_uint32", "next_uint64"),
    *("ask", "generator", "flipper", "request", "means", "variances", "betas"),
    *(
        "flips",
        "pending",
        "marks",
        "shown",
        "incoming",
        "latest",
        "corners",
        "births",
        "journal",
        "entry",
    ),
    # The latest yield. `shown` has the address of each member, and room for `room` of them.
    *(
        "yields",
        "yielded_at",
        "yield_signature",
        "members",
        "room",
        "wanted_room",
        "peak",
        "changes",
        "digest",
    ),
    *("idle_yields", "longest_gap", "reported_yields"),
    # From which evaluations on Python wants the yields, and the members evaluated between them.
    *("report_from", "keep_from", "kept"),
    *("corner_count", "birth_words", "birth_room", "levels"),
    "last_evaluated",
    "place",
)
_FLOATS = ("mean_power", "variance_power", "alpha", "beta", "k")
_FLAGS = (
    # The code returns at its next yield, or raises in its next loop. The first leaks no memory.
    *("is_ending", "must_abort"),
    *("is_armed", "traces_ancestry", "has_read_budget"),
)
STATE = np.dtype(
    [(name, np.int64) for name in _INTEGERS]
    + [(name, np.float64) for name in _FLOATS]
    + [(name, np.float64, (2,)) for name in ("window", "yield_window")]
    + [("last_rate", np.float64, (3,))]
    + [(name, np.float64, (MOST_LEVELS,)) for name in ("level_alphas", "level_betas", "level_ks")]
    + [(name, np.bool_) for name in _FLAGS],
    align=True,
)

ROW = np.dtype(
    [(name, np.int64) for name in ("mean", "variance", "size", "key")]
    + [("violation", np.float64), ("parent_key", np.int64)]
)
"""A member as Python is given it: its sums, and its parent's key or −1."""

BIRTH_FIELDS = 6
"""In the log of births, a member's flips are followed by its evaluation, its parent's, its mean,
its variance, the bits of its violation, and the number of flips. A removed element is inverted."""


class Aborted(Exception):
    """Ends compiled code that does not come to a yield."""
