"""What a solution is worth: confidence levels, cost models, rules, solutions and optima.

It offers the levels and risk measures, `Optimum` and `Answer`, each rule's total, and the
spelling of numbers.
`__init__.pyi` lists the names. Each loads on first use.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
