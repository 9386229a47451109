"""ASE's structures in a simulation, and commands of the package that must leave the user's alone."""

import ase.build
import ase.io
import ase.units
import numpy as np
import pytest

from lammps_ext import (
    Box,
    InputError,
    LammpsError,
    LammpsWarning,
    Molecule,
    Snapshot,
    Template,
    compute,
    crystals,
    io,
    pair,
)

pytestmark = pytest.mark.filterwarnings("ignore:MPI was initialized in ase.parallel")
BOX = Box([0, 0, 0], [9, 9, 9])
COPPER = crystals.fcc(3.6).build(2, units="metal").replace(masses=[63.5])


def moving():
    atoms = ase.build.bulk("Cu").repeat(2)
    atoms.rattle(0.1, seed=1)
    atoms.set_velocities(np.random.default_rng(1).normal(0, 0.02, (8, 3)))
    return atoms


def value(sim, formula):
    sim.command(f"variable asked equal {formula}")
    return sim.variable("asked")


@pytest.mark.parametrize(
    ("units", "electronvolt"),
    [
        *[(None, 1), ("real", 23.06055), ("si", 1.602177e-19), ("cgs", 1.602177e-12)],
        *[("electron", 1 / 27.21139), ("micro", 1.602177e-4), ("nano", 160.2177)],
    ],
)
def test_lammps_finds_the_kinetic_energy_that_ase_does(sim1, units, electronvolt):
    atoms = moving()
    if units:
        sim1.execute("units", units)
    sim1.load(atoms)
    sim1.command("compute k all ke\nneighbor 0 nsq")
    assert sim1.compute("k") / electronvolt == pytest.approx(atoms.get_kinetic_energy(), rel=1e-5)
    np.testing.assert_allclose(sim1.snapshot().to_ase().cell.cellpar(), atoms.cell.cellpar())


def test_isotopes_keep_their_masses(sim1):
    atoms = moving()
    atoms.set_masses([63, 65] * 4)
    sim1.load(atoms)
    assert sim1.run(0)["KinEng"][0] == pytest.approx(atoms.get_kinetic_energy(), rel=1e-5)
    with pytest.warns(LammpsWarning, match="replaced the masses"):
        sim1.add(pair.EamAlloy(io.find_potential("Cu_mishin1.eam.alloy"), ["Cu"]))


def test_files_writers_and_computes(tmp_path):
    atoms = moving()
    ase.io.write(tmp_path / "v.traj", atoms, parallel=False)
    io.write_data(atoms, tmp_path / "v.data")
    for name in "v.traj", "v.data":
        read = io.read_snapshot(tmp_path / name)
        assert read.units == "metal"
        assert read.to_ase().get_kinetic_energy() == pytest.approx(atoms.get_kinetic_energy())
    saed = compute.Saed.from_energy(200, ["Cu"])
    assert (saed.reference(atoms).intensity == saed.reference(Snapshot.from_ase(atoms)).intensity).all()
    assert compute.Rdf(10, cutoff=3).average([atoms, atoms]).coordination[-1, 0] == pytest.approx(12)
    with pytest.raises(InputError, match="Snapshot or ASE's Atoms, found a list"):
        io.write_data([atoms], tmp_path / "w.data")


def test_a_reference_answers_in_the_frame_of_the_atoms():
    from ase.calculators.lj import LennardJones

    atoms = moving()
    atoms.set_cell(atoms.cell[[1, 0, 2]])
    atoms.calc = LennardJones(epsilon=0.4, sigma=2.3, rc=5)
    found = pair.LjCut({(1, 1): (0.4, 2.3)}, 5).reference(atoms)
    np.testing.assert_allclose(found.forces, atoms.get_forces(), atol=1e-10)
    np.testing.assert_allclose(found.virial, -atoms.get_stress()[[0, 1, 2, 5, 4, 3]] * atoms.get_volume(), atol=1e-10)


def test_a_reference_takes_the_types_from_its_elements():
    atoms, path = ase.build.bulk("SiC", "zincblende", 4.3).repeat(2), io.find_potential("SiC.tersoff")
    del atoms[-1]
    energies = [pair.Tersoff.read(path, order).reference(atoms).energy for order in (["Si", "C"], ["C", "Si"])]
    assert energies[0] == pytest.approx(energies[1])


def test_angstroms_never_land_in_lj_units_without_a_word(sim1, tmp_path):
    water = ase.build.molecule("H2O")
    for molecule in Molecule([[0, 0, 0], [1, 0, 0]], ["OW", "HW"]), Molecule.from_ase(water):
        with pytest.warns(LammpsWarning, match="template m has no units.*lj"):
            sim1.create_box(BOX, Template("m", molecule))
        sim1.command("clear")
    with pytest.warns(LammpsWarning, match="snapshot has no units"):
        sim1.load(COPPER.replace(units=None, masses=[63.546]))
    sim1.command("clear\nunits lj")
    with pytest.warns(LammpsWarning, match="an angstrom is taken for sigma"):
        sim1.load(water)
    sim1.command("clear")
    ase.io.write(tmp_path / "salt.cif", ase.build.bulk("NaCl", "rocksalt", 5.64), parallel=False)
    sim1.load(io.read_snapshot(tmp_path / "salt.cif"))
    assert sim1.snapshot().units == "metal"
    sim1.command("clear")
    sim1.create_box(BOX, Template("m", Molecule([[0, 0, 0], [1, 0, 0]], ["A", "B"], masses=[1, 4])))
    assert sim1.snapshot().units == "lj"


def test_masses_by_type_give_a_data_file_that_ase_reads(sim1, tmp_path):
    water = ase.build.molecule("H2O")
    water.set_masses([15.999, 2.014, 2.014])
    water.set_initial_charges([-0.8, 0.4, 0.4])
    sim1.create_box(BOX, Template("m", Molecule.from_ase(water, bonds=True, units="real")))
    sim1.command("mass * 1\ncreate_atoms 0 single 4 4 4 mol m 1")
    io.write_data(sim1.snapshot(), tmp_path / "w.data", "full")
    read = ase.io.read(tmp_path / "w.data", format="lammps-data", units="real", parallel=False)
    np.testing.assert_allclose(read.get_masses(), water.get_masses(), rtol=1e-6)


@pytest.mark.parametrize("how", ["load", "create_box", "resume"])
def test_settings_outlast_the_units_command(sim1, how, tmp_path):
    if how == "resume":
        sim1.load(COPPER)
        sim1.save(tmp_path / "s.data")
        sim1.command("clear")
    sim1.command("timestep 0.004\nneighbor 0.7 bin\nlattice fcc 3.6")
    if how == "load":
        sim1.command("reset_timestep 7")
        sim1.load(COPPER.replace(step=100))
        assert (sim1.step, value(sim1, "xlat")) == (7, 3.6)
    elif how == "resume":
        sim1.resume(tmp_path / "s.data")
    else:
        sim1.create_box(BOX, Template("m", Molecule([[0, 0, 0]], [1], masses=[12], units="real")))
    sim1.command("pair_style zero 3\npair_coeff * *\nrun 0")
    assert value(sim1, "dt") == 0.004
    assert how == "resume" or not [found for found in sim1.findings if "timestep" in found.message]
    assert "master list distance cutoff = 3.7" in sim1.output


def test_thermo_settings_outlast_runs(sim1):
    sim1.load(moving())
    sim1.command("thermo_modify format float %.3f norm yes\nthermo_modify norm no")
    for _ in range(2):
        assert sim1.run(0)["KinEng"][0] == pytest.approx(moving().get_kinetic_energy(), rel=1e-5)
    start = len(sim1.output)
    sim1.command("run 0")
    assert f" {moving().get_kinetic_energy():.3f} " in sim1.output[start:]


def test_a_check_revives_no_setting_of_an_earlier_minimizer(sim1):
    energies = []
    for checking in False, True:
        sim1.command("clear")
        sim1.load(moving())
        sim1.command("pair_style lj/cut 4\npair_coeff * * 0.4 2.3\nmin_modify dmax 0.001\nmin_style sd")
        if checking:
            sim1.check()
        energies.append(sim1.minimize(maxiter=1)["PotEng"][-1])
    assert energies[0] == pytest.approx(energies[1])


def test_room_for_new_bonds(sim1):
    def bond_two_dimers(**keywords):
        sim1.create_box(BOX, Template("m", Molecule([[0, 0, 0], [1, 0, 0]], [1, 1], bonds=[(1, 1, 2)])), **keywords)
        sim1.command("""mass 1 1
            create_atoms 0 single 3 3 3 mol m 1 rotate 0 0 0 1
            create_atoms 0 single 5 3 3 mol m 1 rotate 0 0 0 1
            pair_style zero 2
            pair_coeff * *
            bond_style zero
            bond_coeff *
            fix b all bond/create 1 1 1 1.2 1""")
        sim1.run(1)

    with pytest.raises(InputError, match="no keyword 'special'"):
        bond_two_dimers(extra={"special": 3})
    with pytest.raises(LammpsError, match=r"extra=\{'extra/special/per/atom'"):
        bond_two_dimers(extra={"extra/bond/per/atom": 1})
    sim1.reset()
    bond_two_dimers(extra={"extra/bond/per/atom": 1, "extra/special/per/atom": 4})
    assert len(sim1.snapshot().bonds) == 3
