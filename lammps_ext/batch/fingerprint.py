"""Digests that tell whether a job would do the same again."""

from __future__ import annotations

import dataclasses
import dis
import hashlib
import importlib.machinery
import importlib.util
import inspect
import os
import sys
from collections.abc import Callable
from functools import cached_property, lru_cache
from types import CodeType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = tuple(os.path.dirname(path) + os.sep for path in (os.__file__, os.path.dirname(__file__)))
_PRESENT, _ABSENT = "present", "absent"


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()[:20]


def file_digest(path: str) -> str:
    """Of a file's content, or "" if there is no such file. It is read again only when it has changed."""
    try:
        status = os.stat(path)
        return _content_digest(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    except OSError:
        return ""


def presence_digest(path: str) -> str:
    """For a file of which only its being there matters."""
    return _PRESENT if os.path.exists(path) else _ABSENT


def is_unchanged(path: str, was: str) -> bool:
    """Whether a file still has the digest `was`, of either kind."""
    return was == (presence_digest(path) if was in (_PRESENT, _ABSENT) else file_digest(path))


@lru_cache(maxsize=4096)
def _content_digest(path: str, *stamp: int) -> str:
    with open(path, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:20]


def function_digest(function: Callable[..., Any]) -> str:
    """Of a function's code, and of the values and the user's other code that it refers to."""
    return digest(_Description()(function))


def _is_users(path: str | None) -> bool:
    """Whether a module's file is the user's own, and not part of Python, of a package or of this one."""
    return (
        path is not None
        and not path.startswith(_LIBRARIES)
        and not {"site-packages", "dist-packages"} & {*path.split(os.sep)}
    )


def _from_library(value: Any) -> bool:
    name = getattr(value, "__module__", None) or "__main__"
    return name != "__main__" and name in sys.modules and not _is_users(getattr(sys.modules[name], "__file__", None))


class _Description:
    """Turns a value into plain data that is the same in every process, and changes when the value does."""

    def __init__(self) -> None:
        self._open: set[int] = set()
        self._code: set[Any] = set()

    def __call__(self, value: Any) -> Any:
        if value is None or isinstance(value, str | bytes | int | float | complex | os.PathLike | np.generic):
            return repr(value)
        if id(value) in self._open:
            return "itself"
        self._open.add(id(value))
        try:
            return self._of_code(value) or self._of_data(value)
        finally:
            self._open.remove(id(value))

    def _of_code(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            return value.co_code, value.co_names, self(value.co_consts), [*map(_imported, _imports(value))]
        if isinstance(value, ModuleType):
            path = getattr(value, "__file__", None)
            return value.__name__, file_digest(str(path)) if _is_users(path) else ""
        if inspect.ismethod(value):
            return self([value.__func__, value.__self__])
        if isinstance(value, property):
            return self([value.fget])
        if isinstance(value, cached_property):
            return self([value.func])
        if not (inspect.isfunction(value) or inspect.isclass(value)):
            return self([value.__wrapped__]) if inspect.getattr_static(value, "__wrapped__", None) else None
        if _from_library(value) or value in self._code:
            return value.__qualname__
        self._code.add(value)
        if inspect.isclass(value):
            own = {name: item for name, item in vars(value).items() if name[:2] != "__" or inspect.isfunction(item)}
            return self([value.__bases__, own])
        names = _names(value.__code__)
        used = {name: value.__globals__[name] for name in names if name in value.__globals__}
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        modules = [item for item in [*used.values(), *cells] if isinstance(item, ModuleType)]
        ours = [vars(module) for module in modules if _is_users(getattr(module, "__file__", None))]
        attributes = [space[name] for space in ours for name in names if name in space]
        return self([value.__code__, value.__defaults__, value.__kwdefaults__, used, cells, attributes])

    def _of_data(self, value: Any) -> Any:
        if isinstance(value, np.ndarray):
            content = self(value.tolist()) if value.dtype.hasobject else hashlib.sha256(value.tobytes()).hexdigest()
            return value.shape, value.dtype.str, content
        if isinstance(value, list | tuple | dict | set | frozenset):
            items = [self(item) for item in (value.items() if isinstance(value, dict) else value)]
            return sorted(map(repr, items)) if isinstance(value, set | frozenset) else items
        if dataclasses.is_dataclass(value) and _from_library(type(value)):  # without what it has cached
            return self([type(value), *(getattr(value, field.name) for field in dataclasses.fields(value))])
        try:
            parts = value.__reduce_ex__(4)  # what pickle would make it from
        except Exception:
            return self(type(value))
        return self(parts if isinstance(parts, str) else [*parts[:3], *([*(items or ())] for items in parts[3:5])])


def _imports(code: CodeType) -> list[str]:
    return [step.argval for step in dis.get_instructions(code) if step.opname == "IMPORT_NAME" and step.argval]


def _imported(name: str) -> str:
    """The digest of the user's module that an `import` inside a function names."""
    top = importlib.machinery.PathFinder.find_spec(name.partition(".")[0])
    if top is None or not _is_users(top.origin):
        return ""
    spec = importlib.util.find_spec(name) or top
    return file_digest(str(spec.origin))


def _names(code: CodeType) -> list[str]:
    return [
        *code.co_names,
        *(name for inner in code.co_consts if isinstance(inner, CodeType) for name in _names(inner)),
    ]
