"""Reading thermostats, and the rules about motion that is not thermal."""

import re

import pytest
from findings_support import checked, found
from scipy.stats import chi2

from lammps_ext.rules.thermal_noise import noise_limit
from lammps_ext.rules.thermostats import Control, baths
from lammps_ext.rules.visits import Visits
from lammps_ext.session.live_view import LiveView

FROZEN, FLOW, DRIFT = "frozen-atoms-in-thermostat", "flow-in-thermostat", "msd-drift"

#: 256 atoms, of which the 64 of `wall` are at rest. Argon needs no potential file, and its velocities are in Å/ps.
ARGON = """
units metal
atom_style bond
lattice fcc 5.4
region box prism 0 4 0 4 0 4 1 0 0
create_box 1 box bond/types 1 extra/bond/per/atom 12 extra/special/per/atom 300
create_atoms 1 box
mass 1 39.95
pair_style lj/cut/opt 4.6
pair_coeff 1 1 0.0104 3.4
neigh_modify delay 0
timestep 0.01
region floor block INF INF INF INF -0.1 0.9
group wall region floor
group free subtract all wall
velocity free create 40 1 loop geom
"""
#: 288 discs with their own masses, of which 72 are in `wall`.
DISCS = """
dimension 2
atom_style sphere
lattice hex 0.9
region box block 0 12 0 12 -0.1 0.1
create_box 1 box
create_atoms 1 box
set group all mass 2.0
pair_style lj/cut 1.5
pair_coeff 1 1 1.0 1.0
neigh_modify delay 0
region floor block INF INF -0.1 2.9 INF INF
group wall region floor
group free subtract all wall
velocity free create 1 1 loop geom
fix flat all enforce2d
"""
NVT = "fix heat all nvt temp 40 40 0.5"
HOLD = "fix hold wall setforce 0 0 0"
PUSH = "velocity all set 2 0 0 sum yes units box"
SHEAR = "velocity all ramp vx -4 4 y 0 21.6 sum yes units box"


def script(system, lines, length=10):
    return system + lines.replace("; ", "\n") + f"\nrun {length}\n"


def findings(rule, system, lines, length=10):
    report = checked(script(system, lines, length))
    assert not report.stopped
    return found(report, rule)


def with_remedy(lines, finding):
    return "; ".join([lines, *re.findall(r"`((?:compute|fix_modify)[^`]*)`", finding.remedy)])


@pytest.mark.parametrize(
    ("lines", "temperature", "pressures", "compute"),
    [
        ("fix a free nvt/omp temp 1 2 3", Control("temp", 1, 2, 3), [], ("free", "temp")),
        ("fix a free nvt/sllod temp 1 2 3", Control("temp", 1, 2, 3), [], ("free", "temp/deform")),
        ("fix a free npt couple xy x 4 5 6 y 4 5 6 temp 1 2 3", Control("temp", 1, 2, 3), ["x", "y"], ("all", "temp")),
        ("fix a free press/berendsen iso 4 5 6", None, ["iso"], ("all", "temp")),
        ("fix a free rigid single langevin 1 2 3 9", Control("langevin", 1, 2, 3), [], None),
        ("fix a all temp/rescale 5 1 2 0.1 1", Control("", 1, 2, None), [], ("all", "temp")),
        (
            "variable b equal 2e1; variable t equal 2*v_b; fix a all langevin v_t 0 3 9",
            Control("", 40, 40, 3),
            [],
            None,
        ),
        ("variable t equal random(1,2,3); fix a all langevin v_t 0 3 9", Control("", None, None, 3), [], None),
        (
            "compute t wall temp/com; fix a all temp/csvr 1 2 3 9; fix_modify a temp t",
            Control("", 1, 2, 3),
            [],
            ("wall", "temp/com"),
        ),
    ],
)
def test_a_bath_is_read(sim1, lines, temperature, pressures, compute):
    sim1.command("package omp 1\n" + ARGON + "fix other wall nve\n" + lines.replace("; ", "\n"))
    (bath,) = baths(LiveView(sim1.session))
    assert (bath.temperature, bath.compute) == (temperature, compute)
    assert bath.pressures == tuple(Control(keyword, 4, 5, 6) for keyword in pressures)


@pytest.mark.parametrize(
    ("system", "lines", "words"),
    [
        (
            ARGON,
            "fix heat free npt temp 40 40 0.5 iso 0 0 5",
            "64 frozen atoms, so the 192 that move are driven to 53.1",
        ),
        (ARGON, "fix a free nve; fix b wall move linear 0 0 0; fix heat all temp/csvr 40 40 0.5 1", "to 53.1"),
        (ARGON, f"velocity all set NULL NULL 0; fix hold all setforce NULL NULL 0; {NVT}", "256 frozen velocity"),
        (DISCS, f"{HOLD}; fix a all nve; fix heat all temp/berendsen 1 1 0.5", "216 that move are driven to 1.33"),
    ],
    ids=["npt", "move", "one axis", "2d"],
)
def test_frozen_atoms_are_found(system, lines, words):
    (finding,) = findings(FROZEN, system, lines)
    assert words in finding.message
    if "Use" in finding.remedy:
        assert not findings(FROZEN, system, with_remedy(lines, finding))
    else:
        assert finding.remedy == "Apply it to the group `free`."


@pytest.mark.parametrize(
    "lines",
    [
        f"{HOLD}; fix a all nve; fix heat all langevin 40 40 0.5 1",
        f"{HOLD}; {NVT}; compute_modify heat_temp extra/dof 192",
        f"fix hold wall setforce NULL NULL NULL; {NVT}",
        f"group one id 1; fix hold one setforce 0 0 0; {NVT}",
        "velocity wall create 40 2; fix heat free npt temp 40 40 0.5 iso 0 0 5",
    ],
    ids=["langevin", "compensated", "not held", "too few", "wall at the target"],
)
def test_harmless_frozen_atoms_are_not_reported(lines):
    assert not findings(FROZEN, ARGON, lines)


def test_the_temperature_foretold_for_the_free_atoms_is_the_one_they_reach():
    lines = f"{HOLD}; fix a all nve; fix heat all temp/rescale 1 40 40 0 1"
    (finding,) = findings(FROZEN, ARGON, lines)
    assert "driven to 53.1 for a target of 40. They are now at 53.1." in finding.message


@pytest.mark.parametrize(
    ("system", "lines", "remedy"),
    [
        (ARGON, f"{PUSH}; {NVT}", "all temp/com"),
        (ARGON, f"{SHEAR}; {NVT}", "temp/profile 1 0 1 y 8"),
        (ARGON, f"{SHEAR}; {NVT}; compute t all temp/com; fix_modify heat temp t", "temp/profile 1 0 1 y 8"),
        (
            ARGON,
            f"{SHEAR}; fix a all nve; fix d all deform 1 xy erate 0.37 remap v; fix heat all langevin 40 40 5 1",
            "temp/profile 1 0 1 y 8",
        ),
        (DISCS, "fix a all nve; fix push all addforce 0 50 0; fix heat all temp/berendsen 1 1 0.5", "all temp/com"),
    ],
    ids=["uniform", "shear", "shear under temp/com", "langevin under shear", "driven in 2d"],
)
def test_a_flow_is_found_and_its_remedy_works(system, lines, remedy):
    (finding,) = findings(FLOW, system, lines)
    assert remedy in finding.remedy
    assert not findings(FLOW, system, with_remedy(lines, finding))


@pytest.mark.parametrize(
    "lines",
    [
        f"{PUSH}; {NVT}; compute t all temp/partial 0 1 1; fix_modify heat temp t",
        f"{PUSH}; fix a all nve; fix heat all langevin 40 40 0.5 1",
        f"velocity all set 0.1 0 0 sum yes units box; {NVT}",
        "group few id 200 201; velocity few set 1 0 0 units box; fix a all nve; fix g all addforce 0 0 0; "
        "fix heat few temp/berendsen 40 40 0.5",
    ],
    ids=["other axes", "langevin", "slow", "noise of two atoms"],
)
def test_a_harmless_flow_is_not_reported(lines):
    assert not findings(FLOW, ARGON, lines)


def test_a_flow_that_a_sliding_wall_builds_up_is_found():
    lines = (
        "group one id 150; group held union wall one; velocity one set 0 0 0; velocity wall set 1.5 0 0 units box; "
        "fix hold held setforce 0 0 0; fix a all nve; fix heat free temp/rescale 10 0.5 0.5 0 1"
    )
    (finding,) = findings(FLOW, DISCS + "pair_coeff 1 1 5.0 1.0\n", lines, length=400)
    assert "along x" in finding.message


def test_drift_is_measured_from_the_definition_and_agrees_with_lammps(sim1):
    lines = f"fix a all nve; {PUSH}; run 20; compute m all msd; compute c all msd com yes"
    (finding,) = findings(DRIFT, ARGON, lines)
    sim1.command(script(ARGON, lines))
    measured, proper = (LiveView(sim1.session).output("compute", name, "vector")[3] for name in "mc")
    assert "drifted by 0.2," in finding.message
    assert finding.remedy == "Use `compute m all msd com yes`."
    assert f"it is {measured:.3g} with the drift and {proper:.3g} without." in finding.message


def test_a_tracer_in_a_drifting_system_is_not_told_to_use_com():
    (finding,) = findings(DRIFT, DISCS, f"group one id 9; fix a all nve; {PUSH}; compute m one msd")
    assert "velocity all zero linear" in finding.remedy


@pytest.mark.parametrize(
    "lines",
    [
        "group one id 200; fix a all nve; compute m one msd",
        "fix a all nve; fix b all langevin 40 40 0.5 1; compute m all msd",
        f"set group all mol 1; {PUSH}; fix a all rigid molecule langevin 40 40 5 1; compute m all msd",
    ],
    ids=["tracer", "independent kicks", "one body in a solvent"],
)
def test_real_diffusion_is_not_reported(lines):
    assert not findings(DRIFT, ARGON, lines)


def test_a_cut_run_is_undecided_only_where_a_flow_or_a_drift_could_grow():
    lines = f"{NVT}; compute m all msd"
    assert not {one.id for one in checked(script(ARGON, lines, 1000), steps=2).undecided} & {FLOW, DRIFT, FROZEN}
    driven = checked(script(ARGON, f"{lines}; fix push all addforce 0.001 0 0", 1000), steps=2)
    assert {FLOW, DRIFT} <= {one.id for one in driven.undecided}


@pytest.mark.parametrize("count", [1, 3, 17])
def test_the_noise_limit_is_a_close_bound(count):
    assert 1 < noise_limit(count) / chi2.isf(1e-6, count) < 1.6


def test_visits_thin_out():
    visits = Visits()
    assert [k for k in range(1, 20) if visits.is_due("a")] == [1, 2, 4, 8, 16]
    assert visits.is_due("b")
