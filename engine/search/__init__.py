"""The compiled search: its kernels, its algorithms, and the compiler that builds them.

It offers the table `ALGORITHMS` with each one's options, the `Settings` that decide a run, the
`Objective` that scores its members, and their ranking by hull layers.
`__init__.pyi` lists the names. Each loads on first use.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
