"""The rigid fixes."""

import pytest
from fix_support import SYSTEM, checked_on, verdicts

from lammps_ext import fix
from lammps_ext.errors import InputError

#: Each cell of four atoms is a molecule. The shift takes some across the periodic boundaries.
CELLS = (
    SYSTEM.replace("atom_style charge", "atom_style full")
    + """
variable cell atom floor((id-1)/4)+1
set group all mol v_cell
displace_atoms all move -0.2 -0.2 -0.2
comm_modify cutoff 3
group left id 1:8
group right id 101:112
group both union left right
"""
)
DIMERS = CELLS.replace("(id-1)/4", "(id-1)/2")
FLAT = """
dimension 2
atom_style full
lattice hex 0.8
region box prism 0 6 0 4 -0.1 0.1 1 0 0
create_box 1 box
create_atoms 1 box
mass 1 1.3
variable cell atom floor((id-1)/3)+1
set group all mol v_cell
displace_atoms all random 0.05 0.05 0 3
velocity all create 1.2 11 loop geom
pair_style lj/cut 2.0
pair_coeff * * 1.0 1.0
"""
GRAINS = (
    CELLS.replace("atom_style full", "atom_style hybrid sphere full")
    + """
set group all diameter 1.25
pair_style gran/hooke 200 NULL 5 NULL 0.5 1
pair_coeff * *
comm_modify vel yes
compute_modify thermo_temp extra/dof -800
"""
)
STYLES = ["rigid", "rigid/small", "rigid/nve", "rigid/nve/small"]
QUANTITIES = {"shape", "centres of mass", "velocities", "turn", "momenta", "angular momenta"}


def having(report, status):
    return {check.quantity for check in report.checks if check.status == status and check.name == "move"}


def assert_agrees(sim, script):
    report = checked_on(sim, script)
    assert having(report, "agrees") == QUANTITIES, str(report)
    assert verdicts(report)["move"] == "agrees", str(report)
    return report


@pytest.mark.parametrize("style", STYLES)
def test_molecules_agree(sim, style):
    assert_agrees(sim, CELLS + f"fix move all {style} molecule\nrun 3")


CASES = {
    "linear": DIMERS + "fix move all {} molecule",
    "flat": FLAT + "fix move all {} molecule\nfix flat all enforce2d",
    "spheres": GRAINS + "fix move all {} molecule",
    "single": CELLS + "fix move left {} single force 1 off on on torque * on off on",
    "groups": CELLS + "fix move all {} group 2 right left force * off off off force 2 on on off torque 1 off off on",
    "custom": CELLS + "fix move both {} custom v_cell",
    "second run": CELLS + "fix move all {} molecule reinit no\nrun 2\ndisplace_atoms left move 0.01 0 0",
    "early": CELLS + "fix move all {} molecule\nfix_modify move bodyforces early\nfix drag all viscous 2",
    "bath before": CELLS + "fix bath all langevin 1 1 0.5 3\nfix move all {} molecule",
    "bath after": CELLS + "fix move all {} molecule\nfix bath all langevin 1 1 0.5 3",
    "real": "units real\n" + CELLS.replace("fcc 0.8", "fcc 1.7") + "timestep 0.2\nfix move all {} molecule",
    "electron": "units electron\n" + CELLS.replace("fcc 0.8", "fcc 1.7") + "timestep 0.002\nfix move all {} molecule",
    "metal": "units metal\n" + CELLS.replace("fcc 0.8", "fcc 1.7") + "timestep 5e-5\nfix move all {} molecule",
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("style", ["rigid", pytest.param("rigid/nve", marks=pytest.mark.sweep)])
def test_kinds_of_bodies_agree(sim1, style, case):
    assert_agrees(sim1, CASES[case].format(style) + "\nrun 3")


@pytest.mark.sweep
@pytest.mark.parametrize("case", ["linear", "spheres", "bath after"])
@pytest.mark.parametrize("style", STYLES)
def test_long_runs_agree(sim, style, case):
    assert_agrees(sim, CASES[case].format(style) + "\nrun 200\nrun 30")


def test_linear_bodies_with_an_unseen_past_are_not_turned(sim1):
    report = checked_on(sim1, DIMERS + "fix move all rigid/nve molecule reinit no\nrun 3")
    assert "turn" not in having(report, "agrees")
    assert verdicts(report)["move"] == "partly"


@pytest.mark.parametrize("style", ["rigid", "rigid/nve"])
def test_rods_that_are_bent_in_the_last_digits_agree(sim1, style):
    rods = """
    variable x atom 1+0.8*((id-1)%4)
    variable y atom 0.3+0.8*(floor((id-1)/4)%8)
    variable z atom 0.3+0.8*floor((id-1)/32)
    set group all x v_x y v_y z v_z image 0 0 0
    displace_atoms all random 1e-5 1e-5 1e-5 5 units box
    pair_style soft 1.5
    pair_coeff * * 3
    """
    assert_agrees(sim1, CELLS + rods + f"fix move all {style} molecule\nrun 20")


def test_forces_that_miss_the_first_half_step_are_told(sim1):
    report = assert_agrees(sim1, CELLS + "fix move all rigid molecule\nfix drag all viscous 2\nrun 2")
    assert verdicts(report)["drag"] == "agrees"
    assert any("fixes defined after" in check.reason for check in report.checks)


@pytest.mark.parametrize("style", ["rigid", "rigid/nve/small"])
def test_a_wrong_time_step_is_caught(sim1, style):
    report = checked_on(sim1, CELLS + f"fix move all {style} molecule\nrun 3", ("step 0.004", "step 0.004004"))
    assert having(report, "differs") == {"centres of mass", "turn", "momenta", "angular momenta"}


@pytest.mark.parametrize(
    ("planted", "caught"),
    [
        ("rigid molecule force 7 on off on", {"momenta"}),
        ("rigid molecule torque 7 on off on", {"angular momenta"}),
        ("nve", {"shape", "velocities", "turn"}),
    ],
)
def test_wrong_motion_is_caught(sim1, planted, caught):
    report = checked_on(sim1, CELLS + "fix move all rigid molecule\nrun 3", ("rigid molecule", planted))
    assert caught <= having(report, "differs")


@pytest.mark.parametrize("words", ["rigid molecule langevin 1 1 0.5 3", "rigid/nvt/small molecule temp 1 1 0.5"])
def test_a_bath_leaves_the_momenta_unchecked(sim1, words):
    script = CELLS + f"fix move all {words}\nrun 3"
    report = checked_on(sim1, script)
    assert having(report, "agrees") == QUANTITIES - {"momenta", "angular momenta"}
    assert verdicts(report)["move"] == "partly"
    assert verdicts(checked_on(sim1, script, (words, "nve")))["move"] == "differs"


@pytest.mark.parametrize("later", ["group both id 9:12", "set atom 1 mol 2", "fix twice all nve"])
def test_bodies_in_doubt_are_unchecked(sim1, later):
    assert verdicts(checked_on(sim1, CELLS + f"fix move both rigid molecule\n{later}\nrun 2"))["move"] == "unchecked"


def test_bodies_that_another_fix_moves_are_counted(sim1):
    report = checked_on(sim1, CELLS + "fix move all rigid molecule\nfix twice left nve\nrun 2")
    assert having(report, "agrees") == QUANTITIES
    assert verdicts(report)["move"] == "partly"
    assert any("2 of 64 bodies" in check.reason for check in report.checks)


def test_bodies_of_line_segments_are_unchecked(sim1):
    lines = FLAT.replace("atom_style full", "atom_style line").replace("mass 1 1.3", "set type 1 length 0.5")
    report = checked_on(sim1, lines + "compute_modify thermo_temp extra/dof -200\nfix move all rigid molecule\nrun 2")
    assert verdicts(report) == {"move": "unchecked"}
    assert "not spheres" in report.checks[0].reason


def test_custom_integers_make_bodies_until_they_change(sim1):
    script = CELLS + "fix own all property/atom i_body\nset group all i_body v_cell\nfix move all rigid custom i_body\n"
    assert_agrees(sim1, script + "run 2")
    assert verdicts(checked_on(sim1, script + "set atom 1 i_body 2\nrun 2"))["move"] == "unchecked"


def test_a_changing_box_never_agrees(sim1):
    report = checked_on(sim1, CELLS + "fix move all rigid molecule\nfix squeeze all deform 1 x erate 0.1\nrun 3")
    assert verdicts(report)["move"] in ("partly", "unchecked")


def test_switches_parse_back():
    bodies = fix.Rigid(["a", "b"], force=[(1, False, True, True), ("2*", True, True, False)])
    assert fix.Rigid.parse(bodies.commands()) == bodies


@pytest.mark.parametrize(
    "build",
    [
        lambda: fix.Rigid("molecules"),
        lambda: fix.Rigid([]),
        lambda: fix.Rigid(force=(1, True, True, True)),
        lambda: fix.Rigid(langevin=(1, 1, 0, 3)),
        lambda: fix.RigidSmall("single"),
        lambda: fix.RigidNvt(temperature=1, damping=1, chain=(3, 1, 4)),
    ],
)
def test_bad_arguments_are_refused(build):
    with pytest.raises(InputError):
        build()
