"""A run, its snapshots and its past.

It offers `Run`, a `Timeline` that takes a run to any evaluation and explains each step, conditions
and the search for where they hold, a member's ancestry and neighbours, and saved runs.
`__init__.pyi` lists the names. Each loads on first use.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
