"""Fixes that rescale or shift what an integrator has made: thermostats, momentum, recenter and press/berendsen."""

import pytest
from fix_support import SYSTEM, checked_on, verdicts

from lammps_ext import fix
from lammps_ext.errors import InputError

RAMP = "variable warm equal 1+0.1*step\n"
#: What follows `fix it`, and an error to plant in it.
CASES = [
    ("some temp/berendsen 0.5 2.0 0.1", "2.0 0.1", "2.0 0.1001"),
    ("all temp/rescale 2 v_warm 0 0.02 0.5", "0.02 0.5", "0.02 0.5005"),
    ("some momentum 2 linear 1 0 1 angular rescale", "angular rescale", "angular"),
    ("some recenter 1.8 INIT NULL shift all", "recenter 1.8", "recenter 1.8018"),
    ("some press/berendsen aniso 1 3 0.5 couple xz modulus 20 dilate partial", "modulus 20", "modulus 20.02"),
]
WIDER = [
    ("all temp/berendsen v_warm 0 0.1", "0 0.1", "0 0.1001"),
    ("all temp/berendsen 2 2 0.1\ncompute t some temp/partial 1 0 1\nfix_modify it temp t", "1 0 1", "1 1 1"),
    ("some temp/rescale 1 2 3 0 1\ncompute t some temp/com\nfix_modify it temp t", "2 3 0", "2 3.003 0"),
    ("some momentum 1 linear 1 1 0", "1 1 0", "1 1 1"),
    ("all momentum 3 angular", "3 angular", "3 linear 1 1 1"),
    ("some recenter 0.45 0.44 0.43 units fraction", "0.45", "0.45045"),
    ("some recenter 3 NULL INIT units box\nlattice sc 1", "recenter 3", "recenter 3.003"),
    ("all recenter 1.8 1.8 1.8\nlattice sc 1", "1.8 1.8 1.8", "1.8 1.8 1.8018"),
    ("all press/berendsen iso 2 2 0.5\npair_modify tail yes", "iso 2", "iso 2.002"),
    ("all press/berendsen z 2 1 0.5\ncompute t all temp/partial 1 1 0\nfix_modify it temp t", "1 1 0", "1 1 1"),
]
UNITS = {"real": (1, 300, 100), "metal": (0.001, 300, 0.1)}


def script(words, run="run 4"):
    return f"{SYSTEM}{RAMP}fix move all nve\nfix it {words}\n{run}\n"


def reason(report):
    return next(check.reason for check in report.checks if check.name == "it")


@pytest.mark.parametrize(
    ("words", "old", "new"), [*CASES, *(pytest.param(*case, marks=pytest.mark.sweep) for case in WIDER)]
)
def test_it_agrees_and_a_planted_error_is_its_alone(sim, words, old, new):
    assert verdicts(checked_on(sim, script(words))) == {"move": "agrees", "it": "agrees"}
    assert verdicts(checked_on(sim, script(words), (old, new))) == {"move": "agrees", "it": "differs"}


def test_a_step_far_into_the_run_is_observed(sim1):
    words = "all temp/rescale 30 2 2 0 1"
    assert verdicts(checked_on(sim1, script(words, "run 40"), ("30 2 2", "30 2.002 2")))["it"] == "differs"
    report = checked_on(sim1, script(words))
    assert verdicts(report)["it"] == "agrees"
    assert all("on a copy" in row.reason for row in report.checks if row.name == "it")


def test_a_thermostat_that_never_leaves_its_window_is_unchecked_unless_it_acts(sim1):
    idle = script("all temp/rescale 1 1 1 5 1")
    report = checked_on(sim1, idle)
    assert verdicts(report)["it"] == "unchecked"
    assert "window" in reason(report)
    assert verdicts(checked_on(sim1, idle, ("1 5 1", "1 0 1")))["it"] == "differs"


def test_init_is_unknown_without_a_set_up(sim1):
    assert verdicts(checked_on(sim1, script("all recenter INIT INIT INIT", "run 2\nrun 2 pre no")))["it"] == "partly"


@pytest.mark.sweep
@pytest.mark.parametrize("units", UNITS)
@pytest.mark.parametrize("dimension", [2, 3])
def test_all_together_in_other_units_and_dimensions(sim, units, dimension):
    dt, temperature, damping = UNITS[units]
    report = checked_on(
        sim,
        f"""
        units {units}
        dimension {dimension}
        lattice {"sq" if dimension == 2 else "sc"} 3.6
        region box block 0 5 0 5 {"-0.5 0.5" if dimension == 2 else "0 5"}
        create_box 1 box
        create_atoms 1 box
        mass 1 40
        velocity all create 200 3
        pair_style lj/cut 7
        pair_coeff * * 0.02 3.4
        timestep {dt}
        fix move all nve
        fix centre all recenter INIT INIT NULL
        fix strain all deform 2 y erate {0.001 / dt}
        fix heat all temp/berendsen {temperature} 400 {damping}
        fix still all momentum 2 linear 1 1 1 angular
        fix press all press/berendsen x 1 100 {damping} modulus 1e4
        run 3 start 0 stop 10
        run 3 start 0 stop 10
        unfix strain
        fix press all press/berendsen iso 1 100 {damping} modulus 1e4
        run 3
        """,
    )
    assert set(verdicts(report).values()) == {"agrees"}, str(report)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: fix.TempBerendsen(300, 0), "damping"),
        (lambda: fix.TempBerendsen(-1, 1), "temperature"),
        (lambda: fix.TempRescale("v_t", stop=3), "variable"),
        (lambda: fix.TempRescale(1, every=0), "every"),
        (lambda: fix.Momentum(linear=""), "needs an axis"),
        (lambda: fix.Momentum(linear="w"), "axes"),
        (lambda: fix.Recenter(x="middle"), "x"),
        (lambda: fix.Recenter(units="miles"), "units"),
        (lambda: fix.PressBerendsen(), "needs a pressure"),
        (lambda: fix.PressBerendsen(x=1), "damping"),
        (lambda: fix.PressBerendsen(x=(1, 1, 1), y=(2, 2, 1), couple="xy"), "same pressures"),
    ],
)
def test_bad_arguments_are_named(make, message):
    with pytest.raises(InputError, match=message):
        make()
