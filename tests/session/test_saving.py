"""A simulation that is saved and resumed is the same simulation."""

from pathlib import Path

import numpy as np
import pytest
from support import MELT, assert_all_agree, write
from support_disk import size_limit

from lammps_ext import InputError, LammpsError, LammpsWarning, Simulation, crystals

COLUMNS = "thermo_style custom step time dt temp pe emol press vol\nthermo 5"
COPPER = "units metal\n" + MELT.replace("0.8442", "3.615") + "pair_style eam\npair_coeff 1 1 Cu_u3.eam\n"
FLAT = "dimension 2\n" + MELT.replace("fcc", "hex").replace("0 3 0 3 0 3", "0 6 0 4 -0.1 0.1")
BONDED = "atom_style bond\n" + MELT.replace(
    "create_box 1 box", "create_box 1 box bond/types 2 extra/bond/per/atom 2 extra/special/per/atom 4"
)
BONDED += "bond_style harmonic\nbond_coeff * 50 1.0\ncreate_bonds single/bond 1 1 2\ncreate_bonds single/bond 2 3 4\n"
OVERLAY = "pair_style hybrid/overlay lj/cut 2.5\npair_coeff * * lj/cut 1 1\n"
ADAPTED = MELT + "variable e equal ramp(1,2)+0*vol\nfix a all adapt 1 pair lj/cut epsilon * * v_e\nrun 5\nunfix a\n"
PUSH = "fix a all addforce 1 0 0\n"
HISTORIES = {
    "an isotope's mass": COPPER + "mass 1 65",
    "an exclusion by a label that has moved": MELT.replace("1 box\ncreate", "2 box\ncreate").replace("mass 1", "mass *")
    + "pair_coeff * * 1 1\nset atom 1*9 type 2\nlabelmap atom 1 B 2 A\nneigh_modify exclude type A A\n"
    "labelmap clear\nlabelmap atom 1 A 2 B",
    "two dimensions": FLAT,
    "a hybrid given twice": MELT + OVERLAY + "pair_modify shift yes\nrun 0\n" + OVERLAY,
    "another time step": MELT + "run 20\ntimestep 0.001",
    "a time step that a fix left": MELT + "timestep 0.005\nfix d all dt/reset 1 1e-5 0.01 0.002 units box\n"
    "run 20\nunfix d",
    "a deleted group": MELT + "group g id 1:20\nfix f g setforce 0 0 0\ncompute k g ke\n"
    "run 20\nunfix f\nuncompute k\ngroup g delete",
    "opened sides": MELT + "change_box all boundary p p s\nchange_box all x scale 1.01 remap",
    "a bond switched off": BONDED + "delete_bonds all bond 2",
    "a fix defined again": MELT + PUSH + "fix b all setforce 0 NULL NULL\nfix a all addforce 2 0 0",
    "a fix defined again with more": MELT + PUSH + "region r block 0 1 0 1 0 1\nfix a all addforce 2 0 0 region r",
    "a thermometer that was replaced": MELT + "compute t all temp/com\nfix b all temp/berendsen 1 1 1\n"
    "fix_modify b temp t\nrun 5\nfix_modify b temp thermo_temp\nuncompute t",
}


def assert_resumes(sim, name):
    sim.command(COLUMNS)
    sim.run(10)
    sim.save(name)
    expected = sim.run(10)
    with Simulation() as resumed:
        resumed.resume(name)
        got = resumed.run(10)
    shrinks = not all(sim.snapshot().box.periodic)  # with a margin of 1e-4 of the box that LAMMPS starts from
    for column in expected:
        tolerance = 1e-4 if shrinks and column in ("Press", "Volume") else 1e-9
        np.testing.assert_allclose(got[column], expected[column], rtol=tolerance, err_msg=column)


@pytest.mark.parametrize("name", ["saved.restart", "saved.data"])
@pytest.mark.parametrize("history", HISTORIES)
def test_it_goes_on_the_same(sim1, history, name):
    sim1.command(HISTORIES[history])
    assert_resumes(sim1, name)


def test_boundaries_come_from_two_ranks(sim2):
    sim2.command(HISTORIES["opened sides"])
    assert_resumes(sim2, "saved.data")


def test_no_output_is_lost(sim1):
    average = "fix {} all ave/time 1 5 5 c_thermo_temp file {}\nrun 20\n".format
    sim1.command(MELT + average("a", "removed") + "unfix a\n" + average("b", "replaced") + average("b", "live"))
    sim1.save("saved.restart")
    sim1.close()
    before = {name: Path(name).read_text() for name in ("removed", "replaced", "live")}
    with Simulation() as resumed:
        resumed.resume("saved.restart")
        resumed.run(5)
    assert [Path(name).read_text() for name in ("removed", "replaced")] == [before["removed"], before["replaced"]]
    assert Path("live").read_text().removeprefix(before["live"]).split()[-2] == "65"
    assert Path("live").read_text().startswith(before["live"])


def test_coefficients_that_fix_adapt_left(sim1):
    sim1.command(ADAPTED)
    report = sim1.check()
    assert (report.having("differs"), "fix adapt" in report.having("unchecked")[0].reason) == ([], True)
    with pytest.raises(InputError, match=r"fix adapt.*save a restart file"):
        sim1.save("saved.data")
    with pytest.warns(LammpsWarning, match="what the restart file keeps"):
        assert_resumes(sim1, "saved.restart")
    sim1.command("pair_coeff * * 1 1")
    assert_all_agree(sim1.check())


def test_a_hybrid_given_twice_is_no_false_alarm(sim1):
    sim1.command(HISTORIES["a hybrid given twice"])
    assert_all_agree(sim1.check())


def test_what_a_data_file_lacks_is_told(sim1):
    sim1.command(MELT + "compute m all msd")
    with pytest.warns(LammpsWarning, match="msd will start afresh"):
        sim1.save("saved.data")
    sim1.command("fix p all property/atom d_mine")
    with pytest.raises(InputError, match="property/atom: save a restart file"):
        sim1.save("saved.data")


def test_labels_of_a_snapshot_survive(sim1):
    sim1.load(crystals.fcc(1.6).build(3, masses=[1]).replace(labels={"atom": {1: "Ar"}}))
    sim1.save("saved.restart")
    sim1.reset()
    sim1.resume("saved.restart")
    sim1.command("pair_style lj/cut 2.5\npair_coeff Ar Ar 1 1")
    assert_all_agree(sim1.check())


def test_a_bond_that_is_switched_off_has_no_energy(sim1):
    sim1.command(HISTORIES["a bond switched off"] + "\nthermo_modify norm no")
    assert sim1.term_energies("bond").tolist() == [pytest.approx(sim1.run(0)["E_mol"][0]), 0]


def files_here():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize("name", ["saved.restart", "saved.data"])
@pytest.mark.parametrize("lacking", [1, 16, 200, 6000])
def test_a_cut_file_replaces_nothing(sim1, name, lacking):
    sim1.command(MELT + "run 5")
    sim1.save(name)
    before = files_here()
    with pytest.raises((LammpsError, InputError), match=f"{name}.*(size limit|too large)"):  # noqa: SIM117
        with size_limit(len(before[name]) - lacking):
            sim1.save(name)
    assert files_here() == before
    assert_resumes(sim1, name)


def test_a_cut_script_leaves_the_old_restart_file(sim1):
    sim1.command(MELT + f"variable long string {'x' * 30_000}")
    sim1.save("saved.restart")
    before = files_here()
    sim1.run(5)
    with pytest.raises(InputError, match=r"saved.restart.in: File too large"), size_limit(20_000):
        sim1.save("saved.restart")
    assert files_here() == before


def test_a_script_of_the_users_is_not_replaced(sim1):
    sim1.file(write("melt.in", MELT))
    with pytest.raises(InputError, match=r"would replace melt\.in"):
        sim1.save("melt")
    assert files_here() == {"melt.in": MELT.encode()}


@pytest.mark.parametrize("start", [0, 100])
@pytest.mark.parametrize(
    ("sides", "then"), [("p p p", ""), ("p p s", ""), ("p p p", "displace_atoms all move 3 0 0")], ids=str
)
def test_the_series_of_fix_vector_stays(sim, start, sides, then):
    sim.command(f"boundary {sides}\n{MELT}run {start}\ncompute d all msd\nfix v all vector 2 c_d[4]\nrun 40")
    series = sim.fix("v")
    sim.command(then)
    sim.save("saved.restart")
    sim.run(10)
    assert len(series) == 21
    np.testing.assert_array_equal(sim.fix("v")[:21], series)


@pytest.mark.parametrize("name", ["saved.restart", "saved.data"])
def test_saving_leaves_the_simulation_as_it_was(sim, name):
    def course(saving):
        sim.reset()
        sim.command(MELT + "fix heat all langevin 1 1 1 7\ncompute each all ke/atom\nrun 25")
        if saving:
            sim.save(name)
        atoms, energies = sim.snapshot(), sim.compute("each").values
        sim.run(10, "pre", "no")
        return atoms.positions, atoms.forces, energies, sim.snapshot().positions

    np.testing.assert_equal(course(True), course(False))


def test_atoms_that_have_left_the_box_since_the_last_neighbour_list_resume(sim):
    sim.command(MELT + "change_box all triclinic xy final 0.5 remap\nneighbor 1.0 bin\nrun 3")
    assert_resumes(sim, "saved.restart.gz")


def test_a_run_without_a_set_up_keeps_its_columns(sim1):
    sim1.command(MELT + "run 5")
    assert sim1.run(5, "pre", "no")["Step"].tolist() == [5, 10]


@pytest.mark.parametrize(
    ("name", "then"),
    [("s.restart", ""), ("s.data", ""), ("s.restart", "compute k all ke"), ("s.restart", "fix v all vector 5 v_s")],
)
def test_an_atom_that_has_just_left_a_sheared_box_gets_its_shift(sim, name, then):
    shear = "change_box all triclinic\nfix d all deform 1 xy erate 0.5 remap v\nneighbor 1.0 bin\n"
    sheared = f"{MELT}displace_atoms all move 0 0.001 0\n{shear}variable s equal step\nrun 3\n{then}"
    sim.command(sheared)
    assert (sim.snapshot().positions[:, 1] < 0).any()
    sim.run(5)
    unsaved = sim.snapshot()
    sim.reset()
    sim.command(sheared)
    sim.save(name)
    for _ in ("live", "resumed"):
        sim.run(5)
        np.testing.assert_allclose(sim.snapshot().velocities, unsaved.velocities, atol=1e-9)
        np.testing.assert_array_equal(sim.snapshot().images, unsaved.images)
        sim.reset()
        sim.resume(name)
