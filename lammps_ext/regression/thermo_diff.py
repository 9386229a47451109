"""Where two lists of thermo tables first differ."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lammps_ext.model.arrays import Floats
from lammps_ext.model.thermo import Thermo
from lammps_ext.regression.tolerances import Tolerances, tolerance_of

#: As a fraction of the largest value of a column.
DEFAULT_TOLERANCE = 1e-10
TIMING = ("CPU", "T/CPU", "S/CPU", "%CPU", "CPUuse", "CPULeft", "TimeoutLeft")
#: In the units in which atomic energies are near 1, a value below this is rounding noise.
_NOISE = {"lj": 1e-12, "real": 1e-10, "metal": 1e-10, "electron": 1e-13}


@dataclass(frozen=True)
class Difference:
    """`run` and `row` count from 0. `gap` is the size of a difference between two numbers, and NaN for any other."""

    text: str
    run: int = 0
    row: int = 0
    column: str = ""
    gap: float = math.nan


def last_digit(run: Thermo, name: str) -> Floats:
    """The value of the last digit of each printed number of a column, counting zeros that `%g` left off."""
    words = [row[run.names.index(name)] for row in run.printed]
    if all(re.fullmatch(r"-?\d+\.\d+", word) for word in words) and any(word.endswith("0") for word in words):
        return np.array([10.0 ** -len(word.partition(".")[2]) for word in words])
    significant = [len(re.sub(r"[eE].*|\D", "", word).lstrip("0")) for word in words]
    fixed = "CPU" in run.names and len({len(word.partition(".")[2]) for word in words}) == 1 and "." in words[0]
    everywhere = max(len(re.sub(r"[eE].*|\D", "", word).lstrip("0")) for row in run.printed for word in row)
    digits = np.array(significant) if fixed else max(*significant, min(everywhere, 8) if everywhere > 5 else 8)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(10.0 ** (np.floor(np.log10(np.abs(run[name]))) - digits + 1))


def first_difference(
    expected: Sequence[Thermo], found: Sequence[Thermo], tolerances: Tolerances, units: str = "", rounded: bool = False
) -> Difference | None:
    """The earliest row and column that are out of tolerance. With `rounded`, the expected values have few digits."""
    for number, (theirs, ours) in enumerate(zip(expected, found, strict=False)):
        where = f" of run {number + 1}" * (len(expected) > 1)
        names = [name for name in theirs if name not in TIMING and tolerances.get(name) != math.inf]
        if missing := [name for name in names if name not in ours]:
            return Difference(f"the column {missing[0]}{where} is missing", number)
        if extra := [name for name in ours if name not in (*theirs, *TIMING) and tolerances.get(name) != math.inf]:
            return Difference(f"the column {extra[0]}{where} is new", number)
        count = min(len(theirs.printed), len(ours.printed))
        earliest: Difference | None = None
        for name in sorted(names, key=lambda name: name != "Step"):
            a, b = theirs[name], ours[name]
            scale = np.abs(a[np.isfinite(a)]).max(initial=0)
            allowed = np.full(len(a), tolerance_of(tolerances, name, 1e-13 if rounded else DEFAULT_TOLERANCE) * scale)
            allowed += _NOISE.get(units, 0.0) + (last_digit(theirs, name) * (1 + 1e-6) if rounded and len(a) else 0)
            with np.errstate(invalid="ignore"):
                gaps = np.abs(a[:count] - b[:count])
            bad = np.flatnonzero(~(gaps <= (0 if name == "Step" else np.nan_to_num(allowed[:count], posinf=0))))
            if len(bad) and (earliest is None or bad[0] < earliest.row):
                row = int(bad[0])
                at = f"step {theirs['Step'][row]}" if "Step" in theirs else f"row {row + 1}"
                if name == "Step":
                    earliest = Difference(
                        f"the row for {at}{where} is missing: step {b[row]} stands there", number, row
                    )
                    continue
                by = f", off by {gaps[row]:.1e} where {allowed[row]:.1e} is allowed" * bool(np.isfinite(gaps[row]))
                text = f"at {at}{where}, {name} is {b[row]:.15g} and should be {a[row]:.15g}{by}"
                earliest = Difference(text, number, row, name, float(gaps[row]))
        if earliest:
            return earliest
        if len(ours.printed) != len(theirs.printed) or not (ours.finished and theirs.finished):
            short = "the expected run" if not theirs.finished or len(ours.printed) > len(theirs.printed) else "the run"
            return Difference(
                f"{short}{where} is cut short: {len(ours.printed)} rows against {len(theirs.printed)}", number, count
            )
    if len(found) != len(expected):
        return Difference(
            f"there are {len(found)} runs where {len(expected)} are expected", min(len(found), len(expected))
        )
    return None
