"""The progress bar of a long run. A thread draws it, so the run is neither split nor called back."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import timedelta

from lammps_ext.engine.base import Engine
from lammps_ext.engine.step_counter import steps_taken
from lammps_ext.session.displays import Display, available_display

#: Seconds until the bar appears, between its updates, and until it goes if the run does not go on after a pause.
DELAY, PERIOD, PATIENCE = 1.5, 0.25, 3.0
#: Held while a bar is shown: there is room for one.
_SCREEN = threading.Lock()


class RunProgress:
    """The bar of a run of `steps` steps, which may come in parts. Unless `wanted` and seen, it does nothing."""

    def __init__(self, engine: Engine, steps: int, wanted: bool) -> None:
        self._engine, self._steps = engine, steps
        self._new_display = available_display() if wanted and steps > 1 and engine.speaks else None
        self._began = self._paused = time.monotonic()
        self._parts_are_long = True
        self._closed = threading.Event()
        #: Guards the members below. LAMMPS's memory may be read only while a part is running.
        self._lock = threading.Lock()
        self._done = 0
        self._taken: Callable[[], int] | None = None
        self._thread: threading.Thread | None = None

    @contextmanager
    def running(self, steps: int) -> Iterator[None]:
        """The time in which LAMMPS takes the next `steps` steps."""
        if self._new_display is None:
            yield
            return
        began = time.monotonic()
        with ExitStack() as stack:
            taken = stack.enter_context(steps_taken(self._engine)) if self._parts_are_long else lambda: 0
            with self._lock:
                self._taken = taken
                if self._thread is None:
                    self._thread = threading.Thread(target=self._draw, args=(self._new_display,), daemon=True)
                    self._thread.start()
            try:
                yield
            finally:
                with self._lock:
                    self._taken, self._done, self._paused = None, self._done + steps, time.monotonic()
                self._parts_are_long = self._paused - began > PERIOD

    def close(self) -> None:
        """Take the bar away. This makes no call to LAMMPS."""
        self._closed.set()
        if (thread := self._thread) and thread is not threading.current_thread():
            thread.join(PATIENCE)

    def _draw(self, new_display: type[Display]) -> None:
        display = None
        with suppress(OSError, ValueError), ExitStack() as stack:  # the terminal may be gone
            while not self._closed.wait(PERIOD) and (done := self._steps_done()) is not None:
                elapsed = time.monotonic() - self._began
                if display is None and elapsed > DELAY and _SCREEN.acquire(blocking=False):
                    stack.callback(_SCREEN.release)
                    display = new_display()
                    stack.callback(display.hide)
                if display is not None:
                    display.show(done / self._steps, describe(done, self._steps, elapsed))

    def _steps_done(self) -> int | None:
        """None if the run has paused for so long that the thread should end."""
        with self._lock:
            if self._taken is not None:
                return self._done + self._taken()
            if time.monotonic() - self._paused < PATIENCE:
                return self._done
            self._thread = None
            return None


def describe(done: int, steps: int, elapsed: float) -> str:
    """The text beside the bar.

    >>> describe(2500, 10_000, 30.0)
    '2,500/10,000 steps, 0:01:30 left'
    """
    text = f"{done:,}/{steps:,} steps"
    seconds = elapsed * (steps - done) / done if done > 0 else float("inf")
    return f"{text}, {timedelta(seconds=round(seconds))} left" if seconds < 1e9 else text
