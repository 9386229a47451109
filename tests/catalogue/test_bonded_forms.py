"""Bonded styles with a series of terms, a physical constant or an out-of-plane coordinate."""

import numpy as np
import pytest
from catalogue_cases import BONDED, name, prepare
from hypothesis import given
from hypothesis import strategies as st
from support import assert_all_agree, differing

from lammps_ext import Box, InputError, Snapshot, angle, bond, dihedral, improper

pytestmark = pytest.mark.filterwarnings("ignore::lammps_ext.LammpsWarning")
NUMBERS = st.floats(-1e3, 1e3)
BENT = [[0.1, 0.2, 0.4], [1.3, 0, 0], [-0.5, 0.9, 0], [-0.4, -1.1, -0.3]]


def load_one_term(sim, style, positions=BENT, units="real", scale=1.0):
    size = {"bond": 2, "angle": 3}.get(style.kind, 4)
    terms = {f"{style.kind}s": [[1, *range(1, size + 1)]]}
    box = Box([-9 * scale] * 3, [9 * scale] * 3)
    sim.load(Snapshot(box, np.multiply(positions, scale), [1] * 4, masses=[1.0], units=units, **terms))
    sim.command(f"pair_style zero {4 * scale}\npair_coeff * *\nneighbor {scale} bin")
    sim.add(style)


@given(st.lists(st.tuples(NUMBERS, st.integers(0, 9), NUMBERS), min_size=1, max_size=4))
def test_a_series_parses_back(terms):
    for style in dihedral.Fourier(terms), dihedral.Nharmonic([k for k, _, _ in terms]):
        assert type(style).parse(style.commands()) == style


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: dihedral.Fourier([]), "one or more terms"),
        (lambda: dihedral.Fourier([(1, 2, 3), (1, 2)]), "one or more terms"),
        (lambda: dihedral.Fourier([(1, 2.5, 0)]), "n of dihedral fourier must be a whole number"),
        (lambda: dihedral.Nharmonic(3.0), "one or more terms"),
        (lambda: dihedral.Nharmonic([1, np.nan]), "finite"),
        (lambda: dihedral.Fourier.parse("2 1.0 1 0"), "the number of terms"),
        (lambda: bond.Gaussian.parse("300"), "temperature, the number of terms"),
        (lambda: bond.Gaussian(300, [(1, 0, 1)]), "w of bond gaussian must be positive"),
        (lambda: bond.HarmonicShift(1, 2, 2), "must differ"),
        (lambda: bond.FeneNm(30, 1.5, 1, 1, 6, 6), "must differ"),
        (lambda: bond.Mm3(1, 1).energy(np.ones(1)), "needs the units"),
    ],
)
def test_bad_coefficients_are_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize(("units", "angstrom"), [("lj", 1), ("metal", 1), ("nano", 0.1), ("electron", 1.9)])
def test_constants_follow_the_units(sim1, units, angstrom):
    for style in (
        bond.Mm3(25, angstrom),
        bond.Gaussian(300, [(0.1, angstrom, angstrom)]),
        angle.Mwlc(0.6, 0.1, 0.2, 300),
    ):
        sim1.reset()
        load_one_term(sim1, style, units=units, scale=angstrom)
        assert_all_agree(sim1.check(), 4)


@pytest.mark.parametrize(
    "style",
    [
        angle.CosineShiftExp(7.5, 110, 9e-4),
        dihedral.CosineShiftExp(7.5, 110, 0),
        dihedral.CosineShiftExp(7.5, -110, -3),
        dihedral.Quadratic(7.5, 170),
        dihedral.Quadratic(7.5, -170),
        dihedral.Quadratic(7.5, 300),
        improper.Fourier(7.5, 0.9, -0.2, 0.3, all_axes=0),
        improper.Umbrella(7.5, 120),
        bond.HarmonicShiftCut(25, 1.5, 1.0),
    ],
    ids=name,
)
def test_other_branches_of_the_formulas_agree(sim1, style):
    load_one_term(sim1, style)
    assert_all_agree(sim1.check(), 4)


@pytest.mark.parametrize("lift", [0, 1e-9, 1e-6, 1e-3])
@pytest.mark.parametrize(
    "style", [improper.Umbrella(40, 0), improper.Fourier(6, 1, -1, 0), improper.InversionHarmonic(18, 0)], ids=name
)
def test_a_planar_centre_agrees(sim1, style, lift):
    load_one_term(sim1, style, [[0, 0, lift], [1.3, 0.1, 0], [-0.5, 0.9, 0], [-0.4, -1.1, 0]])
    assert_all_agree(sim1.check(), 4)


@pytest.mark.parametrize("rc", [1.5, 1.2])
def test_a_quartic_bond_beside_a_pair_style_raises_no_false_alarm(sim1, rc):
    """The bond is 1.28 long, so the smaller `rc` breaks it."""
    load_one_term(sim1, bond.Quartic(1200, -0.55, 0.25, rc, 34.7))
    sim1.command("special_bonds lj/coul 1 1 1\npair_style lj/cut 2.5\npair_coeff * * 1 1\nrun 0")
    report = sim1.check()
    assert not differing(report), str(report)
    assert "pair lj/cut" in {check.label for check in report.having("agrees")}


@pytest.mark.sweep
@pytest.mark.parametrize("style", BONDED, ids=name)
def test_energies_of_single_terms_and_a_restart_file_agree(sim1, style):
    prepare(sim1, style)
    if style.kind in ("bond", "angle"):
        sim1.command(f"compute terms all {style.kind}/local {'engpot' if style.kind == 'bond' else 'eng'}")
    sim1.command("run 0")
    assert not differing(report := sim1.check()), str(report)
    sim1.command("write_restart state.restart\nclear\nread_restart state.restart\nrun 0")
    assert not differing(report := sim1.check()), str(report)


def test_the_four_atom_angle_of_amoeba_is_unchecked(sim1):
    load_one_term(sim1, angle.Amoeba(1, 0, 108.5, 48.7, 0, 0, 0, 0))
    assert any("pflag 1" in check.reason for check in sim1.check().having("unchecked"))
