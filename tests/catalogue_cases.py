"""One instance of each style in the catalogue, and a seeded system for them all."""

import itertools

import numpy as np
from support import BOXES, scattered

from lammps_ext import angle, bond, dihedral, improper, pair
from lammps_ext.io.locations import find_potential

BONDED = [
    bond.Harmonic(250, 1.5),
    bond.Morse(60, 0.7, 1.6),
    bond.Fene(30, 9.0, 0.3, 1.7),
    bond.FeneExpand(30, 9.0, 0.3, 1.5, 0.2),
    bond.Class2(1.5, 250, -40, 10),
    bond.Gromos(25, 1.5),
    bond.Nonlinear(100, 1.5, 8.0),
    angle.Harmonic(75, 110.1),
    angle.Charmm(75, 110.1, 20, 2.4),
    angle.Cosine(75),
    angle.CosineDelta(75, 110.1),
    angle.CosinePeriodic(75, -1, 3),
    angle.CosineShift(75, 110.1),
    angle.CosineSquared(75, 110.1),
    angle.Fourier(75, 0.3, 0.5, -0.7),
    angle.FourierSimple(75, -0.5, 2),
    angle.Quartic(110.1, 75, -10, 5),
    dihedral.Harmonic(7.5, -1, 3),
    dihedral.Opls(1.3, -0.5, 2.0, 0.7),
    dihedral.Charmm(7.5, 2, 160, 0.0),
    improper.Harmonic(75, 35.0),
    improper.Cvff(7.5, -1, 5),
]
#: LAMMPS's forces are wrong for these.
FAULTY = [angle.Mm3(75, 110.1), angle.FourierSimple(75, -0.5, 3), angle.FourierSimple(75, 1, 4)]

LJ = {(1, 1): (0.2, 1.5), (2, 2): (0.05, 1.1), (3, 3): (0.1, 1.3)}
TWO_BODY = [
    pair.LjCut(LJ | {(2, 2): (0.05, 1.1, 3.1)}, 4.0, shift=True),
    pair.LjCut(LJ | {(3, 1): (0.3, 1.0, 3.3)}, 4.0, mix="sixthpower", tail=True),
    pair.CoulCut({("*", "*"): (), (1, "2*"): (3.0,)}, 4.0),
    pair.LjCutCoulCut(
        LJ | {(1, 1): (0.2, 1.5, 3.0), (2, 2): (0.1, 1, 3.2, 4.4)}, 4.0, 3.6, mix="arithmetic", shift=True
    ),
    pair.LjCutCoulLong(LJ, 4.0, 4.3, tail=True),
    pair.LjCutCoulLong(LJ, 4.0, table=0),
    pair.LjCharmmCoulLong(LJ | {(1, 1): (0.2, 1.5, 0.1, 1.2)}, 3.0, 4.0, table=8),
    pair.Morse({("*", "*"): (0.4, 1.2, 1.9), (1, 2): (0.1, 2.0, 1.5, 3.0)}, 4.0, shift=True),
    pair.Buck({("*", "*"): (900, 0.3, 12)}, 4.0, tail=True),
    pair.Born({("*", "*"): (2.5, 0.3, 1.6, 12, 7)}, 4.0, tail=True),
    pair.Yukawa({(1, 1): 100, (2, 2): (30, 3.0), (3, 3): 5}, 1.3, 4.0, mix="sixthpower", shift=True),
    pair.Soft({(1, 1): 10, (2, 2): (30, 3.0), (3, 3): 5}, 4.0, mix="arithmetic"),
]
MANY_BODY = [
    pair.Sw.read("Si.sw", ["Si"] * 3),
    pair.Sw.read("GaN.sw", ["Ga", "N", "N"]),
    pair.Nb3bScreened.read("PSiO.nb3b.screened", ["P", "Si", "O"]),
    pair.Eam(dict.fromkeys([1, 2, 3], str(find_potential("Cu_u3.eam")))),
    pair.Eam({n: str(find_potential(name)) for n, name in enumerate(["Cu_u3.eam", "Ag_u3.eam", "Ni_u3.eam"], 1)}),
    pair.EamAlloy(find_potential("CuNi.eam.alloy"), ["Cu", "Ni", "Cu"]),
]


def name(style):
    return f"{style.kind} {style.name}"


def chains(seed=0, box="triclinic", spacing=1.8, **fields):
    """Charged chains of five atoms, each a walk between near neighbours."""
    atoms, rng = scattered(BOXES[box], spacing, seed=seed, **fields), np.random.default_rng(seed)
    free, walks = list(rng.permutation(len(atoms))), []
    while len(free) > len(atoms) // 2:
        walk = [free.pop()]
        for _ in range(4):
            gaps = np.linalg.norm(atoms.box.minimum_image(atoms.positions[free] - atoms.positions[walk[-1]]), axis=1)
            walk.append(free.pop(gaps.argmin()))
        span = np.cumsum(atoms.box.minimum_image(np.diff(atoms.positions[walk], axis=0)), axis=0)
        if max(np.abs(a - b).max() for a, b in itertools.combinations([0 * span[0], *span], 2)) < 3.9:
            walks.append(atoms.ids[walk].tolist())
    terms = {size: [[1, *walk[k : k + size]] for walk in walks for k in range(6 - size)] for size in (2, 3, 4)}
    charges = rng.normal(0, 0.4, len(atoms))
    return atoms.replace(
        bonds=terms[2],
        angles=terms[3],
        dihedrals=terms[4],
        impropers=terms[4],
        charges=charges - charges.mean(),
        molecules=np.ones(len(atoms), int),
        type_counts={"atom": 3, "bond": 2, "angle": 2, "dihedral": 2, "improper": 2},
    )


def prepare(sim, style, seed=0):
    """Load a system that suits a style, and add the style."""
    if style in MANY_BODY:
        sim.load(scattered(BOXES["triclinic"], 2.4, seed=seed, units="metal"))
    else:
        sim.load(chains(seed))
        sim.command("special_bonds lj 0 0.3 0.5 coul 0.1 0 0.8\ndielectric 1.7\nbond_style zero\nbond_coeff *")
    if style.kind != "pair":
        sim.command("pair_style zero 6\npair_coeff * *\nspecial_bonds fene")
    sim.add(style)
    if "long" in style.name:
        sim.command("kspace_style ewald 1e-4")
