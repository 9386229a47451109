"""The examples that the registry's force styles carry, and a seeded system for them all."""

import itertools

import numpy as np
from support import BOXES, scattered

from lammps_ext import Snapshot, pair
from lammps_ext.styles.registry import is_ours, registered_styles
from lammps_ext.styles.script_state import FORCE_KINDS

FORCE_STYLES = [style for (kind, _), style in registered_styles().items() if kind in FORCE_KINDS and is_ours(style)]
EXAMPLES = [example for style in FORCE_STYLES for example in style.examples()]
BONDED = [example for example in EXAMPLES if example.kind != "pair"]
TWO_BODY = [example for example in EXAMPLES if isinstance(example, pair.TwoBody)]
MANY_BODY = [example for example in EXAMPLES if example.kind == "pair" and not isinstance(example, pair.TwoBody)]
#: LAMMPS's forces are wrong for these.
FAULTY = [example for style in FORCE_STYLES for example in style.faulty_examples()]


def example(style):
    """The last example of a class."""
    return style.examples()[-1]


def name(style):
    return f"{style.kind} {style.name}"


def smallest_error(style):
    """The relative error in LAMMPS's numbers that must be caught. Only a named approximation may raise it."""
    if style.name.endswith(("long/soft", "slater/long")):
        return 1e-4  # LAMMPS prints its Ewald parameter with eight digits
    coulomb_table = {0: 1e-4, 12: 1e-3, 8: 0.03}  # by its bits; without one, erfc is a polynomial
    return coulomb_table.get(getattr(style, "table", None), 1e-6)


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


def with_dipoles(atoms):
    """The atoms as spheres with seeded dipoles."""
    dipoles = np.random.default_rng(0).normal(size=(len(atoms), 3))
    return atoms.replace(dipoles=dipoles, diameters=np.ones(len(atoms)))


#: The O-H length and the H-O-H angle at rest.
WATER_SHAPE = (0.9572, 104.52)


def waters(seed=0, box="triclinic", wobble=0.05):
    """Water of the types 1 and 2 whose atoms are about `wobble` off their shape, and ions of the type 3."""
    places, rng = scattered(BOXES[box], 2.9, seed=seed), np.random.default_rng(seed)
    count, half = len(places) - 4, np.radians(WATER_SHAPE[1]) / 2
    shape = WATER_SHAPE[0] * np.array([[0, 0, 0], [np.cos(half), np.sin(half), 0], [np.cos(half), -np.sin(half), 0]])
    turned = shape @ np.linalg.qr(rng.normal(size=(count, 3, 3)))[0] + rng.normal(0, wobble, (count, 3, 3))
    positions = np.concatenate([(places.positions[:count, None] + turned).reshape(-1, 3), places.positions[count:]])
    oxygens = range(1, 3 * count, 3)
    return Snapshot(
        places.box,
        positions,
        [1, 2, 2] * count + [3] * 4,
        charges=[-1.04, 0.52, 0.52] * count + [1, -1] * 2,
        molecules=[*np.repeat(oxygens, 3), 0, 0, 0, 0],
        bonds=[[1, o, o + k] for o in oxygens for k in (1, 2)],
        angles=[[1, o + 1, o, o + 2] for o in oxygens],
        masses=[16.0, 1.0, 23.0],
        units="real",
    )


def prepare_water(sim, style, seed):
    sim.load(waters(seed))
    sim.command("special_bonds lj 0 0.3 0.5 coul 0.1 0 0.8\ndielectric 1.7\nbond_style zero\nangle_style zero")
    sim.command("bond_coeff 1 {}\nangle_coeff 1 {}".format(*WATER_SHAPE))
    sim.add(style)
    if "long" in style.name:
        sim.command("kspace_style pppm/tip4p 1e-3")


def prepare(sim, style, seed=0):
    """Load a system that suits a style, and add the style."""
    if "tip4p" in style.name:
        prepare_water(sim, style, seed)
        return
    if style.kind == "pair" and not isinstance(style, pair.TwoBody):
        sim.load(scattered(BOXES["triclinic"], 2.4, seed=seed, units="metal"))
    else:
        sim.load(with_dipoles(chains(seed)) if name(style) == "angle dipole" else chains(seed))
        sim.command("special_bonds lj 0 0.3 0.5 coul 0.1 0 0.8\ndielectric 1.7\nbond_style zero\nbond_coeff *")
    if style.kind != "pair":
        sim.command("pair_style zero 6\npair_coeff * *\nspecial_bonds fene")
    if name(style) == "bond quartic":  # LAMMPS allows it no other terms, and no special weights
        sim.command("special_bonds lj/coul 1 1 1")
    if style.name == "dpd":
        sim.command("comm_modify vel yes")
    sim.add(style)
    if "long" in style.name:
        sim.command("kspace_style ewald 1e-4")
