"""AseCalculator, against ASE's own calculators and against differences of its energy."""

import copy
import subprocess
import sys

import numpy as np
import pytest
from ase import Atoms
from ase.build import bulk, fcc111
from ase.calculators.calculator import PropertyNotImplementedError
from ase.calculators.eam import EAM
from ase.calculators.fd import calculate_numerical_stress
from ase.calculators.lj import LennardJones
from ase.filters import FrechetCellFilter
from ase.mep import NEB
from ase.optimize import BFGS
from hypothesis import given, settings
from hypothesis import strategies as st
from support import differing, mpiexec

from lammps_ext import AseCalculator, InputError, LammpsError, kspace, pair
from lammps_ext.io.locations import find_potential
from lammps_ext.model.frame import Frame

COPPER = pair.EamAlloy(find_potential("Cu_mishin1.eam.alloy"), ["Cu"])
ALLOY = pair.EamAlloy(find_potential("CuNi.eam.alloy"), ["Ni", "Cu"])
LJ = "pair_style lj/cut 5.0\npair_coeff * * 0.1 2.3\npair_modify shift yes"
ALL = ["energy", "free_energy", "forces", "energies", "stress", "stresses"]

pytestmark = pytest.mark.filterwarnings("ignore:MPI was initialized in ase.parallel")


def crystal(pbc=True, repeat=2):
    atoms = bulk("Cu", a=3.6).repeat(repeat)
    atoms.rattle(0.08, seed=1)
    atoms.rotate(37, (1, 2, 3), rotate_cell=True)
    atoms.pbc = pbc
    return atoms


def on(sim, *potential, **options):
    """A calculator on the ranks of a fixture."""
    calculator = AseCalculator(*potential, **options)
    calculator._simulation = sim
    return calculator


def assert_is_lennard_jones(calculator, atoms, names=ALL):
    peer = LennardJones(epsilon=0.1, sigma=2.3, rc=5.0)
    for name in names:
        found, expected = calculator.get_property(name, atoms), peer.get_property(name, atoms)
        np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-10, err_msg=name)


def lists_built(sim):
    return sim.session.history.count("run 0 post no")


def test_it_follows_every_change_of_the_atoms(sim):
    calculator, atoms = on(sim, LJ), crystal()
    assert_is_lennard_jones(calculator, atoms)
    atoms.positions[0] += 0.1
    assert_is_lennard_jones(calculator, atoms)
    atoms.positions = atoms.positions[::-1] + 7 * atoms.cell[0] - [40, 3, 9]
    assert_is_lennard_jones(calculator, atoms)
    atoms.cell = [[1, 0, 0], [3, 1, 0], [2, -2, -1.05]] @ atoms.cell.array  # skewed and left-handed
    assert_is_lennard_jones(calculator, atoms)
    assert_is_lennard_jones(calculator, bulk("Cu", "sc", a=2.6).repeat(2))
    assert_is_lennard_jones(calculator, crystal()[1:])
    assert_is_lennard_jones(calculator, crystal([True, False, True]))


@pytest.mark.sweep
@pytest.mark.parametrize("pbc", list(np.ndindex(2, 2, 2)))
def test_a_long_walk_in_any_cell(sim, pbc):
    calculator, random = on(sim, LJ), np.random.default_rng(2)
    for atoms in crystal(pbc), bulk("Cu", cubic=True).repeat((3, 1, 1)), bulk("Cu"):
        atoms.pbc = pbc
        for step in range(12):
            atoms.positions += random.normal(0, 0.03, atoms.positions.shape) + (0.09 if step % 6 else 23.0)
            if step == 8:
                atoms.set_cell(atoms.cell @ (np.eye(3) + random.normal(0, 0.03, (3, 3))), scale_atoms=True)
            assert_is_lennard_jones(calculator, atoms, ALL if step % 4 == 0 else ["energy", "forces", "stress"])


def test_the_list_is_kept_within_half_the_skin_and_no_further(sim1):
    calculator, atoms = on(sim1, LJ, "neighbor 0.4 bin"), Atoms("Cu2", [[0, 0, 0], [5.41, 0, 0]])
    for move, lists in (0, 1), (0.19, 1), (0.03, 2):
        atoms.positions[:, 0] += [move, -move]
        assert_is_lennard_jones(calculator, atoms, ["energy", "forces"])
        assert lists_built(sim1) == lists
    assert calculator.results["forces"].any()
    assert "energies" not in calculator.results
    assert not any("pe/atom" in line for line in sim1.session.history)
    with pytest.raises(PropertyNotImplementedError):
        calculator.get_stress(atoms)


def test_copper_agrees_with_ases_eam_and_with_numerical_stress(sim1):
    atoms, peer = crystal(), EAM(potential=COPPER.path)
    atoms.calc = on(sim1, COPPER)
    assert atoms.get_potential_energy() == pytest.approx(peer.get_potential_energy(atoms), abs=1e-10)
    np.testing.assert_allclose(atoms.get_forces(), peer.get_forces(atoms), atol=1e-8)
    assert atoms.get_potential_energies().sum() == pytest.approx(atoms.get_potential_energy(), rel=1e-12)
    np.testing.assert_allclose(atoms.get_stress(), calculate_numerical_stress(atoms, 1e-5), atol=1e-7)


def test_elements_may_change(sim):
    calculator, atoms, peer = on(sim, ALLOY), crystal(), EAM(potential=ALLOY.path)
    for nickel in [], [0, 3]:
        atoms.symbols[nickel] = "Ni"
        # This file has only 500 points, and ASE and LAMMPS draw different splines through them.
        assert calculator.get_potential_energy(atoms) == pytest.approx(peer.get_potential_energy(atoms), abs=1e-5)


def test_fixes_see_unwrapped_positions_and_groups_follow_the_elements(sim1):
    text = "group pulled type 2\nfix pull pulled addforce 0.5 0 0\nfix_modify pull energy yes"
    calculator = on(sim1, "pair_style zero 3\npair_coeff * *", text, elements=["Cu", "Ni"])
    atoms = Atoms("CuNi", [[1, 1, 1], [12, 1, 1]], cell=[5, 5, 5], pbc=True)
    assert calculator.get_potential_energy(atoms) == pytest.approx(-6)
    atoms.positions[1, 0] = -8
    assert calculator.get_potential_energy(atoms) == pytest.approx(4)
    atoms.symbols = "NiCu"
    assert calculator.get_potential_energy(atoms) == pytest.approx(-0.5)


def test_real_units_and_type_labels(sim1):
    text = f"units real\npair_style lj/cut &\n 5.0 # cut\n\npair_coeff Cu Cu {0.1 * 23.06054966} 2.3"
    assert_is_lennard_jones(on(sim1, [text, "pair_modify shift yes"]), crystal())


def test_charges_give_the_madelung_energy(sim):
    atoms = bulk("NaCl", "rocksalt", a=5.64)
    text = "pair_style coul/long 7\npair_coeff * *\npair_modify table 0"
    atoms.calc = on(sim, text, kspace.Ewald(1e-8), elements=["Na", "Cl"])
    for charge in 1, 2:
        atoms.set_initial_charges([charge, -charge])
        assert atoms.get_potential_energy() == pytest.approx(-1.747565 * 14.399645 * charge**2 / 2.82, rel=1e-5)


def test_check_sees_the_numbers_of_a_kept_list(sim1):
    atoms = crystal()
    atoms.calc = calculator = on(sim1, LJ)
    atoms.get_potential_energies()
    atoms.positions[0] += 0.1
    atoms.get_forces()
    report = calculator.check()
    assert not differing(report), str(report)
    assert any(row.kind == "pair" for row in report.having("agrees"))
    assert_is_lennard_jones(calculator, atoms)
    sim1.session.unrecorded("pair_coeff * * 0.1001 2.3")
    assert differing(calculator.check(crystal(repeat=(4, 2, 1))))


@pytest.mark.parametrize(
    ("potential", "options", "message"),
    [
        ([], {}, "give a potential"),
        ([3], {}, "expected a wrapper"),
        ([LJ], {"units": "lj"}, "metal or real"),
        ([LJ, "units real"], {"units": "metal"}, "metal and real"),
        ([LJ, "run 10"], {}, "runs LAMMPS itself"),
        ([LJ, "boundary p p f"], {}, "come from the Atoms"),
        ([LJ, "neigh_modify delay 10"], {}, "when to find neighbours"),
        ([LJ], {"elements": ["Qq"]}, "chemical symbol"),
        ([ALLOY], {"elements": ["Cu", "Ni"]}, "type 1 is Cu in elements, and Ni"),
        ([LJ], {"skin": -1}, "skin"),
        ([LJ], {"ranks": 0}, "ranks"),
    ],
)
def test_bad_potentials_are_refused(potential, options, message):
    with pytest.raises(InputError, match=message):
        AseCalculator(*potential, **options)


def test_bad_atoms_are_refused_and_the_calculator_goes_on(sim1):
    calculator, apart = on(sim1, LJ), [[0, 0, 0], [3, 0, 0]]
    with pytest.raises(InputError, match="nothing has been calculated"):
        calculator.check()
    for atoms, error, message in [
        (Atoms("CuNi", apart), InputError, "names no elements"),
        (Atoms("Cu2"), LammpsError, "not finite"),
        (Atoms("Ni2", apart), InputError, "the atoms have Ni"),
        (Atoms("Cu", [[np.nan, 0, 0]]), InputError, "positions"),
        (Atoms("Cu", pbc=True), InputError, "periodic edges"),
        (Atoms(), InputError, "no atoms"),
    ]:
        with pytest.raises(error, match=message):
            calculator.get_forces(atoms)
    assert_is_lennard_jones(calculator, crystal())


def test_a_fix_that_moves_atoms_is_refused(sim1):
    calculator, atoms = on(sim1, LJ, "fix move all nve"), crystal()
    calculator.get_forces(atoms)
    atoms.positions[0] += 0.01
    with pytest.raises(InputError, match="moves the atoms"):
        calculator.get_forces(atoms)


def test_copies_and_closed_calculators_start_their_own_lammps():
    with AseCalculator(LJ) as calculator:
        calculator.get_forces(crystal())
        with copy.copy(calculator) as other:
            other.get_forces(crystal(False))
        assert_is_lennard_jones(calculator, crystal(), ["forces", "energies"])
        calculator.close()
        assert_is_lennard_jones(calculator, crystal(False), ["forces"])


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.tuples(*[st.booleans()] * 3))
def test_a_frame_keeps_the_lattice_and_holds_the_atoms(seed, periodic):
    random, periodic = np.random.default_rng(seed), np.array(periodic)
    cell, positions = random.normal(0, 5, (3, 3)), random.normal(0, 30, (5, 3))
    frame = Frame.around(positions, cell, periodic, 1.0)
    whole = cell[periodic] @ frame.rotation @ np.linalg.inv(frame.box.vectors)
    np.testing.assert_allclose(whole, np.rint(whole) * periodic, atol=1e-8)
    assert abs(np.linalg.det(whole[:, periodic])) == pytest.approx(1)
    assert np.abs(frame.box.fractional(frame.inside(positions)[0]) - 0.5).max() <= 0.5


@pytest.mark.sweep
def test_a_cell_filter_finds_the_lattice_constant(sim):
    atoms = crystal()
    atoms.calc = on(sim, COPPER)
    assert BFGS(FrechetCellFilter(atoms), logfile=None, trajectory="relax.traj").run(1e-4, 200)
    assert (4 * atoms.get_volume() / len(atoms)) ** (1 / 3) == pytest.approx(3.615, abs=2e-4)
    assert not differing(atoms.calc.check())


@pytest.mark.sweep
def test_neb_gives_one_barrier_with_shared_and_separate_calculators():
    start = bulk("Cu", a=3.615, cubic=True).repeat(3)
    hole = start.pop(0).position
    end = start.copy()
    end.positions[0] = hole
    barriers = []
    with AseCalculator(COPPER) as shared:
        for atoms in start, end:
            atoms.calc = shared
            BFGS(atoms, logfile=None).run(1e-3)
        for sharing in True, False:
            images = [atoms.copy() for atoms in (start, start, start, start, end)]
            for image in images:
                image.calc = shared if sharing else AseCalculator(COPPER)
            band = NEB(images, climb=True, method="improvedtangent", allow_shared_calculator=sharing)
            band.interpolate()
            assert BFGS(band, logfile=None).run(0.01, 100)
            barriers.append(images[2].get_potential_energy() - images[0].get_potential_energy())
            for image in images:
                image.calc.close()
    assert barriers[0] == pytest.approx(barriers[1], abs=1e-6)
    assert barriers[0] == pytest.approx(0.69, abs=0.03)


@pytest.mark.sweep
def test_a_slab_agrees_with_ases_eam(sim):
    atoms, peer = fcc111("Cu", (2, 2, 3)), EAM(potential=ALLOY.path)
    atoms.calc = on(sim, f"pair_style eam/alloy\npair_coeff * * {ALLOY.path} Ni Cu", "atom_style full")
    assert atoms.get_potential_energy() == pytest.approx(peer.get_potential_energy(atoms), abs=1e-5)


@pytest.mark.sweep
def test_under_mpiexec_and_on_workers():
    program = f"""
import numpy as np
from ase.build import bulk
from mpi4py import MPI
from lammps_ext import AseCalculator
atoms = bulk("Cu").repeat(3)
with AseCalculator({LJ!r}, comm=MPI.COMM_WORLD) as both, AseCalculator({LJ!r}) as alone:
    for step in 0.0, 0.1, 9.0:
        atoms.rattle(0.03, seed=1)
        atoms.positions += step
        for name in {ALL}:
            np.testing.assert_allclose(both.get_property(name, atoms), alone.get_property(name, atoms), atol=1e-10)
    assert not both.check().having("differs")
print("same")
"""
    done = mpiexec(program)
    assert done.stdout.count("same") == 2, done.stderr
    with AseCalculator(LJ, ranks=2) as calculator:
        assert_is_lennard_jones(calculator, crystal())


@pytest.mark.sweep
def test_the_package_works_without_ase():
    program = "import sys; sys.modules['ase'] = None\nfrom lammps_ext import *\nprint('imported')\nAseCalculator('x')"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout == "imported\n"
    assert "pip install ase" in done.stderr
