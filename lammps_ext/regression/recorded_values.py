"""Values from a Python test against their baseline."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from lammps_ext.engine.loading import installed_version
from lammps_ext.errors import InputError
from lammps_ext.model.command import is_plain
from lammps_ext.model.thermo import Thermo
from lammps_ext.regression.baseline import Recording, read_baseline, write_baseline
from lammps_ext.regression.thermo_diff import first_difference


def _tables(values: Mapping[str, Any]) -> list[Thermo]:
    """Thermo output as it is, and else one table of one column for each entry, and for each shape."""
    if isinstance(values, Thermo):
        return [values]
    if not isinstance(values, Mapping) or not all(isinstance(name, str) and is_plain(name) for name in values):
        raise InputError("a baseline takes thermo output, or a dict of one-word names and numbers or arrays")
    arrays = {name: np.ravel(values[name]) for name in sorted(values)}
    if others := [name for name, array in arrays.items() if array.dtype.kind not in "biufc"]:
        raise InputError(f"a baseline holds numbers, and {others[0]} is {values[others[0]]!r:.80}")
    arrays |= {f"{name}.shape": np.array(np.shape(values[name])) for name in arrays if np.ndim(values[name]) > 1}
    flat = {
        name: array.astype(complex).view(float) if array.dtype.kind == "c" else array.astype(float)
        for name, array in arrays.items()
    }
    return [Thermo([name], [[repr(number)] for number in numbers.tolist()]) for name, numbers in flat.items()]


def compare_or_record(
    values: Mapping[str, Any], path: Path, tolerance: float | dict[str, float] | None, record: bool
) -> str:
    """What is wrong, or "" if nothing is."""
    found = Recording(installed_version(), 1, "", _tables(values))
    if record:
        if not found.problem():
            path.parent.mkdir(parents=True, exist_ok=True)
            write_baseline([found], path)
        return found.problem()
    if not path.exists():
        return f"there is no baseline {path}: run pytest --lammps-record"
    (expected,) = read_baseline(path)
    tolerances = tolerance if isinstance(tolerance, dict) else {} if tolerance is None else {"*": tolerance}
    difference = first_difference(expected.runs, found.runs, tolerances)
    return (
        f"{difference.text}\nExpected from {expected.lammps} in {path}, and run with {found.lammps}."
        if difference
        else ""
    )
