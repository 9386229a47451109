"""The force of a `PythonForce` against its own energy: along a short path, the energy must fall by the work done."""

from __future__ import annotations

import itertools
import math
from dataclasses import replace

import numpy as np

from lammps_ext.engine.atoms import current_box
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.python_force import Answer, Force, answer_of, force_of, rehearsing
from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Floats
from lammps_ext.verify.check import Check, Status
from lammps_ext.verify.compare import Subject

QUANTITY = "derivative"
#: As a fraction of the work. It leaves room for rounding in the difference of two energies.
TOLERANCE = 1e-6
DIRECTIONS = 3
#: The lengths of the paths, as fractions of the mean distance between atoms.
LENGTHS = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7)
#: The points of Gauss's rule on a path from 0 to 1. Neither is the start, where a lattice may sit on a kink.
_GAUSS = (0.5 - 0.5 / math.sqrt(3), 0.5 + 0.5 / math.sqrt(3))


def check_python_force(instance: Instance, subject: Subject) -> list[Check]:
    """The rows of the fix that `subject` names. The simulation's atoms do not move."""
    force = force_of(instance, subject.name)
    try:
        with rehearsing(instance):
            start, again = _answer(force), _answer(force)
            if not _anywhere(instance, start.energy is not None):
                raise NotModelledError("its Python function gives no energy to test the force against")
            if _anywhere(instance, not np.allclose(start.forces, again.forces, rtol=TOLERANCE, atol=0)):
                raise NotModelledError("its Python function gives other forces each time for the same atoms")
            found = [_mismatches(force, start, seed) for seed in range(DIRECTIONS)]
    except NotModelledError as error:
        return [subject.verdict("unchecked", str(error))]
    rows = [_verdict(subject, found)]
    if _anywhere(instance, start.virial is not None):
        rows.append(subject.verdict("unchecked", "there is no reference for the function's virial", "virial"))
    return rows


def _anywhere(instance: Instance, holds: bool) -> bool:
    return bool(instance.comm.allreduce(int(holds)))


def _answer(force: Force, displacements: Floats | None = None) -> Answer:
    instance, problem = force.instance, ""
    try:
        atoms = force.atoms(instance.value("ntimestep"), instance.setting("nlocal"))[1]
        if displacements is not None:
            atoms.move(displacements)
        with np.errstate(all="ignore"):
            given = answer_of(force.function, atoms)
        # The function may fill the same arrays on each call.
        answer = Answer(given.forces.copy(), None if given.energy is None else given.energy.copy(), given.virial)
    except Exception as error:
        problem = repr(error)
    if problem := next(filter(None, instance.comm.allgather(problem)), ""):
        where = "" if displacements is None else " for slightly moved atoms"
        raise NotModelledError(f"its Python function fails{where}: {problem}")
    return answer


def _energy(answer: Answer) -> float:
    return 0.0 if answer.energy is None else float(answer.energy.sum())


def _mismatches(force: Force, start: Answer, seed: int) -> list[float]:
    """The change of energy plus the work, relative to the work, on ever shorter paths in one random direction.

    The list ends at the first path that agrees. Paths on which nothing acts are left out.
    """
    instance, box = force.instance, current_box(force.instance)
    spacing = (box.volume / max(instance.value("natoms"), 1)) ** (1 / box.dimension)
    direction = np.random.default_rng([seed, instance.rank]).uniform(-1, 1, start.forces.shape)
    direction[:, box.dimension :] = 0
    found = []
    for length in LENGTHS:
        path = length * spacing * direction
        works = sum(_answer(force, point * path).forces for point in _GAUSS) / 2 * path
        own = np.array([_energy(_answer(force, path)) - _energy(start), works.sum(), (works**2).sum()])
        change, work, squares = instance.comm.allreduce(own).tolist()
        # The terms have random signs, so their sum grows as the root of their squares does.
        if scale := math.sqrt(squares) or abs(change):
            found.append((change + work) / scale)
            if abs(found[-1]) <= TOLERANCE:
                break
    return found


def _is_steady(mismatches: list[float]) -> bool:
    """A wrong force is wrong by the same fraction on every path. Rounding, kinks and jumps are not."""
    least = min(map(abs, mismatches))
    return any(abs(one - other) < abs(one) / 10 < least for one, other in itertools.pairwise(mismatches))


def _verdict(subject: Subject, found: list[list[float]]) -> Check:
    found = [mismatches for mismatches in found if mismatches]
    if not found:
        return subject.verdict("unchecked", "its Python function gives no force where the atoms are now", QUANTITY)
    error = max(min(map(abs, mismatches)) for mismatches in found)
    status: Status
    if error <= TOLERANCE:
        status, reason = "agrees", "the force was compared with the function's own energy"
    elif any(abs(mismatches[-1]) > TOLERANCE and _is_steady(mismatches) for mismatches in found):
        status, reason = "differs", "the force of its Python function is not minus the derivative of its energy"
    else:
        reason = f"its energy is too rough or too rounded to confirm the force to better than {error:.0e}"
        return subject.verdict("unchecked", reason, QUANTITY)
    return replace(subject.verdict(status, reason, QUANTITY), error=error, tolerance=TOLERANCE)
