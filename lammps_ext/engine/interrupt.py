"""Ctrl-C during a run, when Python cannot act on a signal because LAMMPS has the thread."""

from __future__ import annotations

import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def interruptible(lmp: Any, size: int) -> Iterator[None]:
    """On one rank, Ctrl-C ends the run at its next step and then raises KeyboardInterrupt.

    Several ranks cannot agree on a step to stop at, so there Ctrl-C ends the processes, as it does for `lmp`.
    """
    main = threading.current_thread() is threading.main_thread()
    if not main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
    elif size > 1:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    else:
        with _stopping_on_signal(lmp):
            yield


@contextmanager
def _stopping_on_signal(lmp: Any) -> Iterator[None]:
    listening, waking = socket.socketpair()
    waking.setblocking(False)
    stopped = threading.Event()

    def watch() -> None:
        while received := listening.recv(16):
            if signal.SIGINT in received:
                stopped.set()
                lmp.lib.lammps_force_timeout(lmp.lmp)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    # The interrupt is raised here, after the clean-up, and not wherever Python happens to be when the run ends.
    signal.signal(signal.SIGINT, lambda number, frame: stopped.set())
    previous = signal.set_wakeup_fd(waking.fileno())
    try:
        yield
    finally:
        signal.set_wakeup_fd(previous)
        waking.close()
        watcher.join()
        listening.close()
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if stopped.is_set():
        lmp.command("timer timeout off")
        raise KeyboardInterrupt
