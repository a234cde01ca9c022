"""Instances and costs that need no file: `built_in` by name, and the paper's random `weights`."""

NAMES = (
    "karate",
    "c-fatN-C",
    "trap-N",
    "items-N",
    "random-N",
    "random-N-M",
    "cover-N",
    "portfolio-N",
    "town-N",
    "market-N",
    "seaside",
    "lotz-N",
)
