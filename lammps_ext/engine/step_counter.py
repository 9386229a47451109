"""LAMMPS's step, read by another thread while a run is in progress. The run itself does no work for this."""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lammps_ext.engine.base import Engine, LocalEngine
from lammps_ext.engine.instance import Instance

_FILE = "step"
_REPORTER = "step reporter"
_PERIOD = 0.2


@contextmanager
def steps_taken(engine: Engine) -> Iterator[Callable[[], int]]:
    """A function that gives the steps taken since the block began. Any thread may call it until the block ends.

    Under `mpiexec` this is not collective: one rank may use it alone.
    """
    if isinstance(engine, LocalEngine):
        yield _counter(engine.instance)
        return
    engine.call(_start_reporting)
    try:
        yield lambda: _reported(engine.folder / _FILE)
    finally:
        if engine.alive:
            engine.call(_stop_reporting)


def _counter(instance: Instance) -> Callable[[], int]:
    """This reads LAMMPS's memory, because the module's `extract_global` would take the run's errors for its own."""
    signature = ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_void_p, ctypes.c_char_p)
    address = signature(("lammps_extract_global", instance.lmp.lib))(instance.lmp.lmp, b"ntimestep")
    step = instance.lmp.c_bigint.from_address(address)
    first = step.value
    return lambda: int(step.value - first)


def _start_reporting(instance: Instance) -> None:
    if instance.rank > 0:
        return
    taken, stopped, path = _counter(instance), threading.Event(), instance.folder / _FILE

    def report() -> None:
        with suppress(OSError):  # a full disk must not end the run
            while not stopped.wait(_PERIOD):
                path.with_suffix(".new").write_text(str(taken()))
                path.with_suffix(".new").replace(path)
            path.unlink()

    thread = threading.Thread(target=report, daemon=True)
    thread.start()
    instance.state[_REPORTER] = stopped, thread


def _stop_reporting(instance: Instance) -> None:
    if instance.rank == 0:
        stopped, thread = instance.state.pop(_REPORTER)
        stopped.set()
        thread.join()


def _reported(path: Path) -> int:
    try:
        return int(path.read_text())
    except OSError:
        return 0
