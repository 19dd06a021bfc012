"""How functions are compiled."""

import inspect
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import is_jitted

_INNER: list[Callable[..., Any]] = []
Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function, **options: bool) -> Function:
    """Compile a function on first use, and keep the machine code if anywhere is writable."""
    # Numba names its files after the function, and would not notice a change to one it calls.
    function.__qualname__ += f"_{_source_stamp(function):08x}"
    jit = partial(numba.njit, function, error_model="numpy", no_cfunc_wrapper=True, **options)
    try:
        return cast(Function, jit(cache=True))
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return cast(Function, jit())


def lean(function: Function) -> Function:
    """Compile a function that makes no array, and so need not count references to any."""
    return compiled(function, _nrt=False)


def inner(function: Function) -> Function:
    """Mark a lean function that only compiled code calls, so that it needs no way in from Python.

    That halves its time to compile. Called from Python, it runs as plain Python.
    """
    _INNER.append(function)
    register = numba.extending.register_jitable(_nrt=False, error_model="numpy")
    return cast(Function, register(function))


def _source_stamp(function: Callable[..., Any]) -> int:
    """Return a checksum of a function's file, and of those it draws compiled functions from."""
    files: set[Path] = set()
    waiting = [function]
    while waiting:
        source = waiting.pop()
        if (file := Path(inspect.getfile(source))) not in files:
            files.add(file)
            names = source.__globals__.values()
            waiting += [value.py_func for value in names if is_jitted(value)]
            waiting += [value for value in names if inspect.isfunction(value) and value in _INNER]
    return zlib.crc32(b"".join(file.read_bytes() for file in sorted(files)))
