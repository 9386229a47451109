"""fix deform."""

import pytest
from fix_support import SYSTEM, checked_on, verdicts

from lammps_ext import fix
from lammps_ext.errors import InputError

#: A gas so hot that atoms cross faces in each step, in a box that is about to flip.
GAS = f"""{SYSTEM}
change_box all triclinic xy final 3.3 remap units box
pair_style zero 1.0
pair_coeff * *
velocity all scale 400
neigh_modify every 1 delay 0 check no
variable change equal -3*step*dt
variable rate equal -3
variable more equal -3.003
fix move all nve
"""
#: What follows `fix it`, and an error to plant in it.
CASES = [
    ("some deform 2 x erate 0.5 y volume z volume", "erate 0.5", "erate 0.5005"),
    ("all deform 1 xy erate 2.5 z final -0.01 4.1", "erate 2.5", "erate 2.5025"),
    ("all deform 1 xy vel -2 y trate -0.5 remap v", "remap v", "remap none"),
    ("some deform 1 x erate 0.5", "some deform", "all deform"),
]
WIDER = [
    ("all deform 1 x final -0.1 7 units box", "-0.1 7", "-0.1001 7"),
    ("all deform 1 y delta -0.01 0.03\nlattice sc 1", "0.03", "0.03003"),
    ("all deform 3 z scale 1.02 x volume remap none", "scale 1.02", "scale 1.02002"),
    ("all deform 1 x scale 1.02 y vel 1 z volume", "vel 1", "vel 1.001"),
    ("all deform 2 xy trate 0.1 remap v", "trate 0.1", "trate 0.1001"),
    ("all deform 1 y wiggle 0.2 0.1 xz wiggle 0.1 0.2 remap v", "0.1 0.2", "0.1 0.2002"),
    (
        "all deform 2 x variable v_change v_rate yz variable v_change v_rate remap v",
        "x variable v_change v_rate",
        "x variable v_change v_more",
    ),
    ("all deform 1 xz final 0.2 yz delta -0.1", "delta -0.1", "delta -0.1001"),
    ("all deform 1 xy erate 2.5", "erate 2.5", "erate 2.5 flip no"),
    ("all deform 1 xy erate 2.5 flip no", "flip no", "flip yes"),
    ("all deform 1 xz erate -40", "erate -40", "erate -40.04"),
    ("all deform 1 x erate 0.5", "erate 0.5", "erate 0.5 remap none"),
]


def script(words, run="run 5"):
    return f"{GAS}fix it {words}\n{run}\n"


@pytest.mark.parametrize(
    ("words", "old", "new"), [*CASES, *(pytest.param(*case, marks=pytest.mark.sweep) for case in WIDER)]
)
def test_it_agrees_and_a_planted_error_is_caught(sim, words, old, new):
    assert verdicts(checked_on(sim, script(words))) == {"move": "agrees", "it": "agrees"}
    assert "differs" in verdicts(checked_on(sim, script(words), (old, new))).values()


def test_a_wrong_box_is_not_the_integrators_fault(sim1):
    report = checked_on(sim1, script("all deform 1 x erate 0.5"), ("erate 0.5", "erate 0.5005"))
    assert verdicts(report) == {"move": "agrees", "it": "differs"}


@pytest.mark.parametrize(
    ("runs", "verdict"), [("run 2 start 0 stop 9\n" * 2, "agrees"), ("run 2\nrun 2 pre no", "partly")]
)
def test_a_second_run(sim1, runs, verdict):
    assert verdicts(checked_on(sim1, script("all deform 1 x scale 1.1 xy erate 5", runs)))["it"] == verdict


def test_where_the_atoms_are_hidden_a_wrong_box_still_shows(sim1):
    hidden = script("all deform 1 x erate 0.5").replace("all nve", "all nve/noforce")
    hidden = hidden.replace("run 5", "fix bath all temp/csld 1 1 0.1 5\nrun 2")
    assert verdicts(checked_on(sim1, hidden))["it"] == "unchecked"
    assert verdicts(checked_on(sim1, hidden, ("erate 0.5", "erate 0.5005")))["it"] == "differs"


@pytest.mark.parametrize(
    ("words", "cause"), [("xy erate 1.5", "the box flips"), ("x erate 0.5 y volume", "strain rate")]
)
def test_faults_of_remap_v_are_named(sim1, words, cause):
    report = checked_on(sim1, script(f"all deform 1 {words} remap v"))
    (fault,) = report.having("differs")
    assert (fault.name, fault.quantity) == ("it", "remapped velocities")
    assert cause in fault.reason


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "needs a side"),
        ({"x": "volume"}, "another side"),
        ({"xy": ("scale", 2)}, "must begin with"),
        ({"x": 0.1}, "must begin with"),
        ({"x": ("final", 1)}, "needs 2 values"),
        ({"x": ("wiggle", 1, 0)}, "last value"),
        ({"x": ("variable", 1, 2)}, "two variables"),
        ({"x": ("vel", 1), "remap": "y"}, "remap"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        fix.Deform(**arguments)


@pytest.mark.sweep
@pytest.mark.parametrize("thermostat", ["nvt temp 1 1 0.5", "npt temp 1 1 0.5 y 0 0 1 z 0 0 1"])
def test_a_tensile_test(sim, thermostat):
    pulled = f"{SYSTEM}fix move all {thermostat}\nfix it all deform 1 x erate 0.5\nrun 5"
    assert verdicts(checked_on(sim, pulled)) == {"move": "agrees", "it": "agrees"}
    assert verdicts(checked_on(sim, pulled, ("erate 0.5", "erate 0.5005"))) == {"move": "agrees", "it": "differs"}
