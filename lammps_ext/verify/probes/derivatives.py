"""Forces and the virial against numerical derivatives of the energy."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import norms
from lammps_ext.styles.traits import Trait
from lammps_ext.verify.compare import VIRIAL_COMPONENTS, Subject
from lammps_ext.verify.probes.copy import Copy
from lammps_ext.verify.report import Check

#: A numerical derivative counts once two step sizes give it within this fraction of the scale.
_RESOLVED = 1e-6
DERIVATIVE_TOLERANCE = 1e-5
#: With LAMMPS's polynomial for erfc, the force is the derivative of the energy only this closely.
_ERFC_TOLERANCE = 1e-4


def _slopes(copy: Copy, energy: Callable[[float], float], steps: tuple[float, ...], scale: float) -> Iterator[float]:
    """The derivative at 0 for each step at which it is resolved. A pair that crosses its cutoff spoils a step."""
    rounding = 4 * np.finfo(float).eps * float(np.abs(copy.base.parts).sum())
    for step in steps:
        wide, narrow = ((energy(h) - energy(-h)) / (2 * h) for h in (step, step / 2))
        if abs(wide - narrow) + rounding / step < _RESOLVED * scale:
            yield (4 * narrow - wide) / 3


def _nearest(slopes: Iterator[float], analytic: float, allowed: float) -> float:
    """The first slope that agrees, so that no more are computed, or else the nearest. NaN if there is none."""
    seen = []
    for slope in slopes:
        if abs(slope - analytic) <= allowed:
            return slope
        seen.append(slope)
    return min(seen, key=lambda slope: abs(slope - analytic), default=math.nan)


def _tolerance(copy: Copy, given: float | None = None) -> tuple[float, str]:
    if not copy.base.parts.any():
        raise NotModelledError("the styles have no energy to take the derivative of")
    if given is not None:
        return given, ""
    if copy.having(Trait.USES_ERFC):
        return _ERFC_TOLERANCE, "LAMMPS's polynomial for erfc limits how closely the force follows the energy"
    return DERIVATIVE_TOLERANCE, ""


def _compared(
    subject: Subject,
    quantity: str,
    pairs: dict[object, tuple[float, float]],
    what: str,
    scale: float,
    allowance: tuple[float, str],
) -> Check:
    resolved = {name: pair for name, pair in pairs.items() if not math.isnan(pair[1])}
    if not resolved:
        raise NotModelledError("the energy is not smooth here: pairs cross their cutoff at every step size")
    tolerance, note = allowance
    analytic, numerical = np.array(list(resolved.values())).T
    check = subject.compare(quantity, analytic, numerical, scale, tolerance=tolerance, rows=(what, list(resolved)))
    dropped = "some samples were dropped, where a pair crosses its cutoff" * (len(resolved) < len(pairs))
    return replace(check, reason="; ".join(filter(None, [note, dropped]))) if check.status == "agrees" else check


def derivative(copy: Copy, subject: Subject) -> Check:
    """Some atoms, the one with the largest force among them, are each moved along a random direction."""
    rng, atoms, forces = np.random.default_rng(0), copy.atoms, copy.base.forces
    scale, start = force_scale(copy), atoms.unwrapped
    allowed = _tolerance(copy)[0] * scale
    pairs: dict[object, tuple[float, float]] = {}
    for row in {int(norms(forces).argmax()), *rng.permutation(len(atoms))[: 11 if len(atoms) < 2000 else 2].tolist()}:
        direction = np.zeros_like(start)
        direction[row] = rng.normal(size=3) * copy.flat
        direction /= np.linalg.norm(direction)
        analytic, steps = float(forces[row] @ direction[row]), tuple(copy.spacing * h for h in (1e-4, 1e-5, 1e-3, 1e-6))
        slopes = _slopes(copy, lambda h: -copy.evaluate(start + h * direction).energy, steps, scale)  # noqa: B023
        pairs[int(atoms.ids[row])] = analytic, _nearest(slopes, analytic, allowed)
    if all(math.isnan(slope) for _, slope in pairs.values()):
        # One atom's effect is lost in the rounding of a large system's energy, so all follow their forces at once.
        power = float(np.sum(forces**2)) / scale**2
        slopes = _slopes(copy, lambda h: -copy.evaluate(start + h * forces / scale).energy / power, steps, scale)
        pairs = {"all": (scale, _nearest(slopes, scale, allowed))}
    return _compared(subject, "derivative", pairs, "atom", scale, _tolerance(copy))


def joint_derivative(copy: Copy, subject: Subject, tolerance: float) -> Check:
    """All atoms move at once, along their forces and at random. That takes four evaluations at any size."""
    forces, start = copy.base.forces, copy.atoms.unwrapped
    noise, scale = np.random.default_rng(0).normal(size=forces.shape) * copy.flat, float(np.linalg.norm(forces))
    direction = forces / scale + 0.5 * noise / np.linalg.norm(noise)
    analytic = float(np.sum(forces * direction))
    steps = tuple(copy.spacing * math.sqrt(len(forces)) * h for h in (1e-6, 1e-7, 1e-5, 1e-8))
    slopes = _slopes(copy, lambda h: -copy.evaluate(start + h * direction).energy, steps, scale)
    pairs: dict[object, tuple[float, float]] = {"all": (analytic, _nearest(slopes, analytic, tolerance * scale))}
    return _compared(subject, "derivative", pairs, "atom", scale, (tolerance, ""))


def strain(copy: Copy, subject: Subject, tolerance: float | None = None) -> Check:
    """The box and the atoms are stretched along each axis."""
    box, start = copy.atoms.box, copy.atoms.unwrapped
    scale = max(float(np.abs(copy.base.virial).max()), float(norms(copy.base.forces).sum()) * copy.spacing)
    allowed = _tolerance(copy, tolerance)[0] * scale

    def energy(axis: int, h: float) -> float:
        factors = 1 + h * (np.arange(3) == axis)
        tilt = tuple(box.tilt * factors[[0, 0, 1]]) if box.tilt else None
        return -copy.evaluate(
            start * factors, replace(box, lo=tuple(box.lo * factors), hi=tuple(box.hi * factors), tilt=tilt)
        ).energy

    pairs: dict[object, tuple[float, float]] = {}
    for axis in range(box.dimension):
        slopes = _slopes(copy, partial(energy, axis), (1e-7, 1e-8, 1e-6, 1e-5, 1e-9), scale)
        pairs[VIRIAL_COMPONENTS[axis]] = copy.base.virial[axis], _nearest(slopes, copy.base.virial[axis], allowed)
    return _compared(subject, "strain", pairs, "component", scale, _tolerance(copy, tolerance))


def force_scale(copy: Copy) -> float:
    return float(np.abs(copy.base.forces).max(initial=0))
