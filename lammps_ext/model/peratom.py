"""Per-atom values with their IDs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from lammps_ext.model.arrays import Array, Ints


@dataclass(frozen=True, eq=False)
class PerAtom:
    """`values` has one row for each atom in `ids`, which are sorted. NumPy takes this as it takes `values`."""

    ids: Ints
    values: Array

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __len__(self) -> int:
        return len(self.ids)
