"""Settings outside a style that change what it gives: special_bonds, pair_modify special, hybrid/scaled, fix adapt."""

import dataclasses

import numpy as np
import pytest
from catalogue_cases import chains, example, prepare

from lammps_ext import InputError, LammpsError, pair
from lammps_ext.styles.adapted import ANGLES, BONDED_STYLES
from lammps_ext.styles.registry import find_style

LJ = "pair_style lj/cut 4\npair_coeff 1 1 0.2 1.5\npair_coeff 2 2 0.05 1.1\npair_coeff 3 3 0.1 1.3\n"
BONDED = "bond_style harmonic\nbond_coeff * 3 1.7\nangle_style harmonic\nangle_coeff * 2 100\n"
MOVING = "special_bonds lj 0.2 0.3 0.5 coul 0.1 0.4 0.8\nfix move all nve/limit 0.001\n"
BOTH = "pair_coeff * * lj/cut 0.1 1.2\npair_coeff 1 2*3 morse 1 2 1.5\n"
FORCES = ("pair", "bond", "angle", "total", "thermo")
ranks = pytest.mark.parametrize("sim", ["sim1", pytest.param("sim2", marks=pytest.mark.sweep)], indirect=True)


def load(sim, commands, **fields):
    sim.load(chains().replace(**fields))
    sim.command(BONDED + MOVING + commands)


def rows(report, status):
    return {f"{c.kind} {c.quantity}" for c in report.having(status) if c.kind in FORCES or c.label == "fix adapt"}


def assert_agrees(sim):
    report = sim.check()
    assert rows(report, "differs") | rows(report, "unchecked") == set(), str(report)
    assert {"pair energy", "total forces", "thermo epair", "thermo press"} <= rows(report, "agrees")
    assert not [warning for warning in report.warnings if "last step" in warning]
    return report


def caught(sim, behind_its_back):
    sim.session.unrecorded(*behind_its_back.split("\n"))
    sim.command("run 0")
    return rows(sim.check(), "differs")


@pytest.mark.parametrize("keywords", ["angle yes dihedral yes", pytest.param("angle yes", marks=pytest.mark.sweep)])
@ranks
def test_special_bonds_of_listed_terms_only(sim, keywords):
    atoms = chains()
    load(sim, LJ, angles=atoms.angles[1::3], dihedrals=atoms.dihedrals[::4])
    plain = sim.run(0)["PotEng"][0]
    sim.command(f"special_bonds lj 0.2 0.3 0.5 {keywords}")
    assert sim.run(0)["PotEng"][0] != pytest.approx(plain)
    assert_agrees(sim)
    assert "pair energy" in caught(sim, "pair_coeff 1 1 0.200001 1.5")


@pytest.mark.sweep
def test_the_one_sided_pair_of_a_dihedral_is_a_known_fault(sim1):
    load(sim1, f"{LJ}special_bonds lj 0.2 0.3 0.5 angle yes", angles=chains().angles[:1])
    differing = sim1.check().having("differs")
    assert differing
    assert all("known fault" in check.reason and "fourth atom only" in check.reason for check in differing)


@ranks
def test_a_sub_style_with_its_own_weights(sim):
    load(sim, "pair_style hybrid/overlay lj/cut/coul/cut 4 morse 3\n" + BOTH.replace("lj/cut", "lj/cut/coul/cut"))
    sim.command("pair_modify pair lj/cut/coul/cut special lj 0 1 0.7\npair_modify pair morse special lj/coul 0 0 1")
    sim.command("pair_modify pair lj/cut/coul/cut special coul 0 0.2 1")
    assert_agrees(sim)
    assert "pair energy" in caught(sim, "pair_modify pair lj/cut/coul/cut special lj 0 1 0.701")


@ranks
def test_scaled_by_a_number_and_a_ramp(sim):
    load(sim, f"variable s equal ramp(0.2,0.9)\npair_style hybrid/scaled -0.3 lj/cut 4 v_s morse 3\n{BOTH}")
    assert_agrees(sim)
    sim.command("run 3 start 0 stop 7")
    assert_agrees(sim)
    assert sim.session.held_variables == {"s": pytest.approx(0.5)}
    assert "total forces" in caught(sim, f"pair_style hybrid/scaled -0.30001 lj/cut 4 v_s morse 3\n{BOTH}")


@pytest.mark.sweep
def test_an_evaluation_keeps_the_factor_and_the_variable(sim1):
    load(sim1, f"variable s equal ramp(0.2,0.9)\npair_style hybrid/scaled 1 lj/cut 4 v_s morse 3\n{BOTH}")
    sim1.command("run 2\nneighbor 1.0 bin")
    assert_agrees(sim1)
    sim1.command("run 2")
    assert sim1.session.held_variables == {"s": pytest.approx(0.9)}
    sim1.command("variable s equal 0.4")
    assert_agrees(sim1)


def test_the_wrapper_of_a_scaled_hybrid(sim1):
    styles = [pair.LjCut({("*", "*"): (0.1, 1.2)}, 4), pair.Morse({("*", "*"): (1, 2, 1.5)}, 3)]
    load(sim1, "variable s equal 1/3")
    sim1.add(pair.Hybrid(styles, scales=[0.5, "v_s"]))
    assert_agrees(sim1)
    for scales in ([1], 2, "ab", [1, "s"], [1, np.nan], [1, "v_s 2"]):
        with pytest.raises(InputError, match="scale"):
            pair.Hybrid(styles, scales=scales)


@pytest.mark.sweep
def test_a_factor_for_each_atom_is_unchecked(sim1):
    load(sim1, f"variable s atom x/9\npair_style hybrid/scaled 1 lj/cut 4 v_s morse 3\n{BOTH}run 0")
    report = sim1.check()
    assert not rows(report, "differs")
    assert "style atom" in next(c.reason for c in report.having("unchecked") if c.label == "pair morse")


@pytest.mark.sweep
def test_the_unscaled_tail_is_a_known_fault(sim1):
    load(sim1, f"pair_style hybrid/scaled 0.5 lj/cut 4 1 morse 3\n{BOTH}pair_modify tail yes\nrun 0")
    (check,) = sim1.check().having("differs")
    assert "known fault of LAMMPS: pair_style hybrid/scaled does not scale the tail" in check.reason


RAMP = "variable s equal ramp(1.1,1.9)\n"


def test_adapted_coefficients(sim):
    changes = "pair lj/cut epsilon 1*2 * v_s bond harmonic k 1 v_s angle harmonic theta0 * v_s atom charge v_s"
    load(sim, f"{LJ}{RAMP}fix a all adapt 2 {changes}")
    assert_agrees(sim)
    sim.command("run 5")
    assert all("fix adapt" in check.reason for check in assert_agrees(sim).checks if check.kind == "bond")
    assert float(sim.session.state.forces["bond"].rows[-1][1]) == pytest.approx(1.1 + 0.8 * 4 / 5)
    wrong = "fix a all adapt 2 pair lj/cut epsilon 1*2 * v_t"
    assert {"pair energy", "angle energy"} <= caught(sim, f"variable t equal 1.00001*v_s\n{wrong}")


@pytest.mark.sweep
@pytest.mark.parametrize(
    "commands",
    [
        "fix a all adapt 0 pair lj/cut sigma 2 2 v_s scale yes\nrun 2\nrun 2\nunfix a",
        "fix a all adapt 3 pair lj/cut epsilon * * v_s scale yes\nrun 4 start 0 stop 9\nrun 3 start 0 stop 9 pre no",
        "fix a all adapt/fep 3 pair lj/cut epsilon 1 1 v_s atom charge 2 v_s after yes\nrun 6",
        "fix a all adapt/fep 3 pair lj/cut epsilon 1 1 v_s after yes\nrun 2",
        "pair_style lj/cut/soft 2 0.5 4\npair_coeff * * 0.1 1.2 0.3\n"
        "fix a all adapt/fep 1 pair lj/cut/soft lambda 1 2* v_s scale yes\nrun 2",
        "pair_style hybrid/overlay lj/cut 4 morse 3\n" + BOTH + "fix a all adapt 1 pair morse d0 1 2 v_s\nrun 2",
    ],
)
def test_when_and_what_is_adapted(sim1, commands):
    load(sim1, LJ + RAMP + commands)
    assert_agrees(sim1)


@pytest.mark.sweep
@pytest.mark.parametrize("scale", ["yes", "no"])
@pytest.mark.parametrize(("kind", "name"), [(kind, name) for kind, names in BONDED_STYLES.items() for name in names])
def test_each_bonded_coefficient(sim1, kind, name, scale):
    style = example(find_style(kind, name))
    prepare(sim1, style)
    for field in dataclasses.fields(style):
        value = getattr(style, field.name)
        value = 1.01 if scale == "yes" else 1.01 * (np.radians(value) if field.name in ANGLES else value)
        try:
            sim1.command(f"variable s equal {value}\nfix a all adapt 1 {kind} {name} {field.name} * v_s scale {scale}")
            sim1.command("run 0")
        except LammpsError:  # not every coefficient can be adapted
            break
        assert {check.status for check in sim1.check().checks if check.kind == kind} <= {"agrees"}, field.name
    assert sim1.session.state.sources[kind]


@ranks
def test_values_that_are_reset(sim):
    load(sim, f"{LJ}{RAMP}fix a all adapt 1 pair lj/cut epsilon * * v_s scale yes reset yes\nrun 2")
    assert "fix pair energy" in rows(assert_agrees(sim), "agrees")
    wrong = "variable t equal 1.00001*v_s\nfix a all adapt 1 pair lj/cut epsilon * * v_t scale yes reset yes"
    assert caught(sim, wrong) == {"fix pair energy"}


@pytest.mark.parametrize("solver", ["ewald", pytest.param("pppm", marks=pytest.mark.sweep)])
@ranks
def test_a_scaled_kspace_style(sim, solver):
    load(sim, LJ.replace("lj/cut", "lj/cut/coul/long") + f"{RAMP}kspace_style {solver} 1e-4")
    sim.command("fix a all adapt 1 kspace v_s\nrun 2")
    report = assert_agrees(sim)
    assert "fix kspace energy" in rows(report, "agrees")
    assert {check.status for check in report.checks if check.kind == "kspace"} == {"agrees"}
    assert caught(sim, "variable t equal 1.0001*v_s\nfix a all adapt 1 kspace v_t") == {"fix kspace energy"}


@pytest.mark.sweep
def test_checking_leaves_the_trajectory_alone(sim1):
    ends = []
    for checks in (False, True):
        sim1.reset()
        load(sim1, f"{RAMP}pair_style hybrid/scaled 1 lj/cut 4 v_s morse 3\n{BOTH}unfix move\nfix move all nve")
        sim1.command("timestep 0.01\nfix a all adapt 1 pair lj/cut epsilon * * v_s scale yes reset yes\nrun 2")
        if checks:
            assert_agrees(sim1)
        sim1.run(2)
        ends.append(sim1.snapshot().velocities)
    np.testing.assert_allclose(*ends, rtol=1e-12)


def test_a_variable_that_follows_the_atoms_is_unchecked(sim1):
    load(
        sim1, f"{LJ}variable s equal 1+abs(x[{chains().ids[0]}])\nfix a all adapt 1 pair lj/cut epsilon 1 1 v_s\nrun 1"
    )
    assert "depends on x" in next(c.reason for c in sim1.check().having("unchecked") if c.kind == "pair")
