"""The exact solver: a search over directions, and branch and bound for correlated costs.

It offers `solving`, which yields ever better results. A method that knows one problem's structure
stands with that problem in `problems`. What is here works for every problem.
`__init__.pyi` lists the names. Each loads on first use.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
