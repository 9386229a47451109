"""A simulation that is saved and resumed is the same simulation."""

from pathlib import Path

import numpy as np
import pytest
from support import MELT, assert_all_agree

from lammps_ext import InputError, LammpsWarning, Simulation, crystals

COLUMNS = "thermo_style custom step time dt temp pe emol press vol\nthermo 5"
COPPER = "units metal\n" + MELT.replace("0.8442", "3.615") + "pair_style eam\npair_coeff 1 1 Cu_u3.eam\n"
FLAT = "dimension 2\n" + MELT.replace("fcc", "hex").replace("0 3 0 3 0 3", "0 6 0 4 -0.1 0.1")
BONDED = "atom_style bond\n" + MELT.replace(
    "create_box 1 box", "create_box 1 box bond/types 2 extra/bond/per/atom 2 extra/special/per/atom 4"
)
BONDED += "bond_style harmonic\nbond_coeff * 50 1.0\ncreate_bonds single/bond 1 1 2\ncreate_bonds single/bond 2 3 4\n"
OVERLAY = "pair_style hybrid/overlay lj/cut 2.5\npair_coeff * * lj/cut 1 1\n"
ADAPTED = MELT + "variable e equal ramp(1,2)\nfix a all adapt 1 pair lj/cut epsilon * * v_e\nrun 5\nunfix a\n"
PUSH = "fix a all addforce 1 0 0\n"
HISTORIES = {
    "an isotope's mass": COPPER + "mass 1 65",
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
