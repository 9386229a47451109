"""fix langevin."""

import numpy as np
import pytest
from fix_support import SYSTEM, checked_on, verdicts

from lammps_ext import fix
from lammps_ext.errors import InputError
from lammps_ext.styles.fix.uniform_noise import UniformSample

AGREE = {"move": "agrees", "bath": "agrees"}
DIFFER = {"move": "agrees", "bath": "differs"}
PLAIN = "all langevin 1.0 1.0 1.0 7"
VARIABLES = "variable t atom 1+0.5*x+step/9\nvariable u atom 1.02*v_t"
QUICK = ("scale", "zero", "partial", "metal")
METAL = "units metal" + SYSTEM.replace("fcc 0.8", "fcc 1.7").replace("1.0 1.0", "0.01 1.0").replace("1.2 11", "300 11")
FLAT = "dimension 2" + SYSTEM.replace("fcc", "sq").replace("0 4 0 4 0 4", "0 16 0 16 -0.5 0.5").replace("0.05 3", "0 3")
LOOSE = SYSTEM.replace("fcc 0.8", "fcc 1.7").replace("1.0 1.0", "0 1.0")
FLOW = "velocity all set 3 0 0 sum yes units box\n"


def script(bath, before="", after="", system=SYSTEM):
    return f"{system}{before}\nfix move all nve\nfix bath {bath}\n{after}\nrun 20\n"


def biased(compute):
    return script(PLAIN, f"{FLOW}compute t all {compute}", "fix_modify bath temp t")


CASES = {
    "scale": (script("some langevin 1 1 0.2 7 scale 2 3.0 tally yes"), ("2 3.0", "2 3.3")),
    "ramp": (script("all langevin 1 3 1 7"), ("1 3 1", "1 2.8 1")),
    "cold": (script("all langevin 0 0 1.0 7"), ("0 1.0 7", "0 1.001 7")),
    "zero": (script(PLAIN + " zero yes"), ("zero yes", "zero no")),
    "variable": (script("all langevin v_t 0 1 7", VARIABLES), ("langevin v_t", "langevin v_u")),
    "partial": (biased("temp/partial 0 1 1"), ("0 1 1", "1 1 1")),
    "region": (biased("temp/region low").replace(FLOW, "region low block 0 4 0 4 0 2\n"), ("0 4 0 2", "0 4 0 2.1")),
    "electron": (script("all langevin 0 0 1.0 7", system="units electron" + LOOSE), ("0 1.0 7", "0 1.001 7")),
    "com": (biased("temp/com"), ("temp/com", "temp")),
    "metal": (script("all langevin 300 300 0.01 7", "timestep 1e-4", system=METAL), ("300 300", "303 303")),
    "2d": (script("all langevin 1 1 0.2 7", "", "fix flat all enforce2d", FLAT), ("1 1 0.2", "0.97 0.97 0.2")),
}


def of_both(report):
    return {name: verdicts(report)[name] for name in AGREE}


@pytest.mark.parametrize(
    "name", [name if name in QUICK else pytest.param(name, marks=pytest.mark.sweep) for name in CASES]
)
def test_keywords_agree_and_errors_in_them_are_caught(sim1, name):
    text, plant = CASES[name]
    report = checked_on(sim1, text)
    assert of_both(report) == AGREE, str(report)
    assert of_both(checked_on(sim1, text, plant)) == DIFFER


def test_it_says_what_it_could_have_caught(sim):
    report = checked_on(sim, script(PLAIN))
    assert verdicts(report) == AGREE
    assert any("16128 random forces would show an error of 3% in the drag" in row.reason for row in report.checks)


@pytest.mark.parametrize("zero", ["no", pytest.param("yes", marks=pytest.mark.sweep)])
@pytest.mark.parametrize(("drag", "noise"), [(1.3, 1), (1, 1.3), (1.3, 1.3), (0.7, 1), (1, 0.7)])
def test_a_force_that_is_off_by_30_percent_is_caught(sim1, drag, noise, zero):
    wrong = f"all langevin {noise**2 / drag} {noise**2 / drag} {1 / drag} 7"
    assert verdicts(checked_on(sim1, script(f"{PLAIN} zero {zero}"), (PLAIN, wrong))) == DIFFER


def test_a_small_sample_is_unchecked_unless_it_is_refuted(sim1):
    text = script("few langevin 1 1 1 7", "group few id 1 2")
    assert verdicts(checked_on(sim1, text))["bath"] == "unchecked"
    assert verdicts(checked_on(sim1, text, ("1 1 1 7", "4 4 1 7")))["bath"] == "differs"


def test_a_small_group_is_observed_for_longer(sim1):
    text = script("few langevin 1 1 1 7", "group few id 1:10")
    assert verdicts(checked_on(sim1, text))["bath"] == "unchecked"
    assert verdicts(checked_on(sim1, text.replace("run 20", "run 150")))["bath"] == "agrees"


def test_atoms_at_rest_get_no_noise_under_a_bias(sim1):
    still = biased("temp/partial 1 1 0").replace(FLOW, "velocity all set 0 0 0\npair_coeff * * 0 1\n")
    report = checked_on(sim1, still)
    assert any(row.reason.startswith("0 random forces are too few") for row in report.checks)


@pytest.mark.sweep
@pytest.mark.parametrize("zero", ["no", "yes"])
def test_no_seed_raises_an_alarm(sim1, zero):
    for seed in range(1, 16):
        assert verdicts(checked_on(sim1, script(f"all langevin 1 1 1 {seed} zero {zero}"))) == AGREE


def test_noise_of_the_right_range_and_the_wrong_shape_fails():
    def failing(values):
        sample = UniformSample()
        sample.add(values, np.zeros(len(values)))
        rows = sample.comparisons("it", "")
        return [row.quantity for row in rows if abs(row.lammps - row.values) > row.tolerance]

    even = np.random.default_rng(1).uniform(-1, 1, 10_000)
    assert failing(even) == []
    assert failing(np.abs(even)) == ["mean of it"]
    assert failing(even**3) == ["variance of it"]
    assert failing(0.99 * even) == ["range of it"]


@pytest.mark.parametrize("arguments", [(-1, 1, 1), (1, 0, 1), (1, 1, 0), ("hot", 1, 1)])
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(InputError):
        fix.Langevin(*arguments)
