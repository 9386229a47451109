"""Where a progress bar can be seen: on a terminal, also through `mpiexec`, or in a notebook."""

from __future__ import annotations

import os
import re
import sys
from pathlib import Path
from typing import Any, Protocol

_RANK_VARIABLES = ("PMI_RANK", "PMIX_RANK", "OMPI_COMM_WORLD_RANK")
_LAUNCHER = re.compile(r"mpiexec|mpirun|prterun|orterun")


class Display(Protocol):
    def show(self, fraction: float, text: str) -> None: ...

    def hide(self) -> None: ...


def available_display() -> type[Display] | None:
    """The kind of display that someone is looking at, if any. Of the ranks under `mpiexec`, only the first has one."""
    if os.environ.get("LAMMPS_EXT_PROGRESS", "").lower() in ("0", "no", "off", "false"):
        return None
    if any(os.environ.get(name, "0") != "0" for name in _RANK_VARIABLES):
        return None
    # Processes that a kernel has forked inherit its shell.
    ipython, children = sys.modules.get("IPython"), sys.modules.get("multiprocessing")
    if children and children.parent_process():
        return None
    if ipython and hasattr(ipython.get_ipython(), "kernel"):
        return NotebookDisplay
    return TerminalDisplay if os.environ.get("TERM") != "dumb" and _reaches_terminal(sys.stderr) else None


def _reaches_terminal(stream: Any) -> bool:
    try:
        if stream.isatty():
            return True
        return any(name in os.environ for name in _RANK_VARIABLES) and _forwarded_to_terminal(stream.fileno())
    except (AttributeError, OSError, ValueError):  # no stream, a closed one, or no /proc
        return False


def _forwarded_to_terminal(descriptor: int) -> bool:
    """Whether a stream is a pipe to the launcher that started this rank, and the launcher's own is a terminal."""
    if descriptor not in (1, 2) or not os.readlink(f"/proc/self/fd/{descriptor}").startswith(("pipe:", "socket:")):
        return False
    process = Path("/proc", str(os.getppid()))
    if (process / "comm").read_text().startswith("hydra_pmi_proxy"):
        process = Path("/proc", (process / "stat").read_text().rpartition(")")[2].split()[1])
    is_launcher = _LAUNCHER.match((process / "comm").read_text()) is not None
    return is_launcher and os.readlink(process / "fd" / str(descriptor)).startswith(("/dev/pts/", "/dev/tty"))


class TerminalDisplay:
    """A bar on standard error that leaves nothing behind. What Python prints meanwhile goes above it."""

    def __init__(self) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress

        console = Console(file=sys.stderr, force_terminal=True, force_jupyter=False, soft_wrap=True)
        self._bar = Progress(
            BarColumn(bar_width=24),
            "{task.description}",
            console=console,
            transient=True,
            auto_refresh=False,
            redirect_stdout=_reaches_terminal(sys.stdout),
        )
        self._task = self._bar.add_task("", total=1)
        self._streams: tuple[Any, Any] | None = None

    def show(self, fraction: float, text: str) -> None:
        self._bar.update(self._task, completed=fraction, description=text, refresh=True)
        if self._streams is None:
            self._bar.start()
            self._bar.console.show_cursor()  # after a crash of LAMMPS, nothing would bring it back
            self._streams = sys.stdout, sys.stderr

    def hide(self) -> None:
        now = sys.stdout, sys.stderr
        self._bar.stop()
        for name, stream, ours in zip(("stdout", "stderr"), now, self._streams or now, strict=True):
            if stream is not ours:  # the program has redirected it since
                setattr(sys, name, stream)


class NotebookDisplay:
    """A bar in the cell's output. It needs no widgets."""

    def __init__(self) -> None:
        self._handle: Any = sys.modules["IPython.display"].DisplayHandle()
        self._is_shown = False

    def show(self, fraction: float, text: str) -> None:
        send = self._handle.update if self._is_shown else self._handle.display
        send({"text/html": f'<progress value="{fraction:.4f}"></progress> {text}', "text/plain": text}, raw=True)
        self._is_shown = True

    def hide(self) -> None:
        self._handle.update({"text/html": "", "text/plain": ""}, raw=True)
