"""One LAMMPS instance, as one of its ranks sees it."""

from __future__ import annotations

import os
import re
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from lammps_ext.engine.ascii_paths import AsciiPaths
from lammps_ext.engine.columns import Columns, respelled_command, respelled_formulas
from lammps_ext.engine.interrupt import interruptible
from lammps_ext.engine.loading import load_lammps, open_lammps
from lammps_ext.engine.screens import KEPT_BYTES, Descriptor, Tee, as_stdout, can_replace_stdout, nameless_file, the_tee
from lammps_ext.errors import Error, InstallationError, LammpsError

T = TypeVar("T")

#: How long a rank that has failed waits to hear that the others failed too, in seconds.
GRACE = 0.5

_LONG_COMMANDS = ("run", "minimize", "rerun")
_OWN_SCREEN_FLAGS = {"-screen", "-sc", "-partition", "-p"}
_ANSWER = "lammps_ext_if"
_SAY_YES = f"variable {_ANSWER} string yes"
_CLUTTER = re.compile(r"\s*\([^()\s]+\.(?:cpp|h):\d+\)|\nLast (?:input line|command):.*", re.S)


def _abort(instance: Instance, error: LammpsError) -> None:
    print(f"lammps_ext: rank {instance.rank} failed alone, so MPI must abort: {error}", file=sys.stderr, flush=True)
    time.sleep(0.1)  # lets the launcher pass the message on
    instance.comm.Abort(1)


def _read_part(descriptor: int, start: int, end: int) -> bytes:
    parts = []
    while start < end and (part := os.pread(descriptor, end - start, start)):
        parts.append(part)
        start += len(part)
    return b"".join(parts)


def on_first_rank(comm: Any, function: Callable[[], T]) -> T:
    """Call a function on the first rank, and return its result or raise its exception on all."""
    outcome: tuple[Any, Exception | None] = None, None
    if comm.Get_rank() == 0:
        try:
            outcome = function(), None
        except Exception as error:
            outcome = None, error if isinstance(error, Error | OSError) else Error(repr(error))
    result: T
    result, failure = comm.bcast(outcome)
    if failure:
        raise failure
    return result


class Instance:
    """LAMMPS on a communicator. Every method is collective: all ranks call it with the same arguments.

    `folder` is a private directory that the first rank can write to. With `capture`, the screen goes to a file
    there, or to the given one, and `output` reads it. Without, it goes to the terminal.
    """

    #: Called where this rank has failed and the others would wait for it for ever. It must not return.
    stranded: ClassVar[Callable[[Instance, LammpsError], None]] = _abort
    #: Told the origin and text of each command before it runs, so that a crash can be traced to it.
    announce: ClassVar[Callable[[str, str], None] | None] = None

    def __init__(self, comm: Any, folder: Path, arguments: Sequence[str] = (), capture: bool | Path = True) -> None:
        self.comm, self.folder = comm, folder
        self.rank: int = comm.Get_rank()
        self.size: int = comm.Get_size()
        self.state: dict[str, Any] = {}
        self.arrays: Columns = {}
        self._screen = capture if isinstance(capture, Path) else folder / f"screen.{id(self)}" if capture else None
        self.captures = bool(capture)
        self._arguments = list(arguments)
        self._links: AsciiPaths | None = None
        self._open()

    def _open(self) -> None:
        comm, arguments = self.comm, self._arguments
        self._read = 0
        #: How many commands this LAMMPS was given.
        self.command_count = 0
        load_lammps()
        stream = self._screen_stream()
        screen = ["-screen", str(self._screen)] if self._screen and stream is None else []
        try:
            with as_stdout(stream):
                self.lmp = open_lammps([*screen, *arguments], comm)
        except OSError as error:
            raise InstallationError(f"cannot load the LAMMPS library ({error}); run 'lammps-ext doctor'") from None
        except Exception as error:
            if "MPI" in str(error) or "mpi4py" in str(error):
                raise InstallationError(f"{error}: LAMMPS and mpi4py must be built with the same MPI") from None
            raise LammpsError(f"LAMMPS did not start with the flags {' '.join(arguments)}: {error}") from None
        if self.lmp.extract_setting("world_size") != self.size:  # -partition has split the ranks
            self.comm = self.lmp.get_mpi_comm()
            self.rank, self.size = self.comm.Get_rank(), self.comm.Get_size()
        self._alarm = self.comm.Dup() if self.size > 1 else None

    def _screen_stream(self) -> int | None:
        """The C stream that this rank prints to, unless a flag says where."""
        self._tee: Tee | None = None
        self._printed: Descriptor | None = None
        if _OWN_SCREEN_FLAGS.intersection(self._arguments):
            return None
        if self.rank == 0 and self._screen is None:
            self._tee = the_tee()
            return self._tee.stream() if self._tee else None
        if self.rank > 0 and self._screen and can_replace_stdout():
            self._printed, stream = nameless_file()
            return stream
        return None

    def screen_descriptor(self) -> int | None:
        """A file with what this rank has printed, if that is captured. This is not collective."""
        if self._printed is None and self._screen and self.rank == 0:
            with suppress(FileNotFoundError):  # a flag has sent the screen elsewhere
                self._printed = Descriptor(os.open(self._screen, os.O_RDONLY))
        return self._printed.number if self._printed else None

    def close(self) -> None:
        self.lmp.close()
        if self._printed:
            self._printed.close()
        self.state.clear()
        self.arrays.clear()
        if self._links:
            self._links.close()
            self._links = None
        if self._alarm is not None:
            self._alarm.Free()
            self._alarm = None
        if self._screen and self._screen.parent == self.folder and self.rank == 0:
            self._screen.unlink(missing_ok=True)

    def restart(self) -> None:
        self.close()
        self._open()

    @contextmanager
    def scratch(self, arguments: Sequence[str] = ()) -> Iterator[Instance]:
        """Another instance on the same ranks, for as long as the block lasts."""
        other = Instance(self.comm, self.folder, ["-log", "none", "-nocite", *arguments])
        try:
            yield other
        finally:
            other.close()

    @contextmanager
    def guard(self, command: str = "", origin: str = "") -> Iterator[None]:
        """Turn what the LAMMPS module raises into `LammpsError`, and leave no rank waiting."""
        try:
            yield
        except Exception as raised:
            alone, message = type(raised).__name__ == "MPIAbortException", getattr(raised, "message", str(raised))
            if isinstance(raised, UnicodeDecodeError):  # the module expects UTF-8, and LAMMPS may quote any file
                alone, message = True, bytes(raised.object).decode(errors="replace")
                message = message if "ERROR" in message else f"this text is not UTF-8: {message}"
            elif not alone and type(raised) is not Exception:
                raise
            error = LammpsError(_CLUTTER.sub("", message).strip(), command, origin)
            if alone and not self.all_arrive():
                Instance.stranded(self, error)
            raise error from None

    def all_arrive(self, seconds: float = GRACE) -> bool:
        """Whether the other ranks come here in time. That is how a rank that has failed learns if they have too."""
        if self._alarm is None:
            return True
        request, deadline = self._alarm.Ibarrier(), time.monotonic() + seconds
        while not request.Test():
            if time.monotonic() > deadline:
                return False
            time.sleep(0.001)
        return True

    def command(self, text: str, origin: str = "") -> None:
        """Run one command."""
        self.command_count += 1
        if Instance.announce and origin:
            Instance.announce(origin, text)
        with self.guard(text, origin):
            text = respelled_command(text, self.arrays)
            if not text.isascii():
                self._links = self._links or AsciiPaths()
                text = self._links.rewritten(text)
            if text.partition(" ")[0] in _LONG_COMMANDS:
                with interruptible(self.lmp, self.size), self._releasing_thermo():
                    self.lmp.command(text)
                self.state["fixes set up"] = self.lmp.available_ids("fix")
            else:
                self.lmp.command(text)
        if failure := self.state.pop("failure", None):
            self.lmp.command("timer timeout off")
            raise failure

    @contextmanager
    def _releasing_thermo(self) -> Iterator[None]:
        """An error in a thermo row leaves that row's lock held, and the next run would wait for it for ever."""
        try:
            yield
        except Exception:
            self.lmp.lib.lammps_last_thermo(self.lmp.lmp, b"unlock", 0)
            raise

    def commands(self, lines: Sequence[str]) -> None:
        for line in lines:
            self.command(line)

    def expand(self, text: str, origin: str = "") -> str:
        """A line with its variables substituted."""
        with self.guard(text, origin):
            text = respelled_formulas(text, self.arrays)
            if hasattr(self.lmp, "expand"):
                return str(self.lmp.expand(text) or "")
            path = self.folder / "expanded"  # before 2025, only `print` gives the substituted text away
            self.lmp.command(f'print """ {text} """ file "{path}" screen no')
        return self.on_root(lambda: path.read_text().strip())

    def holds(self, quoted_condition: str, origin: str = "") -> bool:
        """Whether the condition of an `if` command is true."""
        return self._leads_on(f"if {quoted_condition} then", f'"{_SAY_YES}"', origin)

    def in_partitions(self, quoted_selection: str, origin: str = "") -> bool:
        """Whether a `partition` command that begins with these two words applies to these ranks."""
        return self._leads_on(f"partition {quoted_selection}", _SAY_YES, origin)

    def _leads_on(self, prefix: str, say_yes: str, origin: str) -> bool:
        """Whether LAMMPS carries out the command that follows `prefix`."""
        with self.guard(prefix, origin):
            self.lmp.command(f"variable {_ANSWER} string no")
            self.lmp.command(f"{respelled_formulas(prefix, self.arrays, quoted=True)} {say_yes}")
            return bool(self.lmp.extract_variable(_ANSWER) == "yes")

    def has(self, category: str, name: str) -> bool:
        """Whether there is a compute, fix, variable, group, dump, region or molecule of this name."""
        return bool(self.lmp.has_id(category, name))

    def has_lost_a_fix(self) -> bool:
        """Whether a fix is gone since the last run. LAMMPS then crashes if it is asked for the energy of its fixes."""
        before = self.state.get("fixes set up", [])
        return bool(self.lmp.available_ids("fix")[: len(before)] != before)

    def styles(self, category: str) -> list[str]:
        return list(self.lmp.available_styles(category))

    def setting(self, name: str) -> int:
        return int(self.lmp.extract_setting(name))

    def value(self, name: str) -> Any:
        """One of LAMMPS's global values, such as "ntimestep"."""
        return self.lmp.extract_global(name)

    def on_root(self, function: Callable[[], T]) -> T:
        """`on_first_rank` for this instance's ranks."""
        return function() if self.size == 1 else on_first_rank(self.comm, function)

    def flush(self) -> None:
        self.lmp.flush_buffers()

    def output(self, everything: bool = False) -> str:
        """What LAMMPS has printed since the last call, or since it started."""

        def read() -> str:
            if self._screen is None:
                return ""
            self.lmp.flush_buffers()
            with open(self._screen, "rb") as stream:
                stream.seek(0 if everything else self._read)
                text = stream.read()
                self._read = self._read if everything else stream.tell()
            return text.decode(errors="replace")

        return self.on_root(read)

    def output_size(self) -> int:
        """How much LAMMPS has printed, as a position for `output_from`."""

        def size() -> int:
            self.lmp.flush_buffers()
            if self._tee:
                self._tee.forget()
            screen = self.screen_descriptor()
            return 0 if screen is None else os.fstat(screen).st_size

        return self.on_root(size)

    def output_from(self, position: int, whole: bool = True) -> str:
        """What LAMMPS has printed from the latest such position on. This does not count as a call of `output`.

        The middle of a long output is left out if it went to the terminal, or unless it is wanted `whole`.
        """

        def read() -> str:
            self.lmp.flush_buffers()
            if (screen := self.screen_descriptor()) is None:
                return self._tee.text() if self._tee else ""
            end = os.fstat(screen).st_size
            if whole or end - position < 3 * KEPT_BYTES:
                return _read_part(screen, position, end).decode(errors="replace")
            beginning = _read_part(screen, position, position + KEPT_BYTES).rpartition(b"\n")[0]
            ending = _read_part(screen, end - KEPT_BYTES, end).partition(b"\n")[2]
            return (beginning + b"\n" + ending).decode(errors="replace")

        return self.on_root(read)

    def directory(self) -> str:
        return os.getcwd()

    def change_directory(self, path: str) -> None:
        os.chdir(path)
