"""The interface that hides where the ranks are, and the engine whose ranks are the caller's own."""

from __future__ import annotations

import os
import shutil
import tempfile
import weakref
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar

from lammps_ext.engine.channel import portable
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.loading import check_communicator, load_mpi, strict
from lammps_ext.errors import Error

P = ParamSpec("P")
T = TypeVar("T")


class Engine(ABC):
    """Runs functions on all the ranks of one LAMMPS instance. `folder` is private, and goes when it closes."""

    size: int
    folder: Path

    @abstractmethod
    def call(self, function: Callable[Concatenate[Instance, P], T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """Call `function(instance, ...)` on every rank, and return what the first rank gets."""

    @abstractmethod
    def once(self, function: Callable[[], T]) -> T:
        """Do Python work once, however many ranks run the caller's program, and give all of them the result."""

    def shared(self, function: Callable[[int, int], T]) -> list[T]:
        """Call `function(part, parts)` on each rank that runs the caller's program, and give all of them every result.

        If a part raises, all ranks raise. The function must not call the engine.
        """
        return [function(0, 1)]

    @property
    @abstractmethod
    def directory(self) -> str:
        """The directory that LAMMPS works in."""

    @property
    @abstractmethod
    def alive(self) -> bool:
        """Whether LAMMPS is still there: not closed, and not lost in a crash."""

    @property
    def speaks(self) -> bool:
        """Whether this process is the one that shows messages to the user."""
        return True

    def directory_may_have_changed(self) -> None:  # noqa: B027
        """Called after a `shell` command."""

    def restart(self) -> None:
        """Replace LAMMPS by a new instance."""
        self.call(Instance.restart)

    @abstractmethod
    def close(self) -> None:
        """End LAMMPS. Closing twice does no harm."""


class LocalEngine(Engine):
    """LAMMPS in this process: alone, or as one rank of `comm`. A given `folder` stays the caller's."""

    def __init__(
        self, comm: Any = None, arguments: Sequence[str] = (), capture: bool | Path = True, folder: Path | None = None
    ) -> None:
        comm = load_mpi().COMM_SELF if comm is None else comm
        self._remove: Callable[[], object] = lambda: None
        if folder is None:
            made = tempfile.mkdtemp(prefix="lammps_ext-") if comm.Get_rank() == 0 else None
            if made:
                self._remove = weakref.finalize(self, shutil.rmtree, made, ignore_errors=True)
            folder = Path(comm.bcast(made))
        self.folder = folder
        self._instance: Instance | None = Instance(comm, folder, arguments, capture)
        self.size = self._instance.size

    @property
    def instance(self) -> Instance:
        if self._instance is None:
            raise Error("the simulation is closed")
        return self._instance

    def call(self, function: Callable[Concatenate[Instance, P], T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        return function(self.instance, *args, **kwargs)

    def once(self, function: Callable[[], T]) -> T:
        return self.instance.on_root(function)

    def shared(self, function: Callable[[int, int], T]) -> list[T]:
        if self.size == 1:
            return [function(0, 1)]
        comm, result, failure = self.instance.comm, None, None
        try:
            result = function(self.instance.rank, self.size)
        except Exception as error:
            failure = portable(error)
        for raised in comm.allgather(failure):
            if raised is not None:
                raise raised
        # One part at a time, so that only one is ever held twice.
        return [comm.bcast(result, root=part) for part in range(self.size)]

    @property
    def directory(self) -> str:
        return os.getcwd()

    @property
    def alive(self) -> bool:
        return self._instance is not None

    @property
    def speaks(self) -> bool:
        return self.instance.rank == 0

    def close(self) -> None:
        if self._instance is not None:
            self._instance.close()
            self._instance = None
            self._remove()


class GuestEngine(LocalEngine):
    """LAMMPS on a copy of the caller's communicator, so that its messages cannot mix with the caller's."""

    def __init__(self, comm: Any, arguments: Sequence[str] = ()) -> None:
        check_communicator(comm)
        self._copy = strict(comm.Dup())
        super().__init__(self._copy, arguments)

    def close(self) -> None:
        if self.alive:
            super().close()
            self._copy.Free()
