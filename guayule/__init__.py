"""A spatial harvest simulator. Everything that a user needs is here, and loads on first use.

    result = guayule.run(guayule.load("cedros-history"))
    guayule.plot_depletion(result)

The aggregate models are in ``guayule.aggregate``.
"""

from importlib import import_module, metadata
from typing import Any

import abm
import scenarios
import scenarios.figures

_HOMES = {name: home for home in (scenarios, abm, scenarios.figures) for name in home.__all__}

__all__ = ["aggregate", *sorted(_HOMES)]


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(_HOMES[name], name)
    if name == "aggregate":
        return import_module("guayule.aggregate")
    if name == "__version__":
        return metadata.version("guayule")
    raise AttributeError(f"module 'guayule' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
