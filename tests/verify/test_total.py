"""The live total force, and a row for everything."""

import numpy as np
import pytest
from support import MELT, differing, write

from lammps_ext import Simulation, check_script, compute, pair
from lammps_ext.reference.evaluation import Tally
from lammps_ext.styles import registry

SHAKEN = MELT + "displace_atoms all random 0.05 0.05 0.05 7\n"


def rows(report, kind):
    return [check for check in report.checks if check.kind == kind]


def given(sim, text):
    for line in text.strip().splitlines():
        sim.command(line)
    return sim


def test_the_total_agrees_and_a_fix_has_a_row(sim1):
    report = given(sim1, SHAKEN + "fix p all print 100 x\nrun 3").check()
    assert [check.status for check in rows(report, "total")] == ["agrees"]
    assert {check.name for check in rows(report, "fix")} == {"move", "p"}


def test_an_error_in_the_live_force_is_caught(sim1):
    given(sim1, SHAKEN).session.unrecorded("fix hidden all addforce 0.001 0 0")
    report = sim1.check()
    assert [check.status for check in rows(report, "total")] == ["differs"]
    assert [check.quantity for check in rows(report, "pair") if check.status == "agrees"] == ["energy"]


@pytest.mark.parametrize(
    ("then", "note"), [("", "5 of 108 atoms are left out, for fix drag viscous"), ("unfix drag", "")]
)
def test_dragged_atoms_are_left_out_and_counted(sim1, then, note):
    (total,) = rows(given(sim1, f"{SHAKEN}group few id 1:5\nfix drag few viscous 1\nrun 2\n{then}").check(), "total")
    assert (total.status, total.reason) == ("agrees", note)


def test_nothing_agrees_from_a_copy_that_is_not_the_live_state(sim1):
    given(sim1, SHAKEN).session.unrecorded("pair_coeff 1 1 2 1")
    assert [check.status for check in rows(sim1.check(), "pair")] == ["differs", *["unchecked"] * 3]


def test_a_check_draws_no_random_number():
    def drawn(check):
        with Simulation() as sim:
            given(sim, f"{SHAKEN}variable r equal random(0,1,9)\nvariable s equal v_r\nthermo_style custom step pe v_s")
            if check:
                sim.check()
            return sim.session.substitute("$r")

    assert drawn(check=True) == drawn(check=False)


def test_rerun_is_listed_and_pre_no_is_warned_of():
    text = "dump d all custom 1 d.txt id x y z\nrun 1\nundump d\npair_coeff 1 1 2 1\nrun 1 pre no\n"
    text += "pair_style lj/smooth/linear 2.5\npair_coeff * * 3 1\nrerun d.txt dump x y z\n"
    report = check_script(write("in.x", SHAKEN + text))
    assert "lj/smooth/linear" in {check.style for check in rows(report, "pair")}
    assert any("'pre no'" in warning for warning in report.warnings)


WATER = """
units real
atom_style full
region b block 0 30 0 30 0 30
create_box 2 b bond/types 1 angle/types 1 extra/bond/per/atom 2 extra/angle/per/atom 2 extra/special/per/atom 4
mass * 1
pair_style tip4p/cut 1 2 1 1 0.15 8
pair_coeff * *
bond_style harmonic
bond_coeff 1 100 0.9
angle_style harmonic
angle_coeff 1 10 100
""" + "".join(
    f"create_atoms 1 single 5 5 {z}\ncreate_atoms 2 single 6 5 {z}\ncreate_atoms 2 single 4.8 6 {z}\n"
    f"create_bonds single/bond 1 {o} {o + 1}\ncreate_bonds single/bond 1 {o} {o + 2}\n"
    f"create_bonds single/angle 1 {o + 1} {o} {o + 2}\n"
    for o, z in [(1, 5), (4, 8)]
)


def test_a_users_classes_are_called(sim1, monkeypatch):
    class Water(pair.PairStyle):
        name = "tip4p/cut"

        def rows(self, directory=""):
            return []

        @classmethod
        def assemble(cls, part):
            return cls()

        def reference(self, atoms, around=None):
            return Tally(atoms.ids).result()

    class Kinetic(compute.Compute):
        name = "ke/atom"

        def words(self):
            return ()

        @classmethod
        def from_words(cls, words, id="", group="all"):
            return cls(id=id, group=group)

        def reference(self, atoms, group=None, around=None):
            return np.full(len(atoms), 42.0)

    registry.registered_styles()
    for wrong in (Water, Kinetic):
        monkeypatch.setitem(registry._STYLES, (wrong.kind, wrong.name), wrong)
    sim1.command(WATER + "set type 1 charge -1\nset type 2 charge 0.5\ncompute k all ke/atom")
    report = sim1.check()
    assert {("tip4p/cut", "forces"), ("ke/atom", "values")} <= differing(report)
    (share,) = [check for check in report.checks if (check.style, check.quantity) == ("tip4p/cut", "energy")]
    assert share.lammps == pytest.approx(sim1.run(0)["E_pair"][0])


def test_a_fix_between_two_runs_and_many_segments():
    script = MELT + "run 0\nfix a all oneway 1 box x\nrun 0\nrun 300 every 1 'print x screen no'"
    report = check_script(write("in", script))
    assert any(check.label == "fix oneway a" and check.step == 0 for check in report.checks)
    assert {check.step for check in report.checks} == {0, 1, 299, 300}
