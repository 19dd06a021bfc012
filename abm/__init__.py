"""The models: harvester agents on stands, and the aggregate core in ``abm.aggregate``.

The public names are those in ``__all__``, listed in ``__init__.pyi``. Each loads on first use.
"""

from pathlib import Path

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

# Packages that have moved still answer to their released names, such as abm.rules.
__path__.append(str(Path(__file__).with_name("_released")))
