"""The part of reciprocal space that a diffraction pattern covers."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lammps_ext.model.arrays import Array, Floats, Ints


@dataclass(frozen=True, eq=False)
class Mesh:
    """Nodes K = (h, k, l) @ basis with |K| < kmax and, if there is a `centre`, with | |K - centre| - radius | <
    shell. `between` states that shell's bounds on |K - centre|^2 to the last bit.
    """

    basis: Floats
    kmax: float
    centre: Floats | None
    radius: float
    shell: float
    between: tuple[float, float] | None = None

    @property
    def squares(self) -> tuple[float, float]:
        """|K - centre|^2 lies strictly between these."""
        return self.between or ((self.radius - self.shell) ** 2, (self.radius + self.shell) ** 2)

    @property
    def limits(self) -> Ints:
        """No node has an index beyond these."""
        return np.asarray(self.kmax * np.linalg.norm(np.linalg.inv(self.basis), axis=0) + 1, dtype=np.int64)

    def estimate(self) -> int:
        """About how many nodes there are, from the volume that they fill."""
        volume = 4 / 3 * math.pi * self.kmax**3
        if self.centre is not None and not self.centre.any():
            volume -= 4 / 3 * math.pi * (self.radius - self.shell) ** 3
        elif self.centre is not None:
            cap = math.pi * min(self.kmax + self.shell, 2 * self.radius) ** 2
            volume = min(volume, cap * max(2 * self.shell, 0))
        return int(volume / abs(np.linalg.det(self.basis))) + 1

    def vectors(self, indices: Array) -> Floats:
        """K for rows of (h, k, l)."""
        return np.asarray(indices @ self.basis)
