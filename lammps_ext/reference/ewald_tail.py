"""The real-space part of an Ewald sum that lies beyond the cutoff. The Coulomb constant is 1."""

from __future__ import annotations

import itertools
import math

import numpy as np

from lammps_ext.model.arrays import Floats, Ints, norms
from lammps_ext.model.box import Box

#: Forces are summed until the Gaussian has fallen by exp(-_DAMPING) from the cutoff, but no further than this many
#: cutoffs, which only a splitting parameter near 0 reaches.
_DAMPING, _MAX_CUTOFFS = 6.0, 5.0


def estimated_tail(box: Box, charges: Floats, g: float, cutoff: float) -> float:
    """Kolafa and Perram's RMS force, for charges at random."""
    unscreened = 2 * float(charges @ charges) / math.sqrt(len(charges) * cutoff * box.volume)
    return unscreened * math.exp(-((g * cutoff) ** 2))


def tail_forces(box: Box, positions: Floats, charges: Floats, g: float, cutoff: float, rows: Ints) -> Floats:
    """The forces on the atoms in `rows` from E = q_i q_j erfc(g r) / r, for r beyond the cutoff."""
    from scipy.special import erfc

    reach = min(math.sqrt(cutoff**2 + _DAMPING / g**2), _MAX_CUTOFFS * cutoff)
    counts = np.ceil(reach / box.widths - 0.5).astype(int) * box.repeats
    shifts = np.array(list(itertools.product(*(range(-count, count + 1) for count in counts))))
    fractions, forces = box.fractional(positions), np.zeros((len(rows), 3))
    for force, row in zip(forces, rows, strict=True):
        nearest = fractions[row] - fractions
        nearest -= np.rint(nearest) * box.repeats
        vectors = (nearest + shifts[:, None]).reshape(-1, 3) @ box.vectors
        distances = norms(vectors)
        beyond = np.flatnonzero((distances >= cutoff) & (distances < reach))
        r = distances[beyond]
        screening = erfc(g * r) + 2 / math.sqrt(math.pi) * g * r * np.exp(-((g * r) ** 2))
        force += charges[row] * (charges[beyond % len(charges)] * screening / r**3) @ vectors[beyond]
    return forces
