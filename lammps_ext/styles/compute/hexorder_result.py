"""What `HexOrder` gives, and what follows from it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array, Bools, Floats, Ints
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.styles.base import real, whole

MAX_BINS = 1_000_000


class Correlation(NamedTuple):
    """g6 at the middle `r` of each bin, and the number of pairs there. An empty bin has NaN."""

    r: Floats
    g6: Floats
    pairs: Ints


@dataclass(frozen=True, eq=False, repr=False)
class HexOrderResult:
    """`values` (complex) and `counts` (of neighbours) have one row an atom and one column a type selection.

    `group` masks the atoms that were given values. `uncertain`, which only the reference fills, marks values that
    rounding could change: a neighbour on the cutoff, tied for the last place, or nearly straight above.
    """

    atoms: Snapshot
    values: Array
    counts: Array
    selections: tuple[str, ...]
    degree: int
    group: Bools
    uncertain: Bools | None = field(default=None)

    @property
    def ids(self) -> Ints:
        return self.atoms.ids

    @property
    def mean(self) -> Array:
        """The global order parameter: the complex mean over the group, for each selection."""
        return np.asarray(self.values.sum(axis=0) / max(np.count_nonzero(self.group), 1))

    def __repr__(self) -> str:
        means = ", ".join(
            f"{abs(mean):.4f} for the types {name}" for name, mean in zip(self.selections, self.mean, strict=True)
        )
        return f"<q{self.degree} of {len(self.ids)} atoms; the global |psi{self.degree}| is {means}>"

    def correlation(self, reach: float | None = None, bins: int = 100, selection: int = 0) -> Correlation:
        """g6(r), the mean of Re(q_i conj(q_j)) over the group's pairs at each distance up to `reach`.

        By default that is half the box, or 30 mean spacings if that is less.
        """
        from lammps_ext.fast.cells import periodic_points
        from lammps_ext.fast.hexorder import correlation

        box, positions = self.atoms.box, self.atoms.positions[self.group]
        spacing = (box.volume / max(len(positions), 1)) ** (1 / box.dimension)
        reach = min(box.widths[:2].min() / 2, 30 * spacing) if reach is None else real("reach", reach, 0, strict=True)
        if whole("bins", bins, 1) > MAX_BINS or not len(positions):
            raise InputError(f"a correlation needs some atoms, and at most {MAX_BINS:,} bins")
        values = np.ascontiguousarray(self.values[self.group, selection])
        sums, pairs = correlation(lambda margin: periodic_points(box, positions, margin), values, float(reach), bins)
        g6 = np.divide(sums, pairs, out=np.full(bins, np.nan), where=pairs > 0)
        return Correlation((np.arange(bins) + 0.5) * reach / bins, g6, pairs // 2)
