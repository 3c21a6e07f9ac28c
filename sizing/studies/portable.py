"""A user's `extend` function, in a form that reaches other processes and that a checkpoint can recognise."""

import hashlib
import io
import sys
import uuid
from contextlib import suppress
from functools import cached_property
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from sizing.errors import InputError
from sizing.model.extension import Extend


class Portable:
    """Calls the function. It is pickled only if a worker needs it."""

    def __init__(self, extend: Extend) -> None:
        if not callable(extend):
            raise InputError("extend must be a function that takes the Pyomo model.")
        self._extend = extend
        self._home = str(getattr(getattr(extend, "func", extend), "__module__", ""))

    def __call__(self, model: Any) -> object:
        return self._extend(model)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Received, (self.packed,)

    @cached_property
    def packed(self) -> bytes | None:
        """As code, since a worker may lack its module or have an older one. None if it cannot be pickled."""
        module = sys.modules.get(self._home)
        if module and _is_own(self._home) and self._home not in cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(module)
            try:
                with suppress(Exception):
                    return bytes(cloudpickle.dumps(self._extend))
            finally:
                cloudpickle.unregister_pickle_by_value(module)
        with suppress(Exception):
            return bytes(cloudpickle.dumps(self._extend))
        return None

    @cached_property
    def digest(self) -> str:
        """Differs wherever its code does, or that of its helpers, or a value that they refer to."""
        describer = _Describer(file := io.BytesIO())
        describer.home = self._home
        try:
            describer.dump(self._extend)
        except Exception:
            return uuid.uuid4().hex  # what cannot be told apart is never taken for the same
        return hashlib.sha256(file.getvalue()).hexdigest()


class _Received:
    """Unpickled at the call, so that a failure is a row's message and not the death of a worker."""

    def __init__(self, packed: bytes) -> None:
        self._packed = packed

    def __call__(self, model: Any) -> object:
        try:
            extend = cloudpickle.loads(self._packed)
        except Exception as error:
            raise InputError(
                f"extend could not be loaded on a worker ({error}). Install what it imports on every worker."
            ) from None
        return extend(model)


class _Describer(cloudpickle.Pickler):  # type: ignore[misc]
    """Writes the user's functions, classes and modules by their content, where pickle would write a name."""

    home: str

    def reducer_override(self, thing: Any) -> Any:
        content: Any
        if isinstance(thing, CodeType):
            content = thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames
        elif isinstance(thing, FunctionType) and _is_own(thing.__module__, self.home):
            used = [
                (key, thing.__globals__[key]) for key in _names(thing.__code__) if key in thing.__globals__
            ]
            cells = [cell.cell_contents for cell in thing.__closure__ or ()]
            content = thing.__code__, thing.__defaults__, thing.__kwdefaults__, vars(thing), cells, used
        elif isinstance(thing, ModuleType) and _is_own(thing.__name__, self.home):
            content = [item for item in vars(thing).items() if not item[0].startswith("__")]
        elif isinstance(thing, type) and _is_own(thing.__module__, self.home):
            kept = [item for item in vars(thing).items() if callable(item[1]) or not item[0].startswith("__")]
            return type, (thing.__name__,), [thing.__bases__, kept]
        else:
            return super().reducer_override(thing)
        return list, (), [content]  # as state, which may refer back to `thing`


def _names(code: CodeType) -> list[str]:
    inner = (name for each in code.co_consts if isinstance(each, CodeType) for name in _names(each))
    return [*code.co_names, *inner]


def _is_own(module: str | None, home: str | None = None) -> bool:
    """Whether a module is the user's: not Python's or this package's, nor installed unless it is `home`."""
    is_installed = "-packages" in str(getattr(sys.modules.get(str(module)), "__file__", ""))
    is_known = str(module).partition(".")[0] in ("sizing", *sys.stdlib_module_names)
    return not is_known and (module == home or not is_installed)
