"""The probes: those of a style without a reference, and those of `check --thorough`."""

import shutil
from pathlib import Path

import pytest
from catalogue_cases import prepare
from support import MELT, cli, differing, write

from lammps_ext import Box, Snapshot, angle, check_script
from lammps_ext.engine import copies
from lammps_ext.engine.copies import Forces
from lammps_ext.regression.force_case import ForceCase
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.probes.copy import Copy
from lammps_ext.verify.probes.default import DefaultProbes
from lammps_ext.verify.probes.thorough import PROBES, probe
from lammps_ext.verify.report import Report

pytestmark = pytest.mark.filterwarnings("ignore::lammps_ext.LammpsWarning")


def test_a_sound_style_passes_every_probe():
    done = cli("check", "--thorough", "-v", "--steps", 5, "-n", 2, write("in.melt", MELT + "run 100"))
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
        for quantity in PROBES.keys() - {"derivative", "strain", "restart"}:  # these evaluate their own base
            assert PROBES[quantity](copy, Subject("probe", "", 0, 1)).status == "differs", quantity
            copy.rebuild()
    finally:
        copy.close()


def test_random_forces_and_walls_are_no_pass_and_no_alarm(sim1):
    sim1.command(MELT + "comm_modify vel yes\npair_style dpd 1.0 2.5 34387\npair_coeff * * 25 4.5")
    sim1.command("region r sphere 0 0 0 99\nfix w all wall/region r lj93 1 1 2.5")
    report = probe(sim1.session)
    assert report.exit_status == 3
    assert "random" in str(report)
    assert "wall/region" in str(report)


SILICON = """units metal
atom_style charge
lattice diamond 5.43
region box block 0 {cells} 0 {cells} 0 {cells}
create_box 1 box
create_atoms 1 box
mass 1 28
"""
MEAM = "pair_style meam\npair_coeff * * library.meam Si NULL Si\n"
REAXFF = """units real
atom_style charge
lattice sc 1.6
region box block -9 9 -9 9 -9 9
region drop sphere 0 0 0 1.5
create_box 2 box
create_atoms 1 region drop
set group all type/fraction 2 0.4 1
mass * 12
displace_atoms all random 0.2 0.2 0.2 1 units box
pair_style reaxff NULL
pair_coeff * * ffield.reax.cho H O
fix q all qeq/reaxff 1 0 10 1e-3 reaxff
"""
SPHERES = """atom_style sphere
comm_modify vel yes
region box block 0 9 0 9 0 9
create_box 1 box
create_atoms 1 single 4 4 4
"""


def pair_row(report):
    (row,) = (check for check in report.checks if check.kind == "pair")
    return row


@pytest.mark.parametrize(
    ("script", "said"),
    [(SILICON.format(cells=5) + MEAM, "on 500 atoms"), (REAXFF, "at fixed charges")],
    ids=["meam", "reaxff"],
)
def test_a_style_without_a_reference_is_probed_and_a_thousandth_is_caught(sim1, monkeypatch, script, said):
    sim1.command(script + "run 0")
    report = sim1.check()
    row = pair_row(report)
    assert row.status == "unchecked"
    assert all(words in row.reason for words in ("forces against", "virial against", said)), row.reason
    assert not [check for check in report.checks if check.kind == "probe"]
    right = copies.forces

    def wrong(instance):
        found = right(instance)
        return found._replace(forces=found.forces * 1.001)

    monkeypatch.setattr(copies, "forces", wrong)
    assert differing(sim1.check()) == {(row.style, "derivative")}


def test_a_plain_check_on_two_ranks_finds_the_wrong_force_of_lj_expand_sphere():
    script = SPHERES + "create_atoms 1 single 6.2 4.5 4\npair_style lj/expand/sphere 3\npair_coeff * * 1 1\nrun 1"
    report = check_script(write("in.spheres", script), ranks=[2])
    assert ("lj/expand/sphere", "derivative") in differing(report)
    assert all("probed" in check.reason for check in report.checks if check.kind == "pair")


def test_friction_is_no_alarm_but_its_loss_in_a_restart_file_is(sim1, monkeypatch):
    monkeypatch.setenv("MALLOC_PERTURB_", "255")  # LAMMPS reads memory that it has not set, which this makes zero
    sim1.command(SPHERES + "create_atoms 1 single 4.98 4 4\nset atom 2 vx 3")
    sim1.command("pair_style gran/hooke 2000 NULL 150 NULL 0.4 1 limit_damping\npair_coeff * *\nrun 0")
    report = sim1.check()
    assert not differing(report)
    assert "no potential" in pair_row(report).reason
    assert ("gran/hooke", "restart") in differing(sim1.check(thorough=True))


def test_mm3_says_that_lammps_departs_from_its_manual(sim1):
    prepare(sim1, angle.Mm3.faulty_examples()[0])
    assert any("manual has 9e-10" in check.reason for check in sim1.check().having("agrees"))


@pytest.mark.sweep
def test_the_pair_cases_of_the_corpus_raise_only_alarms_that_the_pitfalls_list(corpus, sim1):
    pitfalls = (Path(__file__).parents[2] / "docs/pitfalls.md").read_text()
    shutil.copytree(corpus / "force-styles", "cases")  # some cases write files
    alarms = set()
    for case in map(ForceCase.read, sorted(Path("cases").resolve().glob("*-pair-*.yaml"))):
        sim1.reset()
        sim1.execute("shell", "cd", case.path.parent)
        if not case.set_up(sim1.session):
            style = sim1.session.state.forces["pair"].style
            report = Report([Subject("pair", style, 0, 1).verdict("unchecked", "")])
            DefaultProbes().amend(sim1.session, report)
            alarms |= {check.style for check in report.having("differs")}
    assert "lj/expand/sphere" in alarms
    assert not {style for style in alarms if not any(f"{name}`" in pitfalls for name in style.split("+"))}


@pytest.mark.parametrize(("lattice", "said"), [("moving", "; probed: the forces"), ("frozen", "not probed")])
def test_spins_push_their_atoms_only_if_the_lattice_moves(sim1, lattice, said):
    sim1.command(
        "units metal\natom_style spin\natom_modify map array\nlattice bcc 2.8665\nregion box block 0 3 0 3 0 3\n"
        "create_box 1 box\ncreate_atoms 1 box\nmass 1 55.845\nset group all spin/atom 2.2 0 0 1\n"
        "displace_atoms all random 0.02 0.02 0.02 1\npair_style spin/exchange 3.5\n"
        f"pair_coeff * * exchange 3.4 0.02726 0.2171 1.841\nfix move all nve/spin lattice {lattice}\nrun 0"
    )
    report = sim1.check()
    assert not report.having("differs"), str(report)
    assert said in report.checks[0].reason
