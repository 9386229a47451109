"""Common neighbour analysis, after Faken and Jónsson, Comput. Mater. Sci. 2, 279 (1994).

A pair of neighbours has a signature of three numbers: the neighbours that they have in common, the bonds among
those, and the bonds in the largest connected set of these bonds.
"""

from __future__ import annotations

import numpy as np

from lammps_ext.model.arrays import Bools, Ints

#: The structure of each number.
STRUCTURES = ("none", "fcc", "hcp", "bcc", "icosahedral", "unknown")
UNKNOWN = STRUCTURES.index("unknown")
#: How many neighbours have each signature.
_SIGNATURES = {
    "fcc": {(4, 2, 1): 12},
    "hcp": {(4, 2, 1): 6, (4, 2, 2): 6},
    "bcc": {(4, 4, 4): 6, (6, 6, 6): 8},
    "icosahedral": {(5, 5, 5): 12},
}
#: The numbers of neighbours that the structures have.
COORDINATIONS = (12, 14)
_MOST_COMMON = 6


def signatures_of(bonded: Bools) -> Ints:
    """`bonded[atom, j, k]` tells whether two neighbours of an atom are bonded. Each neighbour gets three numbers.

    Bonds are counted among the first six common neighbours: no structure has more.
    """
    atoms = np.arange(len(bonded))[:, None, None, None]
    common = np.argsort(~bonded, axis=2, kind="stable")[..., :_MOST_COMMON]
    present = np.take_along_axis(bonded, common, axis=2)
    bonds = bonded[atoms, common[..., :, None], common[..., None, :]] & present[..., :, None] & present[..., None, :]
    connected = bonds + np.eye(_MOST_COMMON, dtype=np.float32)
    for _ in range(3):  # paths of up to 8 bonds
        connected = connected @ connected
    ends = bonds.sum(axis=3)
    largest = np.einsum("ajkl,ajl->ajk", connected > 0, ends).max(axis=2)
    return np.stack([bonded.sum(axis=2), ends.sum(axis=2) // 2, largest // 2], axis=-1)


def structures_of(bonded: Bools) -> Ints:
    """The number in `STRUCTURES` of each atom, from the bonds among its neighbours."""
    signatures, structures = signatures_of(bonded), np.full(len(bonded), UNKNOWN)
    for name, wanted in _SIGNATURES.items():
        if sum(wanted.values()) == bonded.shape[1]:
            met = [np.all(signatures == signature, axis=2).sum(axis=1) == count for signature, count in wanted.items()]
            structures[np.all(met, axis=0)] = STRUCTURES.index(name)
    return structures
