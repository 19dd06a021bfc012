"""Libraries that come only with an extra."""

from importlib import import_module
from types import ModuleType

from landscapes.errors import InputError


def require(module: str, extra: str) -> ModuleType:
    """Import a module, or say how to install the extra that holds it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f"This needs the extra '{extra}' ({error}). In a clone of guayule, run\n"
            f'    pip install ".[{extra}]"\n'
            "or, with the address of its repository,\n"
            f'    pip install "guayule[{extra}] @ git+ADDRESS"'
        ) from None
