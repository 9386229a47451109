"""What a slab's images along its normal add to a Coulomb sum that is periodic in three dimensions.

The Coulomb constant is 1. The uniform term is that of Yeh and Berkowitz, and the others are the layer correction of
Arnold, de Joannis and Holm.
"""

from __future__ import annotations

import math

import numpy as np

from lammps_ext.model.arrays import Floats

#: The sum has at most this many waves, and none that is damped by exp(-_DAMPING) more than the longest.
_MAX_WAVES, _DAMPING = 100, 10.0


def dipole_coupling(heights: Floats, charges: Floats, volume: float) -> tuple[float, Floats]:
    """The energy, -2 pi M^2 / V for a neutral slab of dipole M, and the forces along the normal."""
    net, dipole, factor = charges.sum(), charges @ heights, 2 * math.pi / volume
    energy = -factor * (dipole**2 - net * (charges @ heights**2))
    return float(energy), 2 * factor * charges * (dipole - net * heights)


def longest_wave(plane: Floats) -> float:
    """The longest wavelength that is periodic in a plane with these two edges."""
    return float(2 * math.pi / np.linalg.norm(_waves(plane)[0]))


def lateral_coupling(positions: Floats, charges: Floats, plane: Floats, period: float) -> tuple[float, Floats]:
    """The energy and the forces that a dipole correction leaves, if the images are `period` apart along z.

    E = (2 pi / A) sum over k != 0 and i, j of q_i q_j cos(k . r_ij) cosh(k z_ij) / (k (exp(k period) - 1)),
    with the wave vectors k of the plane.
    """
    low, high = positions[charges != 0, 2].min(), positions[charges != 0, 2].max()
    z, gap, area = np.clip(positions[:, 2], low, high), period - (high - low), abs(np.linalg.det(plane))
    waves = _waves(plane)
    lengths = np.linalg.norm(waves, axis=1)
    energy, forces = 0.0, np.zeros((len(charges), 3))
    for wave, k in zip(waves, lengths, strict=True):
        if (k - lengths[0]) * gap > _DAMPING:
            break
        weight = 4 * math.pi / (area * k) * math.exp(-k * gap) / -math.expm1(-k * period)
        phased = charges * np.exp(1j * (positions[:, :2] @ wave))
        upper, lower = phased * np.exp(k * (z - high)), phased * np.exp(k * (low - z))
        from_above, from_below = upper * lower.sum().conjugate(), lower * upper.sum().conjugate()
        energy += weight * from_above.sum().real
        forces[:, :2] += weight * np.outer((from_above + from_below).imag, wave)
        forces[:, 2] -= weight * k * (from_above - from_below).real
    return float(energy), forces


def _waves(plane: Floats) -> Floats:
    """The shortest wave vectors in rising order, one of each opposite pair."""
    m, n = np.mgrid[0 : _MAX_WAVES + 1, -_MAX_WAVES : _MAX_WAVES + 1].reshape(2, -1)
    waves: Floats = 2 * math.pi * np.column_stack([m, n])[(m > 0) | (n > 0)] @ np.linalg.inv(plane).T
    return waves[np.argsort(np.linalg.norm(waves, axis=1), kind="stable")[:_MAX_WAVES]]
