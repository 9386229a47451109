"""Baselines: what a script gave when it was recorded, as YAML with plain tables in it."""

from __future__ import annotations

import json
import textwrap
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from lammps_ext.errors import FileFormatError, InputError
from lammps_ext.io.log import UNREADABLE
from lammps_ext.io.numbers import format_rows, read_table, to_float, to_int
from lammps_ext.io.text import PathLike, write_text
from lammps_ext.io.yaml_file import read_yaml
from lammps_ext.model.arrays import Floats
from lammps_ext.model.thermo import Thermo
from lammps_ext.regression.thermo_diff import TIMING

FORMAT_VERSION = 1
SUFFIX = ".baseline"
ATOM_COLUMNS = ("id", "x", "y", "z", "fx", "fy", "fz")


@dataclass(frozen=True, eq=False)
class Recording:
    """A script's thermo tables on some number of ranks, and the `energy` and `atoms` before its first run."""

    lammps: str
    ranks: int
    units: str
    runs: list[Thermo]
    energy: float | None = None
    atoms: Floats = field(default_factory=lambda: np.zeros((0, len(ATOM_COLUMNS))))

    def problem(self) -> str:
        """Why this would make a baseline that checks nothing or can never pass."""
        if not any(run.printed for run in self.runs):
            return "there are no thermo rows to record"
        if not all(run.finished for run in self.runs):
            return "LAMMPS's output is cut short: a run has no end"
        if not all(run.names for run in self.runs):
            return UNREADABLE
        if any({*run.names} <= {*TIMING} for run in self.runs):
            return f"a table has only timing columns ({', '.join(TIMING)}), which are never compared"
        values = [self.energy or 0, *(run[name] for run in self.runs for name in run if name not in TIMING), self.atoms]
        return "" if all(np.isfinite(part).all() for part in values) else "the results hold NaN or infinity"


def baseline_path(script: Path) -> Path:
    return script.with_name(script.name + SUFFIX)


def write_baseline(recordings: list[Recording], path: PathLike) -> None:
    lines = [
        "# A baseline of lammps_ext. Record it again rather than edit it.",
        f"format_version: {FORMAT_VERSION}",
        "recordings:",
    ]
    for recording in recordings:
        lines += [
            f"- lammps: {json.dumps(recording.lammps)}",
            f"  ranks: {recording.ranks}",
            f"  units: {json.dumps(recording.units)}",
            "  runs:",
        ]
        for run in recording.runs:
            kept = [k for k, name in enumerate(run.names) if name not in TIMING]
            rows = [[run.names[k] for k in kept], *([_shortest(row[k]) for k in kept] for row in run.printed)]
            lines += ["  - |", *("    " + " ".join(row) for row in rows)]
        if recording.energy is not None:
            table = (
                " ".join(ATOM_COLUMNS) + "\n" + format_rows(recording.atoms[:, 0].astype(int), recording.atoms[:, 1:])
            )
            lines += [
                f"  initial_energy: {recording.energy!r}",
                "  initial_atoms: |",
                textwrap.indent(table, "    ").rstrip(),
            ]
    write_text(path, "\n".join([*lines, "complete: yes", ""]), durable=True)


def _shortest(word: str) -> str:
    return word if word.lstrip("-").isdigit() else repr(float(word))


def read_baseline(path: PathLike) -> list[Recording]:
    document = read_yaml(path)
    try:
        version = to_int(str(document.get("format_version")), "a format_version")
        if version > FORMAT_VERSION:
            raise FileFormatError(
                path, None, f"its format_version {version} needs a newer lammps_ext, which reads up to {FORMAT_VERSION}"
            )
        if document.get("complete") != "yes" or not document["recordings"]:
            raise InputError("it is cut short")
        recordings = [_recording(path, entry) for entry in document["recordings"]]
        if problem := next(filter(None, (recording.problem() for recording in recordings)), ""):
            raise InputError(problem)
    except (InputError, KeyError, TypeError, AttributeError) as error:
        if isinstance(error, FileFormatError) and error.line is None:
            raise
        cause = f"it lacks {error}" if isinstance(error, KeyError) else getattr(error, "problem", error)
        raise FileFormatError(
            path, None, f"the baseline is damaged ({cause}); restore it, or record it again"
        ) from None
    return recordings


def _recording(path: PathLike, entry: dict[str, Any]) -> Recording:
    def table(text: str) -> tuple[list[str], Floats]:
        heading, *rows = text.split("\n")
        if not heading.split():
            raise InputError("a table has no heading")
        return heading.split(), read_table(path, 1, rows, heading.split())

    runs = [Thermo(names, [list(map(repr, row)) for row in rows.tolist()]) for names, rows in map(table, entry["runs"])]
    start = {}
    if "initial_energy" in entry or "initial_atoms" in entry:
        names, atoms = table(entry["initial_atoms"])
        if tuple(names) != ATOM_COLUMNS:
            raise InputError(f"expected the columns {' '.join(ATOM_COLUMNS)}")
        start = {"energy": to_float(entry["initial_energy"]), "atoms": atoms}
    return Recording(str(entry["lammps"]), to_int(entry["ranks"]), str(entry["units"]), runs, **start)  # type: ignore[arg-type]
