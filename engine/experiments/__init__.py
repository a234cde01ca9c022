"""Batches of runs, from a plan to its statistics.

It offers plans and their grids (`planning`), the folder that keeps the results (`store`), batches
on this machine or a cluster (`execution`, `processes`), tables and tests (`statistics`), raw
results for other tools (`export`), and the paper's own experiments (`paper`).
`__init__.pyi` lists the names. Each loads on first use.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
