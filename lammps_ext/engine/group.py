"""A group of worker ranks on this machine, as their parent sees it."""

from __future__ import annotations

import contextlib
import os
import re
import selectors
import signal
import socket
import subprocess
import sys
import tempfile
import time
import weakref
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar

from lammps_ext.engine.channel import CommandNote, pack, receive, socket_address
from lammps_ext.engine.confinement import Confinement
from lammps_ext.engine.instance import GRACE
from lammps_ext.engine.loading import environment_for_ranks, launcher
from lammps_ext.engine.worker import Rank
from lammps_ext.errors import CrashError, Error, InputError, InstallationError, TimeLimitError
from lammps_ext.io.folders import remove_tree

P = ParamSpec("P")
T = TypeVar("T")

MAX_RANKS = 1024
_START_SECONDS = 120
_PROGRAM = "import sys; sys.path[:] = sys.argv[2:]; from lammps_ext.engine.worker import main; main(sys.argv[1])"
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")


class _Processes:
    """What must not outlive a group. It is apart from the group so that a finalizer can hold it."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.owner = folder, os.getpid()
        self.leader: subprocess.Popen[bytes] | None = None
        self.pids: list[int] = []
        self.sockets: list[socket.socket] = []

    def end(self) -> None:
        if os.getpid() != self.owner:
            return
        if self.leader is not None:
            if self.leader.poll() is None:
                # The launcher gets a moment to reap its ranks, so that none is left even as a zombie.
                for pid in self.pids:
                    with contextlib.suppress(OSError):
                        os.kill(pid, signal.SIGKILL)
                with contextlib.suppress(subprocess.TimeoutExpired):
                    self.leader.wait(0.5 if len(self.pids) > 1 else 0)
            with contextlib.suppress(OSError):
                os.killpg(self.leader.pid, signal.SIGKILL)
            self.leader.wait()
        for connection in self.sockets:
            connection.close()
        remove_tree(self.folder)


class WorkerGroup:
    """Starts `size` ranks, and has them all call functions.

    Between calls each rank sleeps on its own socket. A rank that dies, fails alone or runs out of time ends the
    whole group, and so does Ctrl-C. The ranks end by themselves when this process does.
    With `show`, they write to this process's terminal. `environment` has defaults for their variables.
    With a `confinement`, the kernel limits where they write. `listener` gets what a rank says with `Rank.tell`.
    """

    def __init__(
        self,
        size: int,
        directory: str | None = None,
        show: bool = False,
        environment: Mapping[str, str] | None = None,
        confinement: Confinement | None = None,
    ) -> None:
        if isinstance(size, bool) or not isinstance(size, int) or not 1 <= size <= MAX_RANKS:
            raise InputError(f"the number of ranks must be a whole number from 1 to {MAX_RANKS}, not {size!r}")
        self.size = size
        self.listener: Callable[[Any], None] = lambda news: None
        self._deadline: float | None = None
        self.folder = Path(tempfile.mkdtemp(prefix="lammps_ext-"))
        self._processes = _Processes(self.folder)
        self._end = weakref.finalize(self, self._processes.end)
        self._note = CommandNote(self.folder)
        self._selector = selectors.PollSelector()
        self._ranks: dict[int, socket.socket] = {}
        try:
            self._start(directory, show, environment or {}, confinement)
        except BaseException:
            self.kill()
            raise

    @property
    def alive(self) -> bool:
        return self._end.alive

    @property
    def pids(self) -> list[int]:
        return list(self._processes.pids)

    def _start(
        self, directory: str | None, show: bool, defaults: Mapping[str, str], confinement: Confinement | None
    ) -> None:
        starter = [*launcher(), "-n", str(self.size)] if self.size > 1 else []
        command = [*starter, sys.executable, "-c", _PROGRAM, str(self.folder), *map(os.path.abspath, sys.path)]
        environment = (
            dict.fromkeys(_THREAD_LIMITS, "1") | {"UCX_HANDLE_ERRORS": "none", **defaults} | environment_for_ranks()
        )
        if confinement:  # around the launcher, since MPI's ranks must be able to reach into each other
            prefix, variables = confinement.prepare(self.folder)
            command, environment = [*prefix, *command], environment | variables
        with socket.socket(socket.AF_UNIX) as server, open(self.folder / "messages", "wb") as messages:
            with socket_address(self.folder) as address:
                server.bind(address)
            server.listen(2 * self.size)
            server.settimeout(0.05)
            self._processes.leader = leader = subprocess.Popen(
                command,
                cwd=directory,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=None if show else messages,
                stderr=messages,
                start_new_session=True,
            )
            deadline = time.monotonic() + _START_SECONDS
            while len(self._ranks) < self.size or len(self._processes.pids) < self.size:
                with contextlib.suppress(TimeoutError):
                    self._processes.sockets.append(connection := server.accept()[0])
                    self._selector.register(connection, selectors.EVENT_READ)
                for key, _ in self._selector.select(0):
                    with contextlib.suppress(EOFError):
                        self._greet(key.fileobj)  # type: ignore[arg-type]
                if len(self._processes.sockets) == 2 * self.size:
                    server.settimeout(0.002)
                if leader.poll() is not None or time.monotonic() > deadline:
                    raise InstallationError(
                        f"'{' '.join(starter) or sys.executable}' did not start the ranks: {self._messages()}"
                    )
        for number, connection in self._ranks.items():
            self._selector.register(connection, selectors.EVENT_READ, number)

    def _greet(self, connection: socket.socket) -> None:
        self._selector.unregister(connection)
        kind, value = receive(connection)
        if kind == "error":
            raise value
        if kind == "lifeline":
            self._processes.pids.append(value)
        elif value[1] != self.size:
            raise InstallationError(
                f"'{' '.join(launcher())}' started {self.size} separate programs instead of {self.size} ranks of "
                "one, so it belongs to another MPI than mpi4py does. Name the right one in LAMMPS_EXT_MPIEXEC"
            )
        else:
            self._ranks[value[0]] = connection

    def call(
        self, timeout: float | None, function: Callable[Concatenate[Rank, P], T], /, *args: P.args, **kwargs: P.kwargs
    ) -> T:
        """Call `function(rank, ...)` on every rank, and return what the first one gets."""
        if not self.alive:
            raise Error("the simulation is closed")
        request = pack((function, args, kwargs))
        try:
            for connection in self._ranks.values():
                with contextlib.suppress(ConnectionError):  # a dead rank shows when its reply is read
                    connection.sendall(request)
            replies = self._replies(timeout)
        except BaseException:
            self.kill()
            raise
        kind, value = replies[0]
        if kind == "error":
            raise value
        result: T = value
        return result

    def _replies(self, timeout: float | None) -> dict[int, tuple[str, Any]]:
        """A reply from each rank: all results or all errors. Raises if the ranks cannot go on together."""
        replies: dict[int, tuple[str, Any]] = {}
        failure: BaseException | None = None
        self._deadline = None if timeout is None else time.monotonic() + timeout
        grace_ends: float | None = None
        while len(replies) < self.size:
            deadline = self._deadline if grace_ends is None else grace_ends
            wait = None if deadline is None else min(max(deadline - time.monotonic(), 0), 86400)
            events = self._selector.select(wait)
            if not events and deadline is not None and time.monotonic() >= deadline:
                origin, command = self._note.read()
                raise failure or TimeLimitError(f"the time limit of {timeout:g} s is up", command, origin)
            for key, _ in events:
                try:
                    kind, value = receive(self._ranks[key.data])
                except EOFError:
                    raise self._crash(key.data) from None
                if kind == "news":
                    self.listener(value)
                    continue
                replies[key.data] = kind, value
                if kind == "stranded":
                    raise value
                if kind == "error" and failure is None:
                    failure, grace_ends = value, time.monotonic() + 4 * GRACE
        if failure and any(kind == "result" for kind, _ in replies.values()):
            raise failure
        return replies

    def lift_time_limit(self) -> None:
        """For a listener: let the present call take as long as it needs."""
        self._deadline = None

    def _crash(self, number: int) -> CrashError:
        leader = self._processes.leader
        assert leader is not None
        with contextlib.suppress(subprocess.TimeoutExpired):
            leader.wait(0.5)
        cause = f"rank {number} ended without warning: {self._messages() or 'it was killed, or it called exit'}"
        if self.size == 1 and leader.returncode is not None and leader.returncode < 0:
            cause = f"rank 0 was ended by a signal: {signal.strsignal(-leader.returncode)}"
        for rank in range(self.size):
            with contextlib.suppress(OSError):
                if fault := re.match(r"Fatal Python error: (.*)", (self.folder / f"fault.{rank}").read_text()):
                    cause = f"rank {rank} crashed: {fault.group(1)}"
                    break
        origin, command = self._note.read()
        return CrashError(cause, command, origin)

    def _messages(self) -> str:
        """The end of what the ranks and their launcher have printed."""
        with contextlib.suppress(OSError), open(self.folder / "messages", "rb") as stream:
            stream.seek(max(stream.seek(0, os.SEEK_END) - 1000, 0))
            return stream.read().decode(errors="replace").strip()
        return ""

    def close(self) -> None:
        """Let the ranks finish, and make sure that they have."""
        if self.alive and self._processes.leader is not None:
            with contextlib.suppress(OSError, subprocess.TimeoutExpired):
                for connection in self._ranks.values():
                    connection.sendall(pack(None))
                self._processes.leader.wait(5)
        self.kill()

    def kill(self) -> None:
        self._end()
