"""An answer as a person gets it: with its assumptions, baselines and caveats.

It offers `Findings`, which text, JSON, sheets and the dashboard all render, the sentences that say
what an answer means, and `assess` for a choice that the user already has.
`__init__.pyi` lists the names. Each loads on first use.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
