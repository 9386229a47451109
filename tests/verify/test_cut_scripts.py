"""Scripts that a cut, a missing folder or an error would end."""

import json
from pathlib import Path

import pytest
from findings_support import checked
from support import MELT, cli, write

from lammps_ext import CrashError, LammpsError, check_script
from lammps_ext.model.command import Command
from lammps_ext.verify.cutting import cut

OVERLAPPING = """
region b block 0 8 0 8 0 8
create_box 1 b
create_atoms 1 random 300 4321 b
mass 1 1
pair_style lj/cut 2.5
pair_coeff 1 1 1 1
neigh_modify every 1 delay 0
minimize 1e-4 1e-6 1000 10000
fix 1 all nve
run 300000
"""


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("run 1000", "run 5 stop 1020"),
        ("run 3", "run 3"),
        ("run 1000 upto", "run 25 upto stop 1000"),
        ("run 1000 start 500 stop 2000", "run 5 start 20 stop 2000"),
        ("run 1000 every 2 NULL", "run 5 every 2 NULL"),
        ("minimize 0 0 1000 2000", "minimize 0 0 5 2000"),
    ],
)
def test_cut(text, expected):
    assert cut(Command.parse(text), 20, 5).text == expected


def test_a_cut_ramp_keeps_its_slope():
    ramp = "fix squeeze all deform 1 x scale 0.01\nrun 100000\nif '$(lx) < 5.03' then 'quit 1'"
    report = check_script(write("in", MELT + ramp), steps=5)
    assert report.ok
    assert not any("cut to" in warning for warning in report.warnings)


def test_longer_runs_are_tried_within_the_budget():
    report = check_script(write("in", OVERLAPPING), steps=5)
    assert report.ok
    assert "failed at in:11 when cut to 5 steps" in report.warnings[0]
    steps = sorted({check.step for check in report.checks if check.kind != "fix"})
    assert (steps[1] > 5, steps[2] - steps[1]) == (True, 5)
    with pytest.raises(LammpsError, match="in:11") as raised:
        check_script("in", steps=5, patience=0)
    assert "--patience" in raised.value.report.warnings[-1]


def test_longer_runs_end_when_the_budget_does():
    script = write("in", MELT + "run 1000000000\nread_dump never.dump 0 x")
    with pytest.raises(LammpsError, match=r"never\.dump") as raised:
        check_script(script, steps=10**4, patience=0.5)
    assert "used up" in raised.value.report.warnings[-1]


def test_a_script_that_fails_shows_what_was_compared():
    done = cli("check", write("in", MELT + "run 50\nrnu 50"), "--steps", 5, "--json", "r.json")
    report = json.loads(Path("r.json").read_text())
    steps = {check["step"] for check in report["checks"] if check["kind"] != "fix"}
    assert (done.returncode, report["ok"], steps) == (2, False, {0, 5})
    assert "in:12: ERROR: Unknown command" in report["stopped"]
    assert "lj/cut" in done.stdout
    assert done.stdout.splitlines()[-1].startswith("STOPPED")


def test_so_does_one_that_crashes():
    with pytest.raises(CrashError, match="in:12") as raised:
        check_script(write("in", MELT + 'run 2\nshell "kill -9 $PPID"'))
    assert {check.step for check in raised.value.report.having("agrees") if check.kind != "fix"} == {0, 2}


def test_outputs_that_would_stop_lmp():
    outputs = """
        dump d all atom 10 frames/d.txt
        dump late all atom 10 late/d.txt
        shell mkdir late
        dump m all movie 10 film.mp4 type type
        dump_modify m framerate 3
        fix p all print 1 "x" file printed/deep/x screen no
        run 5
        undump m
        write_data saved/x.data
    """
    report = check_script(write("in", MELT + outputs))
    assert report.ok
    assert sorted(warning.split(": lmp would stop")[0] for warning in report.warnings) == [
        *("in:12", "in:15", "in:17", "in:20")
    ]
    assert [path.name for path in Path().iterdir()] == ["in"]


def test_an_error_in_the_checks_own_evaluation_is_the_scripts_own():
    with pytest.raises(LammpsError, match=r"in:12: .*Variable name") as raised:
        check_script(write("in", MELT + "fix wall all wall/lj93 xlo v_gone 1 1 1 pbc yes\nrun 5"))
    assert raised.value.command == "run 5"


def test_a_fix_that_minimizers_refuse_is_no_obstacle(sim1):
    sim1.command(MELT + "variable f equal 0.1\nfix push all addforce v_f 0 0\nfix hold all setforce 1 NULL NULL")
    assert sim1.check().ok
    assert len(sim1.run(2)) > 0


def test_a_system_that_has_blown_up_stops_the_check():
    report = checked(MELT + "neigh_modify delay 100\nset atom 1 vx 1e20\nrun 1")
    assert "blown up: atom 1" in report.stopped
