"""Python work in the middle of a run, on the steps that need it, through `fix external`."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from lammps_ext.engine.atoms import view
from lammps_ext.engine.instance import Instance
from lammps_ext.errors import LammpsError

#: `fix external` adds its forces, which stay zero, on multiples of this step only.
_NEVER = 2**31 - 1


@dataclass(frozen=True)
class Schedule:
    """The steps on which values are read: the listed `steps`, and those of `periods` as `fix ave/time` counts them."""

    periods: tuple[tuple[int, int, int], ...] = ()
    steps: frozenset[int] = frozenset()

    def includes(self, step: int) -> bool:
        return step in self.steps or any(
            step % every == 0 and -step % frequency <= (repeat - 1) * every for every, repeat, frequency in self.periods
        )


ALWAYS = Schedule(((1, 1, 1),))


@dataclass
class Callback:
    """`calls` counts how often the work has been done, and `step` is when it last was."""

    work: Callable[[Instance], None]
    pointer: Any = None
    schedule: Schedule = ALWAYS
    calls: int = 0
    step: int = -1


def attach(instance: Instance, name: str, work: Callable[[Instance], None]) -> None:
    """Make the fix `name`, which has `work` called after the forces are computed, when ghost atoms are current."""
    lmp, callback = instance.lmp, Callback(work)

    def call(caller: int, step: int, count: int, ids: int, positions: int, forces: int) -> None:
        if step % _NEVER == 0:
            view(forces, np.float64, count, 3)[:] = 0
        if callback.schedule.includes(step) and "failure" not in instance.state:
            callback.calls, callback.step = callback.calls + 1, step
            try:
                callback.work(instance)
            except Exception as error:  # it cannot pass through LAMMPS, so the command raises it when it returns
                if not instance.all_arrive():
                    Instance.stranded(instance, LammpsError(f"on step {step}: {error}"))
                instance.state["failure"] = error
                lmp.lib.lammps_force_timeout(lmp.lmp)

    instance.command(f"fix {name} all external pf/callback 1 {_NEVER}")
    pointers = [ctypes.c_void_p] * 3
    callback.pointer = ctypes.CFUNCTYPE(None, ctypes.c_void_p, lmp.c_bigint, ctypes.c_int, *pointers)(call)
    # The module's own way wraps three arrays on every step, whether or not there is work.
    setter = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_char_p, ctypes.c_void_p, ctypes.c_void_p)
    address = ctypes.cast(callback.pointer, ctypes.c_void_p)
    setter(("lammps_set_fix_external_callback", lmp.lib))(lmp.lmp, name.encode(), address, lmp.lmp)
    instance.state[name] = callback


def detach(instance: Instance, name: str) -> None:
    instance.command(f"unfix {name}")
    del instance.state[name]


def plan(instance: Instance, name: str, schedule: Schedule, work: Callable[[Instance], None] | None = None) -> None:
    """Say on which steps a callback works from now on, and perhaps what it does."""
    instance.state[name].schedule = schedule
    instance.state[name].work = work or instance.state[name].work


def catch_up(instance: Instance, name: str) -> None:
    """After a run: do the work now if `fix halt` or a time-out has ended the run on a step that had none planned."""
    callback, step = instance.state[name], instance.value("ntimestep")
    if callback.step != step:
        callback.calls, callback.step = callback.calls + 1, step
        callback.work(instance)


def calls(instance: Instance, name: str) -> int:
    return int(instance.state[name].calls)
