"""The engine whose ranks are worker processes."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from typing import Any, Concatenate, ParamSpec, TypeVar

from lammps_ext.engine.base import Engine
from lammps_ext.engine.group import WorkerGroup
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.worker import Rank

P = ParamSpec("P")
T = TypeVar("T")


class RemoteEngine(Engine):
    """LAMMPS on `ranks` workers. It works in `directory`, or else follows the caller's working directory.

    `timeout` limits each call, in seconds.
    """

    def __init__(
        self, ranks: int, arguments: Sequence[str] = (), directory: str | None = None, timeout: float | None = None
    ) -> None:
        self._followed = None if directory else os.getcwd()
        self._directory = directory or os.getcwd()
        self._timeout = timeout
        self.group = WorkerGroup(ranks, self._directory)
        self.size, self.folder = ranks, self.group.folder
        try:
            self.group.call(None, _open, list(arguments))
        except BaseException:
            self.group.kill()
            raise

    def call(self, function: Callable[Concatenate[Instance, P], T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        self._follow()
        result: T = self.group.call(self._timeout, _apply, function, args, kwargs)
        return result

    def once(self, function: Callable[[], T]) -> T:
        return function()

    def _follow(self) -> None:
        if self._followed is not None and (now := os.getcwd()) != self._followed:
            self._followed = now
            self.move_to(now)

    def move_to(self, directory: str) -> None:
        """Have LAMMPS work in another directory."""
        self.call(Instance.change_directory, directory)
        self.directory_may_have_changed()

    @property
    def directory(self) -> str:
        self._follow()
        return self._directory

    @property
    def alive(self) -> bool:
        return self.group.alive

    def directory_may_have_changed(self) -> None:
        self._directory = self.call(Instance.directory)

    def close(self) -> None:
        try:
            if self.group.alive:
                self.group.call(60, _close)
        finally:
            self.group.close()


def _open(rank: Rank, arguments: list[str]) -> None:
    rank.instance = Instance(rank.comm, rank.folder, arguments)


def _apply(rank: Rank, function: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    return function(rank.instance, *args, **kwargs)


def _close(rank: Rank) -> None:
    if rank.instance is not None:
        rank.instance.close()
