"""Late neighbour lists, lost atoms, unfinished minimizations, and atoms with two integrators or none."""

import re

import pytest
from findings_support import checked, found

LIQUID = """
lattice fcc 0.8
region box block 0 3 0 3 0 3
create_box 1 box
create_atoms 1 box
mass 1 1.0
velocity all create 3.0 1 loop geom
pair_style lj/cut 2.0
pair_coeff 1 1 1.0 1.0
group low id 1:40
group high id 41:108
group middle id 31:50
"""
COPPER = """
units metal
lattice fcc 3.615
region box prism 0 3 0 3 0 3 1 0 0
create_box 1 box
create_atoms 1 box
pair_style eam
pair_coeff 1 1 Cu_u3.eam
velocity all create 600 1 loop geom
"""
ARGON_IN_SI = """
units si
dimension 2
lattice hex 3.8e-10
region box block 0 6 0 4 -0.5 0.5
create_box 1 box
create_atoms 1 box
mass 1 6.6e-26
pair_style lj/smooth/linear 8e-10
pair_coeff 1 1 1.65e-21 3.4e-10
neighbor 2e-11 bin
timestep 1e-14
velocity all create 100 1 loop geom
fix flat all enforce2d
"""


def script(system, commands):
    return system + commands.replace("; ", "\n") + "\n"


def only(rule, text):
    """The one finding of a rule, and the line that it names."""
    (finding,) = found(checked(text), rule)
    return finding, text.splitlines()[int(finding.origin.split(":")[1]) - 1]


def assert_silent(rule, text):
    report = checked(text)
    assert (found(report, rule), report.stopped) == ([], "")


def assert_undecided(rule, text, steps):
    report = checked(text, steps)
    assert not found(report, rule)
    assert rule in [finding.id for finding in report.undecided]


@pytest.mark.parametrize("run", ["run 60", "run 60 post no", "run 120 post no every 60 NULL"])
def test_late_builds_are_counted_whether_or_not_they_are_printed(run):
    commands = f"neigh_modify delay 20; neigh_modify one 3000; fix 1 all nve; {run}"
    finding, line = only("dangerous-builds", script(LIQUID, commands))
    assert line == "neigh_modify delay 20"
    assert "3 of 3" in finding.message


@pytest.mark.parametrize(
    ("system", "setting"),
    [(LIQUID, "every 30 check no"), (ARGON_IN_SI, "delay 30 check off"), (COPPER + "neighbor 0.1 bin\n", "once yes")],
    ids=["lj", "si", "metal"],
)
def test_atoms_cross_the_skin_of_a_list_that_is_never_checked(system, setting):
    finding, _ = only("dangerous-builds", script(system, f"neigh_modify {setting}; fix 1 all nve; run 60"))
    assert "cross the whole skin" in finding.message


def test_the_estimated_distance_is_near_the_real_one(sim1):
    start = script(LIQUID, "neighbor 0.05 bin; fix 1 all nve; run 100")
    finding, _ = only("dangerous-builds", script(start, "neigh_modify every 8 check no; run 8"))
    sim1.command(script(start, "run 8; compute d all displace/atom; compute far all reduce max c_d[4]"))
    sim1.command("thermo_style custom step c_far")
    real = sim1.run(7)["c_far"][-1]
    assert float(re.search(r"fastest moves ([\d.]+)", finding.message)[1]) == pytest.approx(real, rel=0.25)


@pytest.mark.parametrize(
    ("system", "commands"),
    [
        (LIQUID, "neighbor 0.01 bin"),
        (LIQUID, "neigh_modify every 4 check no"),
        (LIQUID, "neigh_modify every 4 check no; velocity all set 50 0 0 sum yes units box"),
        (COPPER, "neigh_modify every 1000 check no; timestep 0.005"),
    ],
    ids=["looks on every step", "often enough", "uniform flow", "solid"],
)
def test_lists_that_miss_no_pairs(system, commands):
    assert_silent("dangerous-builds", script(system, f"{commands}; fix 1 all nve; run 80"))


def test_a_cut_run_cannot_clear_a_delay():
    assert_undecided("dangerous-builds", script(LIQUID, "neigh_modify delay 20; fix 1 all nve; run 100"), 5)


@pytest.mark.parametrize(("lost", "severity"), [("ignore", "warning"), ("warn", "warning"), ("error", "error")])
def test_atoms_leave_by_the_face_that_has_no_wall(lost, severity):
    commands = f"fix 1 all nve; fix 2 all wall/reflect zhi EDGE; thermo_modify lost {lost}; run 50"
    finding, line = only("lost-atoms", "boundary p p f" + script(LIQUID, commands))
    assert (line, finding.severity) == ("boundary p p f", severity)
    assert re.match(r"\d+ of 108 atoms .* no wall at zlo\.$", finding.message)


def test_atoms_that_are_blown_out_of_a_periodic_box():
    commands = "group one id 1; velocity one set 1e5 0 0 units box; fix 1 all nve; thermo_modify lost ignore; run 1"
    finding, line = only("lost-atoms", script(LIQUID, commands))
    assert line == "run 1"
    assert finding.message.startswith("1 of 108 ")


@pytest.mark.parametrize(
    "commands",
    [
        "fix 2 all evaporate 2 1 box 1; run 10",
        'run 10 every 5 "delete_atoms group low"',
        "delete_atoms group low; run 5",
    ],
)
def test_atoms_that_are_removed_on_purpose(commands):
    assert_silent("lost-atoms", script(LIQUID, f"fix 1 all nve; thermo_modify lost ignore; run 1; {commands}"))


def test_a_cut_run_cannot_tell_whether_ignored_losses_happen():
    assert_undecided("lost-atoms", script(LIQUID, "fix 1 all nve; thermo_modify lost ignore; run 100"), 2)


SHAKEN = "displace_atoms all random 0.03 0.03 0 1"


@pytest.mark.parametrize(
    ("system", "commands", "criterion"),
    [
        (COPPER, "minimize 0 1e-8 1000 3", "max force evaluations"),
        (COPPER, "min_style fire; minimize 0 1e-8 3 1000", "max iterations"),
        (ARGON_IN_SI, "min_modify dmax 1e-11; minimize 0 1e-30 2 1000", ""),
        (LIQUID, "fix 1 low addforce 5 0 0; minimize 0 1e-8 1000 10000", "linesearch alpha is zero"),
    ],
    ids=["evaluations", "fire", "si", "stalled"],
)
def test_a_minimization_that_stops_early(system, commands, criterion):
    finding, line = only("minimize-unconverged", script(system, f"{SHAKEN}; {commands}"))
    assert line.startswith("minimize")
    assert criterion in finding.message


@pytest.mark.parametrize("limits", ["1e-4 0 100 1000", "0 0 40 1000", "0 0 0 0"])
def test_a_minimization_that_did_what_was_asked(limits):
    assert_silent("minimize-unconverged", script(COPPER, f"{SHAKEN}; minimize {limits}"))


def test_a_cut_minimization_is_undecided():
    assert_undecided("minimize-unconverged", script(COPPER, f"{SHAKEN}; minimize 0 1e-8 1000 10000"), 2)


@pytest.mark.parametrize(
    ("first", "second", "count", "severity"),
    [
        ("low nve", "middle nvt temp 3 3 0.5", 10, "error"),
        ("high nve/limit 0.1", "all npt temp 3 3 0.5 iso 1 1 5", 68, "error"),
        ("all nve", "all rigid group 1 middle", 20, "warning"),
    ],
)
def test_overlapping_integrators(first, second, count, severity):
    finding, line = only("integrated-twice", script(LIQUID, f"fix a {first}; fix b {second}; run 2; run 2"))
    assert (line, finding.severity) == (f"fix b {second}", severity)
    assert finding.message.startswith(f"{count} atoms")


@pytest.mark.parametrize(
    "commands",
    [
        "fix a low nve; fix b high nvt temp 3 3 0.5; run 2",
        "fix a all nve; run 2; unfix a; fix b all nvt temp 3 3 0.5; run 2",
        "fix a high nve; fix b all rigid group 1 low; run 2",
        "fix a all nve; fix b all nvt temp 3 3 0.5; run 0",
        "fix a all poems group low; fix b all poems group high; run 2",
    ],
)
def test_integrators_that_do_not_meet(commands):
    assert_silent("integrated-twice", script(LIQUID, commands))


@pytest.mark.parametrize(
    ("system", "commands", "count", "severity"),
    [
        (COPPER, "fix t all temp/csvr 600 600 0.1 1", 108, "error"),
        (LIQUID, "fix a high nve; fix t low temp/berendsen 3 3 0.5", 40, "error"),
        (LIQUID, "fix a high nve; fix t middle langevin 3 3 0.5 1", 10, "warning"),
    ],
    ids=["no integrator", "another group", "part of the group"],
)
def test_thermostatted_atoms_that_never_move(system, commands, count, severity):
    finding, line = only("not-integrated", script(system, f"{commands}; run 2"))
    assert line.startswith("fix t")
    assert finding.severity == severity
    assert f" {count} atoms" in finding.message


@pytest.mark.parametrize(
    "commands",
    [
        "fix a high nve; fix t all langevin 3 3 0.5 1; run 2",
        "fix a high nve; fix w low setforce 0 0 0; fix t middle langevin 3 3 0.5 1; run 2",
        "fix a high nve; fix b low rigid single; fix t middle langevin 3 3 0.5 1; run 2",
        "fix t all langevin 3 3 0.5 1; run 0",
        "run 2",
    ],
)
def test_walls_and_runs_that_are_not_meant_to_move(commands):
    assert_silent("not-integrated", script(LIQUID, commands))


@pytest.mark.sweep
@pytest.mark.filterwarnings("ignore::lammps_ext.errors.LammpsWarning")
def test_two_ranks_come_to_the_same_findings(tmp_path):
    from lammps_ext import check_script

    commands = (
        "thermo_modify lost ignore; fix a low nve; fix b middle nve; group top id 100:108; "
        "fix t top langevin 3 3 0.5 1; neigh_modify every 30 check no; neighbor 0.1 bin; run 60; "
        "neigh_modify check yes; run 60 post no; minimize 0 1e-8 2 100"
    )
    path = tmp_path / "in.test"
    path.write_text("boundary p p f" + script(LIQUID, commands))
    ours = {"dangerous-builds", "lost-atoms", "minimize-unconverged", "integrated-twice", "not-integrated"}
    one, two = ([(f.id, f.origin) for f in check_script(path, ranks=n).findings if f.id in ours] for n in (1, 2))
    assert one == two
    assert {rule for rule, _ in one} == ours
