"""The live total force, and a row for everything."""

import pytest
from support import MELT, write

from lammps_ext import Simulation, check_script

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


@pytest.mark.parametrize("then", ["", "unfix push"])
def test_pushed_atoms_are_left_out_and_counted(sim1, then):
    (total,) = rows(
        given(sim1, f"{SHAKEN}group few id 1:5\nfix push few addforce 1 0 0\nrun 2\n{then}").check(), "total"
    )
    assert total.status == "agrees"
    assert "5 of 108" in total.reason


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
