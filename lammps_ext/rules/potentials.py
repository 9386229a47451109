"""What the pair coefficients say about the atoms: their elements, or their Lennard-Jones sizes."""

from __future__ import annotations

import re
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.io.numbers import is_number, to_float
from lammps_ext.io.text import text_chunks
from lammps_ext.model.arrays import Floats
from lammps_ext.model.elements import ATOMIC_WEIGHTS, element_named
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.styles.recorded import Recorded, Words
from lammps_ext.styles.registry import plain_name
from lammps_ext.styles.style_commands import SubStyle
from lammps_ext.styles.view import View

#: The styles whose coefficients begin with epsilon and sigma, and that have a hard core of that size.
_LENNARD_JONES = re.compile(
    r"(?!.*/(soft|sphere))lj(96)?/(cut|charmm|charmmfsw|class2|long|gromacs|smooth|cubic|mdf)\b"
)


@dataclass(frozen=True)
class Potential:
    """A `pair_coeff` command that reads files. `names` has what it calls each type, and leaves out those with NULL."""

    style: SubStyle
    command: Recorded
    files: tuple[Path, ...]
    names: dict[int, str]

    @property
    def lists_elements(self) -> bool:
        """Whether the command ends in a name for each type. Those of `pair_style eam` name a file alone."""
        return plain_name(self.style.name) != "eam"

    @property
    def elements(self) -> dict[int, str]:
        """The types whose names stand for chemical elements."""
        return {number: element for number, name in self.names.items() if (element := element_named(name))}


def potentials(view: View) -> list[Potential]:
    """The commands in force that give the atom types their elements."""
    found = []
    for style in view.sub_styles("pair") if view.script.forces["pair"].files else ():
        for words in dict.fromkeys(style.coefficients.values()):
            files = tuple(style.files[word] for word in words if word in style.files)
            files += tuple(path for word in words[1:] if (path := _beside(files, word)) and path not in files)
            if plain_name(style.name) == "eam" and files:
                types = [i for (i, j), given in style.coefficients.items() if i == j and given == words]
                names = dict.fromkeys(types, _funcfl_element(view, files[0]))
            elif len(words) > style.ntypes and not any(map(is_number, words[-style.ntypes :])):
                names = {number: name for number, name in enumerate(words[-style.ntypes :], 1) if name != "NULL"}
            else:
                continue
            found.append(Potential(style, command_of(view, words), files, names))
    return found


def _beside(files: tuple[Path, ...], word: str) -> Path | None:
    """A further file of a command, such as MEAM's parameters."""
    return next((path.parent / word for path in files if "." in word and (path.parent / word).is_file()), None)


def command_of(view: View, coefficients: Words) -> Recorded:
    """The latest `pair_coeff` that ends in these words."""
    declared = view.script.forces["pair"]
    row = next((row for row in reversed(declared.rows) if row[-len(coefficients) :] == coefficients), coefficients)
    return Recorded(row, getattr(row, "origin", "") or declared.origin)


def head_of(view: View, path: Path) -> str:
    """The beginning of a file, or nothing if it is not text or is gone."""

    def read() -> str:
        try:
            with closing(text_chunks(path)) as chunks:
                return next(chunks, "")[:100_000]
        except InputError:
            return ""

    return view.once(read)


def _funcfl_element(view: View, path: Path) -> str:
    """The element of a one-element EAM file. Its atomic number counts only if its mass agrees."""
    match = re.match(r".*\n\s*(\d+)\s+(\d+\.?\d*)\s", head_of(view, path))
    if match and 0 < int(match[1]) <= len(ATOMIC_WEIGHTS):
        element, weight = list(ATOMIC_WEIGHTS.items())[int(match[1]) - 1]
        if abs(float(match[2]) - weight) < 1:
            return element
    return ""


def lennard_jones(style: SubStyle) -> dict[tuple[int, ...], tuple[float, float]] | None:
    """Epsilon and sigma for each pair of types, or None for another kind of style.

    Mixed pairs get geometric means, whose sigma is the smallest that a mixing rule gives.
    """
    if not _LENNARD_JONES.match(plain_name(style.name)) or style.unknown:
        return None
    table = {
        types: (to_float(words[0]), to_float(words[1]))
        for types, words in style.coefficients.items()
        if len(words) > 1 and is_number(words[0]) and is_number(words[1])
    }
    for i, j in style.mixed:
        if (i, i) in table and (j, j) in table:
            epsilon, sigma = np.sqrt(np.abs(np.multiply(table[i, i], table[j, j]))).tolist()
            table[i, j] = epsilon, sigma
    return {types: values for types, values in table.items() if min(values) > 0}


def type_masses(atoms: Snapshot) -> dict[int, float]:
    """The mass of each type that has atoms. Where each atom has its own, it is their mean."""
    counts = np.bincount(atoms.types, minlength=atoms.ntypes + 1)[1:]
    masses: Floats | None = atoms.masses
    if atoms.atom_masses is not None:
        masses = np.bincount(atoms.types, atoms.atom_masses, atoms.ntypes + 1)[1:] / np.maximum(counts, 1)
    return {} if masses is None else {int(k) + 1: float(masses[k]) for k in np.flatnonzero(counts)}
