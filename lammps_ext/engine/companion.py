"""A second LAMMPS on the first rank of another engine."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, Concatenate

from lammps_ext.engine.base import Engine, P, T
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.loading import load_mpi

_KEY = "companion"


class CompanionEngine(Engine):
    """It starts no process. It has one rank, so that none of its errors can leave the host's other ranks waiting."""

    size = 1

    def __init__(self, host: Engine) -> None:
        self._host = host
        self.folder = host.call(_open)

    def call(self, function: Callable[Concatenate[Instance, P], T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        result: T = self._host.call(_apply, function, args, kwargs)
        return result

    def once(self, function: Callable[[], T]) -> T:
        return self._host.once(function)

    @property
    def directory(self) -> str:
        return self._host.directory

    @property
    def alive(self) -> bool:
        return self._host.alive

    def close(self) -> None:
        if self.alive:
            self._host.call(_close)


def _open(host: Instance) -> Path:
    def start() -> Path:
        folder = Path(tempfile.mkdtemp(prefix=_KEY, dir=host.folder))
        host.state[_KEY] = Instance(load_mpi().COMM_SELF, folder, ["-log", "none", "-nocite"])
        return folder

    return host.on_root(start)


def _apply(host: Instance, function: Callable[..., Any], args: Any, kwargs: Any) -> Any:
    return host.on_root(lambda: function(host.state[_KEY], *args, **kwargs))


def _close(host: Instance) -> None:
    if companion := host.state.pop(_KEY, None):
        companion.close()
        shutil.rmtree(companion.folder, ignore_errors=True)
