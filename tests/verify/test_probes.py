"""`check --thorough`."""

import pytest
from catalogue_cases import prepare
from support import MELT, cli, differing, write

from lammps_ext import Box, Snapshot, angle
from lammps_ext.engine.copies import Forces
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.probes.copy import Copy
from lammps_ext.verify.probes.thorough import PROBES, probe

pytestmark = pytest.mark.filterwarnings("ignore::lammps_ext.LammpsWarning")


def test_a_sound_style_passes_every_probe():
    done = cli("check", "--thorough", "--steps", 5, "-n", 2, write("in.melt", MELT + "run 100"))
    assert done.returncode == 0
    assert {line.split()[2] for line in done.stdout.split("\n") if line.startswith("probe")} == {*PROBES}


def test_it_finds_the_mesocnt_restart_fault_unaided(sim):
    positions = [[-20, 0, 0], [0, 0, 0], [20, 0.9, 0]]
    sim.load(Snapshot(Box([-90] * 3, [90] * 3), positions, [1] * 3, angles=[[1, 1, 2, 3]], masses=[1.0], units="metal"))
    sim.command("pair_style zero 50\npair_coeff * *")
    sim.add(angle.Mesocnt.carbon(10, 10, 20.0))
    assert differing(sim.check(thorough=True)) == {("mesocnt", "restart"), ("mesocnt", "data")}


def test_it_finds_a_force_that_is_not_the_derivative(sim1):
    prepare(sim1, angle.FourierSimple.faulty_examples()[0])
    assert {quantity for _, quantity in differing(probe(sim1.session))} == {"derivative", "strain"}


def test_each_invariance_can_fail(sim1):
    sim1.command(MELT)
    copy = Copy(sim1.session)
    copy.prepare()
    copy.base = Forces(*(1.001 * value for value in copy.base))
    try:
        for quantity in PROBES.keys() - {"derivative", "strain"}:
            assert PROBES[quantity](copy, Subject("probe", "", 0, 1)).status == "differs", quantity
            copy.rebuild()
    finally:
        copy.engine.close()


def test_random_forces_and_walls_are_no_pass_and_no_alarm(sim1):
    sim1.command(MELT + "comm_modify vel yes\npair_style dpd 1.0 2.5 34387\npair_coeff * * 25 4.5")
    sim1.command("region r sphere 0 0 0 99\nfix w all wall/region r lj93 1 1 2.5")
    report = probe(sim1.session)
    assert report.exit_status == 3
    assert "random" in str(report)
    assert "wall/region" in str(report)
