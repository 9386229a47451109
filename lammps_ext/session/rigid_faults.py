"""Three ways in which LAMMPS gets a template's mass, centre or inertia wrong, and how each is avoided.

They matter where a fix inserts the template as a rigid body.
"""

from __future__ import annotations

import numpy as np

from lammps_ext.engine.molecules import TEMPLATE, deposited
from lammps_ext.io.molecule_native import format_native
from lammps_ext.model.command import render
from lammps_ext.model.molecule import Molecule
from lammps_ext.session.session import Session

SWAPPED = (
    "LAMMPS takes the fourth value of 'inertia' as Iyz and the sixth as Ixy, against its manual: "
    "swap them in the file, or add the molecule as a Template"
)
TYPE_MASSES = (
    "with Diameters but no Masses, LAMMPS gives the atoms the masses of spheres and the rigid body those of the "
    "atom types: add a Masses section, or add the molecule as a Template"
)
WRONG_CENTRE = (
    "with 'mass' but no 'com' in the header, LAMMPS divides the atoms' moment by the stated mass, which moves the "
    "centre of mass: state 'com' too"
)


def _swaps_inertia(session: Session) -> bool:
    """Whether this LAMMPS swaps Ixy and Iyz, by trying it."""
    if "swaps inertia" not in session.found:
        inertia = [3.0, 4.0, 5.0, 1.0, 0.0, 0.0]
        trial = Molecule(np.eye(3), [1, 1, 1], mass=1.0, com=[0, 0, 0], inertia=inertia)
        path = session.store("trial.mol", format_native(trial), keep=False)
        commands = ["atom_style molecular", "region box block -9 9 -9 9 -9 9", "create_box 1 box", "mass 1 1"]
        _, (body,) = session.engine.call(deposited, [*commands, render("molecule", TEMPLATE, path)], 3.0)
        session.found["swaps inertia"] = not np.allclose(
            np.sort(body[4:7]), np.linalg.eigvalsh(trial.mass_properties().inertia)
        )
    return session.found["swaps inertia"]


def rigid_faults(session: Session, molecule: Molecule) -> list[str]:
    """The faults that a molecule would meet."""
    if molecule.natoms < 2 or molecule.coords is None:
        return []
    met = {
        SWAPPED: molecule.inertia is not None
        and molecule.inertia[3] != molecule.inertia[5]
        and _swaps_inertia(session),
        TYPE_MASSES: molecule.diameters is not None
        and molecule.masses is None
        and (molecule.com is None or molecule.inertia is None or molecule.mass is None),
        WRONG_CENTRE: molecule.mass is not None and molecule.com is None,
    }
    return [fault for fault, applies in met.items() if applies]


def mended(session: Session, molecule: Molecule) -> Molecule:
    """What to give LAMMPS so that it has this molecule. Without per-atom masses, the centre cannot be mended."""
    faults = rigid_faults(session, molecule)
    if SWAPPED in faults and molecule.inertia is not None:
        molecule = molecule.replace(inertia=molecule.inertia[[0, 1, 2, 5, 4, 3]])
    if TYPE_MASSES in faults and np.all(molecule.atom_masses() > 0):
        molecule = molecule.replace(masses=molecule.atom_masses())
    if WRONG_CENTRE in faults and molecule.masses is not None:
        molecule = molecule.replace(com=molecule.mass_properties().com)
    return molecule


def used_as_rigid(session: Session, name: str) -> bool:
    """Whether a fix is ready to make rigid bodies from a template."""
    fixes = [words for words in session.state.fixes.values() if words[1].startswith("rigid")]
    return any(words[k : k + 2] == ("mol", name) for words in fixes for k in range(len(words)))
