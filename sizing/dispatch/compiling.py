"""Compiling a loop with numba, whether or not its cache can be written."""

import pickle
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])

NUMBER, WHOLE = numba.float64, numba.int64
SERIES, TABLE = (numba.types.Array(NUMBER, dimensions, "C", readonly=True) for dimensions in (1, 2))
PLACES = numba.types.Array(WHOLE, 1, "C", readonly=True)


def compiled(function: _Function, signature: tuple[Any, ...], *helpers: Callable[..., Any]) -> _Function:
    """`helpers` are the plain functions that it calls."""
    for helper in helpers:
        register_jitable(error_model="numpy")(helper)
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return cast(_Function, numba.njit([signature], cache=True, **options)(function))
    except (RuntimeError, OSError, EOFError, pickle.UnpicklingError):
        # No folder takes the cache, or it is damaged: compile for this process alone.
        return cast(_Function, numba.njit([signature], **options)(function))
