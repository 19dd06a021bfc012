"""Figures of a run. Each is a function that takes and returns Matplotlib axes.

Without axes a function opens a pyplot figure, and given an empty ``Figure`` it lays that out. The
public names are those in ``__all__``, listed in ``__init__.pyi``. Each loads on first use.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
