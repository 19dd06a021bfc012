"""Users' tables, read from text files and workbooks as people really save them.

The public names are those in ``__all__``, listed in ``__init__.pyi``. Each loads on first use.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
