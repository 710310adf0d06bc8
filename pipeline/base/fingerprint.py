"""A digest of all that a function's result depends on, in whichever file it stands."""

from __future__ import annotations

import hashlib
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from enum import EnumMeta
from types import CodeType, FunctionType, ModuleType
from typing import Any


def fingerprint(*values: Any) -> bytes:
    """Changes with a function's code, the constants that it reads and the functions that it calls, however deep.

    Comments, line numbers and the folder do not count, so code that an upgrade leaves alone keeps its fingerprint.
    """
    return hashlib.sha256(repr(list(_parts(values, (), set()))).encode()).digest()


def _parts(value: Any, names: tuple[str, ...], seen: set[Any]) -> Iterator[object]:
    """`names` are those that the code in hand mentions, and so all that it can take from a module."""
    value = vars(value).get("py_func", value) if callable(value) and hasattr(value, "__dict__") else value
    if isinstance(value, FunctionType):
        yield value.__module__, value.__qualname__
        if value not in seen and not _is_from_library(value):
            seen.add(value)
            yield from _function_parts(value, seen)
    elif isinstance(value, ModuleType):
        yield value.__name__, vars(value).get("__version__")
        if (value, names) not in seen and not _is_from_library(value):
            seen.add((value, names))
            yield from _named_parts(vars(value), names, seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_exceptiontable, value.co_names, value.co_argcount, value.co_varnames
        yield from _parts(value.co_consts, names, seen)
    elif isinstance(value, tuple | list | frozenset):
        yield len(value), getattr(value, "_fields", None)
        for item in sorted(value, key=repr) if isinstance(value, frozenset) else value:
            yield from _parts(item, names, seen)
    elif isinstance(value, EnumMeta):
        yield repr(value.__members__)
    elif isinstance(value, type):
        yield value.__qualname__, getattr(value, "_fields", None), getattr(value, "_field_defaults", None)
    else:
        yield _content(value)


def _function_parts(function: FunctionType, seen: set[Any]) -> Iterator[object]:
    names = tuple(sorted(set(_names_in(function.__code__))))
    closure = [cell.cell_contents for cell in function.__closure__ or ()]
    yield from _parts((function.__code__, function.__defaults__, closure), names, seen)
    yield from _named_parts(function.__globals__, names, seen)


def _named_parts(scope: dict[str, Any], names: tuple[str, ...], seen: set[Any]) -> Iterator[object]:
    for name in names:
        if name in scope:
            yield name
            yield from _parts(scope[name], names, seen)


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _is_from_library(value: FunctionType | ModuleType) -> bool:
    """Their versions stand for their code, and their modules fill up as they are used."""
    module = value.__name__ if isinstance(value, ModuleType) else value.__module__
    return (module or "").partition(".")[0] in {"numpy", "numba", *sys.stdlib_module_names}


def _content(value: Any) -> object:
    if hasattr(value, "tobytes"):
        return repr(getattr(value, "dtype", None)), getattr(value, "shape", None), value.tobytes()
    if not isinstance(value, int | float | complex | str | bytes):
        with suppress(pickle.PicklingError, TypeError, AttributeError):
            return pickle.dumps(value)
    return repr(value)
