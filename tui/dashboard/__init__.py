"""The full-screen dashboard, on a run, a race or a batch.

Commands use this folder as `dashboard.name`, so that `--help` loads none of it.
`__init__.pyi` lists the names. Each loads on first use.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
