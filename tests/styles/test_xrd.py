import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import BOXES, assert_all_agree, cli, lmp, scattered, write

from lammps_ext import Box, InputError, LammpsWarning, Snapshot, check_script, compute, crystals
from lammps_ext.model import xray
from lammps_ext.styles.compute.xrd import OTHER_FACTORS

Xrd = compute.Xrd
OXIDE = ["Al3+", "O", "Fe"]
NICKEL = """
units metal
lattice fcc 3.52
region box block 0 3 0 3 0 3
create_box 1 box
create_atoms 1 box
mass 1 58.7
pair_style zero 3
pair_coeff * *
"""
MOVING = "velocity all create 9000 1 loop geom\nfix move all nve\n"
PATTERN = "compute x all xrd 1.5418 Ni 2Theta 20 80"
sweep = pytest.mark.sweep


def assert_same(a, b, tolerance=1e-9):
    np.testing.assert_array_equal(a.indices, b.indices)
    np.testing.assert_allclose(a.two_theta, b.two_theta, rtol=1e-12)
    np.testing.assert_allclose(a.intensity, b.intensity, rtol=0, atol=tolerance * b.intensity.max())


def test_two_atoms_by_hand():
    atoms = Snapshot(Box([0] * 3, [4] * 3), [[0, 0, 0], [1, 0, 0]])
    for method in (Xrd.__call__, Xrd.reference):
        pattern = method(Xrd(4.0, ["C"], (50, 70)), atoms)
        assert pattern.indices[:3].tolist() == [[-1, 0, 0], [0, -1, 0], [0, 0, -1]]
        f = 0.2156 + np.array([2.31, 1.02, 1.5886, 0.865]) @ np.exp(-np.array([20.8439, 10.2075, 0.5687, 51.6512]) / 64)
        lp = 1.25 / (0.25 * math.sqrt(0.75))
        np.testing.assert_allclose(pattern.two_theta, 60)
        np.testing.assert_allclose(pattern.intensity, lp * f * f * np.array([1, 2, 2, 2, 2, 1]), rtol=1e-10)


@pytest.mark.parametrize(
    ("box", "settings"),
    [
        ("shifted", {"two_theta": (10, 70)}),
        ("slab", {"two_theta": (0.3, 1.2), "c": (0.8, 1, 1.3), "lp": False}),
        pytest.param("shifted", {}, marks=sweep),
        pytest.param("slab", {"two_theta": (40, 41), "c": (0.3, 0.3, 0.3)}, marks=sweep),
        pytest.param("slab", {"two_theta": (5, 120), "manual": True, "c": (0.1, 0.07, 0.13)}, marks=sweep),
    ],
)
def test_three_ways_to_one_result(sim, box, settings):
    sim.load(scattered(BOXES[box], 2.2))
    sim.command("atom_modify sort 0 0\ngroup some id < 150")
    style = Xrd(1.5418, OXIDE, group="some", **settings)
    theirs, fast, plain = (sim.evaluate(style, method) for method in ("lammps", None, "reference"))
    assert len(theirs) > 100
    assert_same(fast, theirs)
    assert_same(plain, theirs, 1e-12)


@sweep
@pytest.mark.parametrize("two_theta", [(60, 90), (30, 60), (90, 120), (120, 180), (math.pi / 3, math.pi / 2)])
def test_nodes_on_the_ends_of_the_range(sim1, two_theta):
    sim1.command(NICKEL)
    for wavelength, c in [(2, 0.25), (1, 0.1), (1, 0.2), (2.5, 0.04), (2, 0.05)]:
        style = Xrd(wavelength, ["Ni"], two_theta, [c] * 3, lp=False, manual=True)
        assert_same(sim1.evaluate(style), sim1.evaluate(style, "lammps"))


@sweep
def test_every_atom_and_ion(sim1):
    sim1.command("units metal\nregion b block 0 9 0 9 0 9\ncreate_box 1 b\ncreate_atoms 1 single 1 2 3\nmass 1 1")
    off = set()
    for symbol in set(xray.scatterers()) - {"Hsds", "H1-", "O2-", "K1+", "Co3+"}:
        style = Xrd(0.5, [symbol], (1, 170), (0.05, 9, 9), lp=False, manual=True)
        sim1.command(f"{style.commands()[0]}\nrun 0 post no" if symbol not in OTHER_FACTORS else "")
        if symbol in OTHER_FACTORS:
            with pytest.warns(LammpsWarning, match="differs from the International Tables"):
                theirs = sim1.evaluate(style, "lammps").intensity
        else:
            theirs = sim1.compute("xrd")[:, 1]
            sim1.command("uncompute xrd")
        if np.abs(theirs / sim1.evaluate(style, "reference").intensity - 1).max() > 1e-12:
            off.add(symbol)
    assert off == set(OTHER_FACTORS)


def test_forward_scattering_counts_the_electrons():
    from ase.data import atomic_numbers

    for symbol in set(xray.scatterers()) - {"He1-"}:
        atom = symbol.removesuffix("val").removesuffix("sds").rstrip("123456+-")
        charge = int(symbol[-1] + symbol[-2]) if symbol[-1] in "+-" else 0
        assert xray.scattering_factor(symbol, np.zeros(1))[0] == pytest.approx(atomic_numbers[atom] - charge, abs=0.1)


@sweep
@given(st.sampled_from(sorted(BOXES)), st.floats(7, 100), st.floats(50, 70), st.integers(0, 9))
def test_fast_path_against_the_reference(box, low, width, seed):
    atoms = scattered(BOXES[box], 2.0, seed=seed)
    style = Xrd(
        2.29, OXIDE, (low, low + width), [0.11, 0.13, 0.07] if box == "open" else [1, 0.6, 1], manual=box == "open"
    )
    assert_same(style(atoms), style.reference(atoms))


def test_an_average_follows_the_box():
    frames = [crystals.fcc(a).build(2) for a in (3.6, 3.5)]
    style = Xrd(1.5418, ["Ni"], (30, 179))
    mean = style.average(frames)
    singles = [style.reference(atoms, nodes=mean.indices) for atoms in frames]
    assert mean.frames == 2
    assert set(singles[1].intensity[singles[1].two_theta == 180]) == {0}
    np.testing.assert_allclose(mean.intensity, (singles[0].intensity + singles[1].intensity) / 2, atol=1e-6)


@given(st.floats(1e-3, 9), st.floats(7, 90), st.booleans())
def test_commands_parse_back(x, angle, flag):
    style = Xrd(x, ["C", "fe3+", "Cl-"], (angle, 2 * angle), (x, 1, 2), flag, not flag, flag, flag, id="s", group="g")
    assert Xrd.parse(style.commands()) == style


def test_the_defaults_are_spelled_out():
    assert Xrd(1.54, ["Ni"]).commands() == ["compute xrd all xrd 1.54 Ni 2Theta 1.0 179.0 c 1.0 1.0 1.0 LP 1"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"elements": ["Ni5+"]}, r"did you mean Ni or Ni2\+ or Ni3\+"),
        ({"two_theta": (0, 90)}, "from above 0"),
        ({"two_theta": (90, 10)}, "must rise"),
        ({"two_theta": (10, 200)}, "at most 180"),
        ({"two_theta": (1, 5)}, "takes for radians"),
        ({"lp": 2.0}, "lp"),
        ({"c": [1e-4] * 3}, "narrow two_theta"),
    ],
)
def test_bad_requests(settings, message):
    with pytest.raises(InputError, match=message):
        Xrd(1.54, **{"elements": ["Ni"]} | settings)(crystals.fcc(3.52).build(2))


def test_a_range_beyond_the_fits_gets_a_warning():
    with pytest.warns(LammpsWarning, match="beyond 2 theta = 60 degrees"):
        Xrd(0.25, ["Ni"], (10, 90))(crystals.fcc(3.52).build(1))


class TestScripts:
    @pytest.mark.parametrize("fast", ["", " fast"])
    def test_check_samples_and_catches_planted_errors(self, sim1, monkeypatch, fast):
        monkeypatch.setattr("lammps_ext.styles.compute.xrd.BUDGET", 108 * 60)
        sim1.command(f"{NICKEL}{MOVING}{PATTERN}{fast}\nrun 3")
        report = sim1.check()
        assert [check.status for check in report.checks if check.name == "x"] == ["agrees"] * 3
        assert "a sample of" in str(report)
        factor = xray.scattering_factor
        monkeypatch.setattr(xray, "scattering_factor", lambda *given: 1.00000001 * factor(*given))
        sines = compute.xrd.sines
        monkeypatch.setattr("lammps_ext.model.xrd_pattern.sines", lambda *given: 1.00000001 * sines(*given))
        differing = {check.quantity for check in sim1.check().having("differs")}
        assert differing == {"two_theta", "intensity / Lp"}

    @pytest.mark.parametrize("words", ["2Theta 10 30", "2Theta 10 30 fast", "2Theta 150 180 manual c .0648593 .5 .5"])
    def test_no_false_alarm_without_a_peak_or_at_180_degrees(self, sim1, words):
        sim1.command(f"{NICKEL}compute x all xrd 1.5418 Ni {words}")
        assert_all_agree(sim1.check(), 3)

    def test_cobalt_is_wrong_in_lammps_and_right_in_the_fast_path(self, sim1):
        with pytest.warns(LammpsWarning, match="factor for Co differs"):
            sim1.command(f"{NICKEL}compute x all xrd 1.54 Co 2Theta 40 50\ncompute y all xrd 1.54 Co 2Theta 40 50 fast")
        (check,) = sim1.check().having("differs")
        assert (check.name, "known fault" in check.reason) == ("x", True)

    def test_the_fast_path_in_a_triclinic_box_that_changes(self, sim):
        sim.load(scattered(BOXES["triclinic"], ntypes=1))
        with pytest.raises(InputError, match="keyword 'fast'"):
            sim.command(PATTERN)
        style = replace(Xrd.parse(PATTERN), two_theta=(20, 40), fast=True)
        sim.command("atom_modify sort 0 0")
        sim.add(style)
        sim.run(0)
        nodes = style.nodes(sim.snapshot().box)
        sim.command("change_box all x scale 1.1 remap\nrun 0")
        expected = style.reference(sim.snapshot(), nodes=nodes)
        np.testing.assert_allclose(sim.compute("x").T, [expected.two_theta, expected.intensity], rtol=1e-8, atol=1e-7)
        assert_all_agree(sim.check(), 3)
        with pytest.raises(InputError, match="is a compute xrd"):
            sim.command("fix v all saed/vtk 1 1 1 c_x")
        sim.command("uncompute x")
        sim.add(style)

    def test_every_way_to_read_the_array(self, sim1):
        sim1.command(f"{NICKEL}{MOVING}variable early equal max(c_x[2])\n{PATTERN} fast")
        sim1.command("thermo_style custom step v_early c_x[5][1] c_x[6][*]\nthermo 2")
        sim1.command("fix mean all ave/time 1 1 4 c_x[*] mode vector\nfix p all print 3 'c_x[1] $(c_x[5][2])' file p")
        sim1.command("fix h all ave/histo/weight 1 1 4 20 80 6 c_x[1] c_x[2] mode vector")
        thermo = sim1.run(4)
        sim1.command("variable now equal $(c_x[5][2])")
        last = Xrd.parse(PATTERN).reference(sim1.snapshot())
        found = [thermo[name][-1] for name in ("v_early", "c_x[5][1]", "c_x[6][2]")] + [sim1.variable("now")]
        np.testing.assert_allclose(found, [last.intensity.max(), last.two_theta[4], *last.intensity[[5, 4]]], 1e-7)
        np.testing.assert_allclose(sim1.fix("mean").T, [last.two_theta, last.intensity], atol=1e-6)
        assert sim1.fix("h")[0] == pytest.approx(last.intensity.sum())
        assert Path("p").read_text().splitlines()[-1].startswith("c_x[1] ")
        sim1.command("clear")
        sim1.command(f"{NICKEL}compute x all com\nthermo_style custom step c_x[1]\nrun 0")

    @sweep
    def test_the_histogram_is_that_of_lammps(self):
        fix = "fix h all ave/histo/weight 2 3 10 20 80 60 c_x[1] c_x[2] mode vector file NAME"
        script = f"{NICKEL}{MOVING}{PATTERN}\n{fix}\nthermo_style custom step c_x[5][1] c_x[5][2]\nrun 20"
        lmp("-in", write("in", script.replace("NAME", "theirs")))
        assert cli("run", write("in", script.replace("NAME", "ours")), "--fast-saed", "-n", 2).returncode == 0
        ours, theirs = (np.loadtxt(name, usecols=range(4)) for name in ("ours", "theirs"))
        np.testing.assert_allclose(ours, theirs, rtol=1e-5)
        assert len(ours) == 2 * 61

    @sweep
    def test_check_follows_lammps_in_a_changed_box_and_beyond_180_degrees(self):
        wide = "compute y all xrd 1.54 Ni 2Theta 10 200"
        report = check_script(write("in", f"{NICKEL}{PATTERN}\n{wide}\nchange_box all x scale 1.1 remap\nrun 0"))
        assert {(check.name, check.status) for check in report.checks if check.kind == "compute"} == {
            ("x", "agrees"),
            ("y", "unchecked"),
        }
        assert any("keeps the mesh" in warning for warning in report.warnings)
