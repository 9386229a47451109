"""Coarse-grained styles that need more than the generic tests give them."""

from dataclasses import replace

import pytest
from catalogue_cases import chains, example
from support import MELT, differing

from lammps_ext import InputError, angle, pair
from lammps_ext.errors import NotModelledError
from lammps_ext.verify.probes.by_design import inexact_by_design

pytestmark = pytest.mark.filterwarnings("ignore::lammps_ext.LammpsWarning")
DPD = MELT + "comm_modify vel yes\npair_style dpd 1.0 1.5 34387\npair_coeff * * 25 4.5\nrun 2"


def statuses(report, kind):
    return [check.status for check in report.checks if check.kind == kind]


def test_drag_and_noise_are_left_out_and_raise_no_alarm(sim):
    sim.command(DPD)
    report = sim.check()
    assert not report.having("differs"), str(report)
    assert statuses(report, "pair") == ["agrees"] * 4
    assert statuses(report, "total") == ["unchecked"]
    assert all("drag and noise" in check.reason for check in report.checks if check.kind in ("pair", "total"))


def test_a_wrong_conservative_force_shows_through_the_noise(sim1, monkeypatch):
    sim1.command(DPD)
    right = pair.Dpd.energy
    monkeypatch.setattr(pair.Dpd, "energy", lambda self, r, a, cutoff: right(self, r, a * 1.000001, cutoff))
    assert ("dpd", "forces") in differing(sim1.check())


def test_angle_spica_has_the_repulsion_of_its_pair_style(sim):
    atoms, style, beads = chains(), angle.Spica(3, 130), example(pair.LjSpica)
    sim.load(atoms)
    sim.command("bond_style zero\nbond_coeff *")
    sim.add(replace(beads, coefficients=[(types, (*values[:2], 2.3)) for types, values in beads.coefficients]), style)
    report = sim.check()
    assert statuses(report, "angle") == ["agrees"] * 4, str(report)
    energy = next(check.reference for check in report.checks if check.kind == "angle")
    assert energy > 1.01 * angle.Harmonic(3, 130).reference(atoms).energy
    assert angle.Spica.parse(style.commands()) == style
    with pytest.raises(NotModelledError, match="lj/spica"):
        style.reference(atoms)


def test_lj_smooth_linear_is_right_without_special_weights(sim1):
    sim1.load(chains())
    sim1.add(pair.LjSmoothLinear.faulty_examples()[0])
    assert statuses(sim1.check(), "pair") == ["agrees"] * 4


def test_a_tail_that_does_not_converge_is_not_guessed():
    with pytest.raises(NotModelledError, match="too slowly"):
        pair.MieCut({("*", "*"): (1, 1, 12, 3)}, 3.0, tail=True).reference(chains())


def test_streitz_is_excused_only_with_wolf(sim1):
    sim1.command("units metal\natom_style charge\npair_style coul/streitz 8 ewald")
    assert not inexact_by_design(sim1.session, "pair")
    sim1.command("pair_style coul/streitz 8 wolf 0.25")
    assert "Wolf" in inexact_by_design(sim1.session, "pair")


def test_dielectric_styles_are_excused_only_where_epsilon_differs(sim):
    sim.command("atom_style dielectric\nlattice sc 1\nregion box block 0 2 0 2 0 2\ncreate_box 1 box")
    sim.command("create_atoms 1 box\nset atom * epsilon 5\npair_style coul/cut/dielectric 2")
    assert not inexact_by_design(sim.session, "pair")
    sim.command("set atom 8 epsilon 2")
    assert "epsilon" in inexact_by_design(sim.session, "pair")


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: pair.LjSpica({(1, 1): (1, 1)}, 3), "must begin with"),
        (lambda: pair.CosineSquared({(1, 1): (1, "wca", 1)}, 3), "last"),
        (lambda: pair.CosineSquared({(1, 1): (1, 3)}, 3), "above sigma"),
        (lambda: pair.LjGromacs({(1, 1): (1, 1, 2)}, 2, 3), "both"),
        (lambda: pair.WfCut({(1, 1): (1, 1, 1.5, 1)}, 3), "whole number"),
        (lambda: pair.Dpd({(1, 1): (25, 4.5)}, 1, 1, 0), "seed"),
    ],
)
def test_bad_coefficients(build, cause):
    with pytest.raises(InputError, match=cause):
        build()
