"""Further angles of a term of four atoms, with their gradients, as in `geometry`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lammps_ext.model.arrays import Floats, norms
from lammps_ext.reference.geometry import SMALLEST_SINE, Coordinate, angle, torsion


def angle_of_arms(arms: list[Floats], first: int, second: int, as_lammps: bool) -> Coordinate:
    """The angle between any two arms."""
    bend = angle([arms[first], arms[second]], as_lammps, clamps=False)
    straight = int(np.count_nonzero(np.sin(bend.value) < SMALLEST_SINE))
    return replace(bend, gradients={first: bend.gradients[0], second: bend.gradients[1]}, singular=straight)


def chain_angles(arms: list[Floats], as_lammps: bool) -> list[Coordinate]:
    """The angles ijk and jkl of a chain i-j-k-l, given the arms from j."""
    far = angle_of_arms([-arms[1], arms[2] - arms[1]], 0, 1, as_lammps)
    to_j, to_l = far.gradients[0], far.gradients[1]
    return [angle_of_arms(arms, 0, 1, as_lammps), replace(far, gradients={1: -to_j - to_l, 2: to_l})]


def unclamped_torsion(arms: list[Floats], as_lammps: bool) -> Coordinate:
    """The dihedral angle, for a style that divides by the sine of an arc cosine however small that is."""
    phi = torsion(arms, as_lammps)
    if not as_lammps:
        return phi
    blur = phi.blur / np.maximum(np.abs(np.sin(phi.value)), phi.blur)
    return replace(phi, gradient_blur=np.maximum(phi.gradient_blur, blur))


def out_of_plane(arms: list[Floats], first: int, second: int, third: int) -> Coordinate:
    """Wilson's angle between the third arm and the plane of the other two, positive towards first x second."""
    a, b, c = arms[first], arms[second], arms[third]
    normal = np.cross(a, b)
    tilt = angle([normal, c])
    by_normal = -tilt.gradients[0]
    gradients = {first: np.cross(b, by_normal), second: np.cross(by_normal, a), third: -tilt.gradients[1]}
    leverage = np.sum([norms(gradient) for gradient in gradients.values()], axis=0)
    upright = np.sin(tilt.value) < SMALLEST_SINE
    no_plane = norms(normal) < SMALLEST_SINE * norms(a) * norms(b)
    return Coordinate(np.pi / 2 - tilt.value, gradients, 1.0, leverage, singular=int(np.sum(upright | no_plane)))
