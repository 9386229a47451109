"""The fixes in the total force, on a copy, and in a minimization. Checking changes nothing."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from findings_support import checked
from fix_support import SYSTEM, checked_on, verdicts
from support import mpiexec, write

from lammps_ext import Batch, check_script
from lammps_ext.engine.instance import Instance
from lammps_ext.errors import LammpsError
from lammps_ext.verify import minimization
from lammps_ext.verify.dynamics import copy

NVE = SYSTEM + "fix move all nve\n"
DRAGGED = NVE + "fix drag some viscous 0.7\n"
BATH = NVE + "fix bath all langevin 1 1 0.5 7\n"
PULLED = SYSTEM + "fix pull some addforce 0.3 0 0\nfix_modify pull energy yes\n"


def totals(report, style="force"):
    return [row for row in report.checks if (row.kind, row.style) == ("total", style)]


def statuses(rows):
    return {(row.quantity, row.status) for row in rows}


def test_the_total_leaves_no_atom_out(sim):
    rows = totals(checked_on(sim, BATH + "fix drag all viscous 0.7\nrun 2", whole=True))
    assert statuses(rows) == {("forces before fixes", "agrees"), ("forces", "agrees")}
    assert rows[-1].reason == "the share of fix bath langevin is LAMMPS's own"


def test_a_wrong_pair_force_shows_under_a_thermostat(sim1):
    script = (
        NVE.replace("fix move", "region hidden block 0 1 0 1 0 1\nfix move") + "fix bath all langevin 1 1 0.5 7\nrun 2"
    )
    plant = "region hidden block 0 1 0 1 0 1", "fix hidden all addforce 0.001 0 0"
    assert ("forces before fixes", "differs") in statuses(totals(checked_on(sim1, script, plant, whole=True)))


def test_a_wrong_fix_shows_in_the_total_and_spares_the_styles(sim1):
    report = checked_on(sim1, DRAGGED + "run 2", ("viscous 0.7", "viscous 0.7007"), whole=True)
    assert statuses(totals(report)) == {("forces before fixes", "agrees"), ("forces", "differs")}
    assert "fix drag viscous" in totals(report)[-1].reason
    assert {row.status for row in report.checks if row.kind == "pair"} == {"agrees"}


def test_a_simulation_includes_the_fixes_that_depend_on_positions(sim1):
    sim1.command(PULLED + "fix move all nve\nfix drag others viscous 0.7\nrun 2")
    (row,) = totals(sim1.check())
    assert (row.status, row.reason) == ("agrees", "170 of 256 atoms are left out, for fix drag viscous")
    sim1.session.unrecorded("fix pull some addforce 0.3003 0 0")
    sim1.run(1)
    assert totals(sim1.check())[0].status == "differs"


def test_a_simulation_compares_its_fixes_on_a_copy(sim):
    sim.command(DRAGGED + 'fix say all print 1 "step" file said.txt screen no\nshell mkdir made\nrun 2')
    Path("made").rmdir()
    said, before = Path("said.txt").read_text(), sim.snapshot()
    report = sim.check()
    assert verdicts(report) == {"move": "agrees", "drag": "agrees", "say": "unchecked"}
    assert all("on a copy" in row.reason for row in report.having("agrees") if row.kind == "fix")
    assert "only writes output" in report.having("unchecked")[0].reason
    assert (Path("said.txt").read_text(), Path("made").exists()) == (said, False)
    assert sim.snapshot().step == 2
    assert np.array_equal(sim.snapshot().positions, before.positions)


def test_an_error_on_the_copy_is_caught(sim1, monkeypatch):
    sim1.command(DRAGGED)
    command = Instance.command
    monkeypatch.setattr(
        Instance, "command", lambda self, text, origin="": command(self, text.replace("s 0.7", "s 0.7007"))
    )
    assert verdicts(sim1.check()) == {"move": "agrees", "drag": "differs"}


def test_a_run_cut_to_nothing_is_made_up_for_on_a_copy():
    script = DRAGGED + "run 100\nunfix drag\nfix bath all temp/csld 1 1 0.1 5\nfix more others viscous 1\nrun 100"
    report = checked(script, steps=0)
    assert verdicts(report) == {"move": "agrees", "drag": "agrees", "more": "agrees", "bath": "unchecked"}
    assert "without fix temp/csld bath" in next(row.reason for row in report.checks if row.name == "more")


def test_a_copy_skips_ahead_to_a_rare_fix():
    report = checked(NVE + "fix still all momentum 500 linear 1 1 1\nrun 1000", steps=2)
    assert verdicts(report) == {"move": "agrees", "still": "agrees"}


def test_no_copy_is_made_of_a_large_or_exploding_system(sim1, monkeypatch):
    sim1.command(NVE + "timestep 5")
    assert "cross the whole box" in next(row.reason for row in sim1.check().checks if row.kind == "fix")
    monkeypatch.setattr(copy, "MAX_ATOMS", 100)
    assert "--steps 1" in next(row.reason for row in sim1.check().checks if row.kind == "fix")


def test_only_the_fixes_that_act_count_in_a_minimization(sim):
    script = PULLED + "fix move all nve\nfix bath all temp/csld 1 1 0.1 5\nminimize 0 0 5 50"
    report = checked_on(sim, script, whole=True)
    assert verdicts(report) == {"pull": "agrees"}
    assert report.summary().startswith("OK:"), str(report)
    assert {row.quantity for row in totals(report, "minimization")} == {"energy", "force norm", "largest force"}
    assert verdicts(checked_on(sim, script, ("addforce 0.3", "addforce 0.3003"))) == {"pull": "differs"}


@pytest.mark.parametrize(
    "settings",
    [
        "thermo_modify norm no\nmin_modify norm max",
        "min_style fire\nmin_modify norm inf",
        "fix box all box/relax iso 2.0 vmax 0.01",
        "fix box all box/relax aniso 2.0 vmax 0.01\nthermo_modify norm no",
    ],
)
def test_what_a_minimization_reports_agrees(settings):
    rows = totals(checked(f"{SYSTEM}{settings}\nminimize 0 0 8 80"), "minimization")
    norms = (
        {("forces", "unchecked")} if "relax" in settings else {("force norm", "agrees"), ("largest force", "agrees")}
    )
    assert statuses(rows) == {("energy", "agrees"), *norms}, rows


def test_a_relaxed_box_with_kspace_and_a_field_is_no_alarm():
    charged = (
        "pair_style lj/cut/coul/long 2\npair_coeff * * 1 1\nkspace_style pppm 1e-4\nfix field all efield 0.1 0 0\n"
    )
    report = checked(SYSTEM + charged + "fix box all box/relax iso 0\nminimize 0 0 20 200")
    assert {row.status for row in totals(report)} == {"agrees"}, str(report)


def test_a_wrong_report_of_a_minimization_is_caught(sim1, monkeypatch):
    sim1.command(SYSTEM + "minimize 0 0 5 50")
    assert {row.status for row in totals(sim1.check(), "minimization")} == {"agrees"}
    parse, names = minimization.parse_minimizations, ("final_energy", "final_force_norm", "final_force_max")

    def misread(text):
        return [replace(one, **{name: 1.001 * getattr(one, name) for name in names}) for one in parse(text)]

    monkeypatch.setattr(minimization, "parse_minimizations", misread)
    sim1.command("minimize 0 0 5 50")
    assert [row.status for row in totals(sim1.check(), "minimization")] == ["differs"] * 3


def test_a_script_that_stops_has_a_row_for_each_fix():
    script = DRAGGED + "run 2\nfix late others viscous 1\nfix other all oneway 1 box x\nno_such_command"
    with pytest.raises(LammpsError) as raised:
        check_script(write("in.stops", script))
    assert verdicts(raised.value.report) == {
        "move": "agrees",
        "drag": "agrees",
        "late": "unchecked",
        "other": "unchecked",
    }


DIMERS = """
atom_style bond
lattice sc 0.2
region box prism 0 4 0 4 0 4 1 0.5 0.3
create_box 1 box bond/types 1 extra/bond/per/atom 1 extra/special/per/atom 1
molecule dimer dimer.mol
create_atoms 0 box mol dimer 5
mass 1 1
pair_style lj/cut 2.0
pair_coeff * * 1.0 0.6
bond_style harmonic
bond_coeff 1 100 0.5
velocity all create 1 3 loop geom
timestep 0.002
fix hold all shake 1e-8 50 0 b 1
fix bath all langevin 1 1 0.5 7
fix move all npt temp 1 1 0.5 tri 1 1 5
run 3
minimize 0 0 0 0
run 0
run 12
write_dump all custom {} id x y z vx vy vz fx fy fz modify sort id format float %.17g
"""
DIMER = "dimer\n\n2 atoms\n1 bonds\n\nCoords\n\n1 0 0 0\n2 0.5 0 0\n\nTypes\n\n1 1\n2 1\n\nBonds\n\n1 1 1 2\n"


def test_checking_leaves_the_trajectory_alone(sim):
    write("dimer.mol", DIMER)
    report = checked_on(sim, DIMERS.format("checked.dump"), whole=True)
    assert not report.having("differs"), str(report)
    assert totals(report)[-1].status == "agrees"
    for line in DIMERS.format("copied.dump").strip().splitlines():
        sim.command(line)
        if line == "run 3":
            assert verdicts(sim.check())["move"] == "agrees"
    sim.reset()
    sim.command(DIMERS.format("plain.dump"))
    assert Path("checked.dump").read_text() == Path("copied.dump").read_text() == Path("plain.dump").read_text()


@pytest.mark.sweep
def test_a_checked_batch_gives_the_same_numbers():
    script = write("in.job", DIMERS.format("end.dump") + "print ${k}")
    write("dimer.mol", DIMER)
    plain, with_check = (next(iter(Batch(script, {"k": [1]}, check=on).run(f"out{on}"))) for on in (False, True))
    assert with_check.status == "ok"
    assert (plain.folder / "end.dump").read_text() == (with_check.folder / "end.dump").read_text()


@pytest.mark.sweep
def test_a_copy_under_mpiexec():
    program = f"""
from mpi4py import MPI
from lammps_ext import Simulation
with Simulation(comm=MPI.COMM_WORLD) as sim:
    sim.command({DRAGGED!r})
    assert [thing.verdict for thing in sim.check().things() if thing.kind == "fix"] == ["agrees"] * 2
"""
    done = mpiexec(program)
    assert done.returncode == 0, done.stderr
