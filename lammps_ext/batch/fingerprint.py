"""Digests that tell whether a job would do the same again."""

from __future__ import annotations

import dataclasses
import hashlib
import inspect
import os
from collections.abc import Callable
from functools import lru_cache, partial
from types import CodeType
from typing import Any

import numpy as np


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()[:20]


def file_digest(path: str) -> str:
    """Of a file's content, or "" if there is no such file. It is read again only when it has changed."""
    try:
        status = os.stat(path)
        return _content_digest(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    except OSError:
        return ""


@lru_cache(maxsize=4096)
def _content_digest(path: str, *stamp: int) -> str:
    with open(path, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:20]


def function_digest(function: Callable[..., Any]) -> str:
    """Of a function's code, and of the values and the functions of its own module that it refers to."""
    return digest(_described(function, getattr(function, "__module__", ""), set()))


def _described(value: Any, module: str, seen: set[int]) -> Any:
    if isinstance(value, np.ndarray):
        return value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, _described(value.co_consts, module, seen)
    if isinstance(value, partial):
        return _described((value.func, value.args, value.keywords), value.func.__module__, seen)
    if isinstance(value, list | tuple | dict | set | frozenset):
        items = [_described(item, module, seen) for item in (value.items() if isinstance(value, dict) else value)]
        return sorted(map(repr, items)) if isinstance(value, set | frozenset) else items
    if inspect.isfunction(value) and value.__module__ == module and id(value) not in seen:
        seen.add(id(value))
        used = {name: value.__globals__[name] for name in _names(value.__code__) if name in value.__globals__}
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        return _described((value.__code__, value.__defaults__, value.__kwdefaults__, used, cells), module, seen)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return _described([getattr(value, field.name) for field in dataclasses.fields(value)], module, seen)
    return (
        repr(value)
        if isinstance(value, str | bytes | int | float | complex | os.PathLike | np.generic)
        else type(value).__name__
    )


def _names(code: CodeType) -> list[str]:
    return [
        *code.co_names,
        *(name for inner in code.co_consts if isinstance(inner, CodeType) for name in _names(inner)),
    ]
