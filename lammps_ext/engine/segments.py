"""Substitution as LAMMPS does it between two segments of `run ... every`, where a run is still in progress.

The library refuses commands during a run and has no call that says that one is in progress. So the segments are
ordinary runs, and LAMMPS's step counters are set by hand for the moment in which variables are substituted.
"""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from lammps_ext.engine.instance import Instance
from lammps_ext.errors import InstallationError

T = TypeVar("T")


@dataclass(frozen=True)
class Segment:
    """The first and last step of the segment just run, and the steps between which `ramp()` goes."""

    first: int
    last: int
    start: int
    stop: int


class _Counters(ctypes.Structure):
    """The members of LAMMPS's class `Update` from `ntimestep` on, as its installed header `update.h` has them."""

    _fields_ = (
        ("ntimestep", ctypes.c_int64),
        ("nsteps", ctypes.c_int),
        ("whichflag", ctypes.c_int),
        ("atime", ctypes.c_double),
        ("atimestep", ctypes.c_int64),
        ("firststep", ctypes.c_int64),
        ("laststep", ctypes.c_int64),
        ("beginstep", ctypes.c_int64),
        ("endstep", ctypes.c_int64),
    )


def _counters(instance: Instance) -> _Counters:
    """LAMMPS's counters, if they lie where they are expected and are those of no run."""
    signature = ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_void_p, ctypes.c_char_p)
    address_of = signature(("lammps_extract_global", instance.lmp.lib))
    base = address_of(instance.lmp.lmp, b"ntimestep")
    counters = _Counters.from_address(base)
    in_place = address_of(instance.lmp.lmp, b"atimestep") == base + _Counters.atimestep.offset
    if not in_place or counters.whichflag:
        raise InstallationError("with this build of LAMMPS, the commands of 'run ... every' cannot use variables")
    return counters


def expand_after(instance: Instance, segment: Segment, text: str, origin: str) -> str:
    """A text with its variables substituted, where `ramp()`, `elapsed` and the like see the run of `segment`."""
    return call_after(instance, segment, Instance.expand, text, origin)


def call_after(instance: Instance, segment: Segment, read: Callable[..., T], *arguments: object) -> T:
    """`read(instance, *arguments)` with the counters of that run. It must give LAMMPS no command."""
    counters = _counters(instance)
    counters.whichflag = 1
    counters.firststep, counters.laststep = segment.first, segment.last
    counters.beginstep, counters.endstep = segment.start, segment.stop
    try:
        return read(instance, *arguments)
    finally:
        counters.whichflag = 0
        counters.firststep = counters.laststep = counters.beginstep = counters.endstep = 0


def expand_on_step(instance: Instance, segment: Segment, step: int, text: str) -> str:
    """The same as on an earlier step of that run, for formulas that depend on nothing but the step."""
    counters = _counters(instance)
    now, counters.ntimestep = counters.ntimestep, step
    try:
        return expand_after(instance, segment, text, "")
    finally:
        counters.ntimestep = now


def has_timed_out(instance: Instance) -> bool:
    """Whether `timer timeout` or `fix halt` makes LAMMPS skip runs."""
    return instance.expand("$(is_timeout())") != "0"


def forget_computes(instance: Instance) -> None:
    """Have each compute work anew when it is next read."""
    instance.lmp.clearstep_compute()


def need_computes_on(instance: Instance, step: int) -> None:
    """Have energies and virials tallied on a later step, for the computes read since `forget_computes`."""
    instance.lmp.addstep_compute(step)
