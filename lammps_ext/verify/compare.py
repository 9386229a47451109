"""When two numbers agree."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lammps_ext.model.arrays import Array
from lammps_ext.reference.evaluation import TOLERANCE
from lammps_ext.verify.report import Check, Status

VIRIAL_COMPONENTS = ("xx", "yy", "zz", "xy", "xz", "yz")


@dataclass(frozen=True)
class Subject:
    """What is being checked, and when. It makes the checks."""

    kind: str
    style: str
    step: int
    ranks: int
    name: str = ""

    def verdict(self, status: Status, reason: str, quantity: str = "all") -> Check:
        """A check that rests on a reason and not on two numbers."""
        return Check(self.kind, self.style, quantity, self.step, self.ranks, status, reason=reason, name=self.name)

    def compare(
        self,
        quantity: str,
        lammps: ArrayLike,
        reference: ArrayLike,
        scale: float,
        *,
        tolerance: float = TOLERANCE,
        rows: tuple[str, Sequence[Any] | Array] | None = None,
        reason: str = "",
    ) -> Check:
        """Compare numbers against their `scale`. `rows` says what a row is, and names each: ("atom", ids)."""
        ours, theirs = np.asarray(reference), np.asarray(lammps)
        if ours.shape != theirs.shape:
            return self.verdict("differs", f"LAMMPS gives {theirs.shape} values, the reference {ours.shape}", quantity)
        with np.errstate(invalid="ignore", over="ignore"):
            gaps = np.abs(theirs - ours)
        gaps = np.where(np.isfinite(gaps), gaps, math.inf)
        gap = float(gaps.max(initial=0))
        error = 0.0 if gap == 0 else gap / scale if 0 < scale < math.inf else math.inf
        if math.isinf(gap) and not reason:
            reason = f"{'the reference' if np.isfinite(theirs).all() else 'LAMMPS'} gives NaN or infinity"
        status: Status = "agrees" if error <= tolerance else "differs"
        worst = None
        if rows and gaps.size and status == "differs":
            row = int(np.unravel_index(gaps.argmax(), gaps.shape)[0])
            worst = {rows[0]: _plain(rows[1][row]), "lammps": _plain(theirs[row]), "reference": _plain(ours[row])}
        check = replace(self.verdict(status, reason, quantity), error=error, tolerance=tolerance, worst=worst)
        return replace(check, lammps=float(theirs), reference=float(ours)) if ours.ndim == 0 else check


def _plain(value: Any) -> Any:
    """An array or a NumPy scalar as what JSON can hold."""
    array = np.asarray(value)
    return (np.stack([array.real, array.imag], axis=-1) if array.dtype.kind == "c" else array).tolist()
