"""A user's function as the callback of `fix external`."""

from __future__ import annotations

import ctypes
import pickle
import random
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import TracebackType
from typing import Any, NamedTuple

import numpy as np

from lammps_ext.engine.atoms import local, view
from lammps_ext.engine.channel import portable
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.own_atoms import OwnAtoms, picked
from lammps_ext.errors import Error, InputError
from lammps_ext.model.arrays import Floats, Ints

Function = Callable[[OwnAtoms], Any]
_POINTER, _TEXT = ctypes.c_void_p, ctypes.c_char_p
_FORCES = "python forces"
_MAX_GROUPS = 32
_NOTE = "In the PythonForce"


class Answer(NamedTuple):
    """What the function has given for one rank's atoms. `energy` is one number, or one for each atom."""

    forces: Floats
    energy: Floats | None = None
    virial: Floats | None = None


def _numbers(what: str, given: Any, atoms: OwnAtoms, *shapes: tuple[int, ...]) -> Floats:
    values = np.asarray(given)
    if values.dtype.kind not in "fiu":
        raise InputError(f"the function must return real numbers as its {what}, not {given!r:.80}")
    if values.size == 0 and 0 in shapes[0]:
        return np.zeros(shapes[0])
    if values.shape not in shapes:
        wanted = " or ".join(str(shape) if shape else "one number" for shape in shapes)
        raise InputError(f"the function returned {what} of shape {values.shape}; for {len(atoms)} atoms give {wanted}")
    if not np.isfinite(values).all():
        is_per_atom = what != "virial" and values.ndim
        where = f" of atom {atoms.ids[np.argwhere(~np.isfinite(values))[0, 0]]}" if is_per_atom else ""
        raise InputError(f"the function returned NaN or infinity in the {what}{where}")
    return values.astype(np.float64, copy=False)


def answer_of(function: Function, atoms: OwnAtoms) -> Answer:
    """Call the function, and validate what it returns."""
    count = len(atoms)
    try:
        result = function(atoms)
    finally:
        atoms.expire()
    parts = result if isinstance(result, tuple) else (result,)
    if not 1 <= len(parts) <= 3:
        raise InputError("the function must return forces, (forces, energy) or (forces, energy, virial)")
    forces, energy, virial = (*parts, None, None)[:3]
    return Answer(
        _numbers("forces", forces, atoms, (count, 3)),
        None if energy is None else _numbers("energy", energy, atoms, (count,), ()),
        None if virial is None else _numbers("virial", virial, atoms, (6,)),
    )


class Force:
    """The function of one fix on one rank. `has_energy` tells whether its latest answer had one, on any rank."""

    def __init__(self, instance: Instance, name: str, group: str, function: Function) -> None:
        self.instance, self.name, self.function = instance, name, function
        self.has_energy = False
        self._has_set_totals = False
        self._bit = None if group == "all" else _group_bit(instance, group)
        lmp = instance.lmp
        self._id_type = local(instance, "id").dtype

        # The module's own wrappers take longer than a simple force does.
        def bound(symbol: str, result: Any, argument: Any) -> Callable[[Any], Any]:
            entry = ctypes.CFUNCTYPE(result, _POINTER, _TEXT, argument)((f"lammps_fix_external_{symbol}", lmp.lib))
            return lambda value: entry(lmp.lmp, name.encode(), value)

        self._set_energy = bound("set_energy_global", None, ctypes.c_double)
        self._set_energies = bound("set_energy_peratom", None, _POINTER)
        self._set_virial = bound("set_virial_global", None, _POINTER)
        self._address = ctypes.CFUNCTYPE(_POINTER, _POINTER, _TEXT)(("lammps_extract_atom", lmp.lib))
        self._callback = ctypes.CFUNCTYPE(None, _POINTER, lmp.c_bigint, ctypes.c_int, *[_POINTER] * 3)(self._on_step)
        setter = ctypes.CFUNCTYPE(None, _POINTER, _TEXT, _POINTER, _POINTER)
        address = ctypes.cast(self._callback, _POINTER)
        setter(("lammps_set_fix_external_callback", lmp.lib))(lmp.lmp, name.encode(), address, lmp.lmp)

    def atoms(self, step: int, count: int) -> tuple[Ints | None, OwnAtoms]:
        """Which of the rank's `count` atoms are in the group, or None for all, and those atoms."""
        handle, rows = self.instance.lmp.lmp, None
        if self._bit is not None:
            rows = np.flatnonzero(view(self._address(handle, b"mask"), np.int32, count) & self._bit)
        ids = picked(view(self._address(handle, b"id"), self._id_type, count), rows)
        types = picked(view(self._address(handle, b"type"), np.int32, count), rows)
        positions = picked(view(self._address(handle, b"x"), np.float64, count, 3), rows)
        return rows, OwnAtoms(self.instance, rows, step, ids, types, positions)

    def _on_step(self, caller: int, step: int, count: int, ids: int, positions: int, forces: int) -> None:
        """No exception can pass through LAMMPS. All ranks end the run together, and the command then raises it."""
        instance, target = self.instance, view(forces, np.float64, count, 3)
        if "failure" in instance.state:
            target[:] = 0
            return
        failure, totals = None, np.zeros(10)
        try:
            self._apply(step, target, totals)
        except BaseException as error:
            failure, totals[9] = self._explained(error, step), 1
        if instance.size > 1:
            own, totals = totals, np.empty_like(totals)
            instance.comm.Allreduce(own, totals)
        energy, with_energy, with_virial, failed = totals[6:].tolist()
        if failed:
            target[:] = 0
            instance.state["failure"] = first_failure(instance, failure)
            instance.lmp.lib.lammps_force_timeout(instance.lmp.lmp)
            return
        self.has_energy = bool(with_energy)
        if with_energy or with_virial or self._has_set_totals:  # LAMMPS keeps the last ones that it was given
            self._has_set_totals = True
            self._set_energy(energy)
            self._set_virial(totals.ctypes.data)

    def _apply(self, step: int, target: Floats, totals: Floats) -> None:
        """Fill in the forces, and the totals: the virial, the energy, and whether there is an energy and a virial."""
        rows, atoms = self.atoms(step, len(target))
        answer = answer_of(self.function, atoms)
        if rows is None:
            target[:] = answer.forces
        else:
            target[:] = 0
            target[rows] = answer.forces
        if answer.energy is not None:
            totals[6:8] = answer.energy.sum(), 1
            if answer.energy.ndim:
                energies = np.zeros(len(target))
                energies[slice(None) if rows is None else rows] = answer.energy
                self._set_energies(energies.ctypes.data)
        if answer.virial is not None:
            totals[:6], totals[8] = answer.virial, 1

    def _explained(self, error: BaseException, step: int) -> Exception:
        failure = error if isinstance(error, Exception) else Error(f"the function raised {error!r}")
        rank = f", on rank {self.instance.rank}" if self.instance.size > 1 else ""
        failure.add_note(f"{_NOTE} {self.name!r} on step {step}{rank}.")
        frames = users_frames(error)
        if frames and isinstance(failure, Error):  # the package's own errors lose their traceback on the way
            failure.add_note("".join(traceback.format_tb(frames)).rstrip())
        return failure.with_traceback(frames)


def users_frames(error: BaseException) -> TracebackType | None:
    """An exception's traceback from the first frame on that is not the package's."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_globals.get("__name__", "").startswith("lammps_ext."):
        frames = frames.tb_next
    return frames


def is_from_function(error: BaseException) -> bool:
    return any(note.startswith(_NOTE) for note in getattr(error, "__notes__", ()))


def first_failure(instance: Instance, failure: Exception | None) -> BaseException | None:
    """On every rank, the failure of the first rank that has one."""
    if instance.size == 1:
        return failure
    failures = instance.comm.allgather(None if failure is None else portable(failure))
    return next((one for one in failures if one is not None), None)


def _group_bit(instance: Instance, group: str) -> np.int32:
    """The bit of a group in the atoms' masks. LAMMPS's list misses groups while a deleted one has left a gap."""
    fillers: list[str] = []
    while group not in (names := instance.lmp.available_ids("group")) and len(names) < _MAX_GROUPS:
        fillers.append(f"lammps_ext_filler_{len(fillers)}")
        instance.command(f"group {fillers[-1]} empty")
    instance.commands([f"group {filler} delete" for filler in fillers])
    return np.int32(1) << np.int32(names.index(group))


def hold(instance: Instance, function: Function) -> None:
    """Keep a function for the next `attach`."""
    instance.state["next python force"] = function


def hold_pickled(instance: Instance, pickled: bytes, search_path: list[str]) -> None:
    """`hold` on a worker, which finds modules where the caller does."""
    sys.path += [folder for folder in search_path if folder not in sys.path]
    failure = None
    try:
        hold(instance, pickle.loads(pickled))
    except Exception as error:
        failure = InputError(f"the workers cannot load the function of the PythonForce: {error!r}")
    if first := first_failure(instance, failure):
        raise first


def attach(instance: Instance, name: str, group: str) -> None:
    """Give the function that is held to the `fix external` of this name."""
    force = Force(instance, name, group, instance.state.pop("next python force"))
    instance.state.setdefault(_FORCES, {})[name] = force


def force_of(instance: Instance, name: str) -> Force:
    force: Force = instance.state[_FORCES][name]
    return force


def has_energy(instance: Instance, name: str) -> bool:
    return force_of(instance, name).has_energy


@contextmanager
def rehearsing(instance: Instance) -> Iterator[None]:
    """Have copies stand in for the functions, so that a call which is no step leaves their state as it was.

    A function that cannot be copied is called itself.
    """
    forces = [force for force in instance.state.get(_FORCES, {}).values() if instance.has("fix", force.name)]
    if not forces:
        yield
        return
    import cloudpickle

    functions, numpy_state, python_state = (
        [force.function for force in forces],
        np.random.get_state(),
        random.getstate(),
    )
    try:
        for force in forces:
            with suppress(Exception):
                force.function = pickle.loads(cloudpickle.dumps(force.function))
        yield
    finally:
        for force, function in zip(forces, functions, strict=True):
            force.function = function
        np.random.set_state(numpy_state)
        random.setstate(python_state)
