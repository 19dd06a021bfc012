"""The aggregate core: one well-mixed stock, as five papers model it, and its fit to data.

It loads neither Mesa nor a GIS library. The public names are those in ``__all__``, listed in
``__init__.pyi``. Each loads on first use.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
