"""Algorithms that are Python generators: the user's own, plain or `@compiled`, and pymoo's.

It offers `read_code`, which reads `mine.py:search`, and the errors that a user's code can cause.
`__init__.pyi` lists the names. Each loads on first use.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
