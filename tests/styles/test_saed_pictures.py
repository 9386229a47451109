"""Peaks, rings and pictures of crystals, polycrystals, nanoparticles and glasses."""

import functools
import itertools

import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.text import Text
from scipy.spatial.transform import Rotation

from lammps_ext import Box, Snapshot, crystals, io, plot
from lammps_ext.cli.saed import command
from lammps_ext.errors import InputError
from lammps_ext.export.saed import write_peaks
from lammps_ext.model.pattern import Pattern
from lammps_ext.styles.compute import Saed

GOLD_001 = [4.08 / square**0.5 for square in (4, 8, 16, 20)]


def gold(radius, norm=2):
    block = crystals.fcc(4.08).build(12)
    positions = block.positions - block.box.lengths / 2
    return positions[np.linalg.norm(positions, norm, axis=1) < radius]


def seen(positions, c, zone=(0, 0, 1)):
    atoms = Snapshot(Box([-30] * 3, [30] * 3, periodic=False), positions)
    return Saed(0.0251, ["Au"], 1.2, zone, manual=True, c=(c, c, 0.01))(atoms)


@functools.cache
def particle(c, norm=2):
    return seen(gold(16, norm), c)


def labels_of(figure):
    figure.draw_without_rendering()
    labels = [text for text in figure.axes[0].texts if text.get_visible()]
    boxes = map(Text.get_window_extent, labels)
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    return [label.get_text() for label in labels]


@pytest.mark.parametrize("c", [0.02, 0.007])
def test_the_colour_bar_and_the_pixels_are_intensities_on_any_mesh(c):
    image = plot.pattern(particle(c), labels=False).axes[0].images[0]
    assert image.norm.vmax == particle(c).intensity.max()
    assert 0.7 < image.get_array().max() / image.norm.vmax <= 1


@pytest.mark.parametrize(("c", "norm"), [(0.02, 2), (0.007, 2), (0.01, np.inf)])
def test_the_fringes_of_a_ball_or_a_cube_are_no_peaks(c, norm):
    peaks = particle(c, norm).peaks(lattice="fcc 4.08")
    net = {(h, k, 0) for h in range(-4, 5, 2) for k in range(-4, 5, 2) if 0 < h * h + k * k <= 20}
    assert sorted(peak.hkl for peak in peaks) == sorted(net)
    np.testing.assert_allclose([peak.k for peak in peaks], np.array([peak.hkl for peak in peaks]) / 4.08, atol=0.015)
    assert len(particle(c, norm).peaks(raw=True)) > len(peaks)


def test_the_profile_is_scaled_to_the_rings_and_has_one_label_for_each():
    figure = plot.radial_profile(particle(0.007))
    k, intensity, _ = particle(0.007).radial_profile()
    assert 0.7 < intensity[k > 0.3].max() / figure.axes[0].get_ylim()[1] < 1
    assert sorted(float(text[:4]) for text in labels_of(figure)) == pytest.approx(GOLD_001[::-1], abs=0.011)


def test_a_square_net_gets_indices_only_from_a_given_lattice():
    assert (particle(0.02).lattice, particle(0.02).peaks()[0].hkl) == (None, None)
    assert not any(peak.families for peak in particle(0.02).peaks(lattice="bcc 3.3")[:4])


def test_a_crystal_is_recognised_and_its_spots_are_labelled():
    pattern = Saed(0.0251, ["Ni"], 1.2, (1, 1, 0), 0.04)(crystals.fcc(3.52).build(4))
    assert str(pattern.lattice) == "fcc, a = 3.52 Å"
    for peak in pattern.peaks():
        _, _, k, _ = peak
        np.testing.assert_allclose(np.array(peak.hkl) / 3.52, k, atol=1e-12)
    assert {r"$1\bar{1}1$", "$002$"} < set(labels_of(plot.pattern(pattern)))
    with pytest.raises(InputError, match="decades"):
        plot.pattern(pattern, decades=0)


def test_the_weak_superlattice_spots_of_a_periodic_crystal_are_peaks():
    ordered = crystals.fcc(3.57).build(4, types=[1, 2, 2, 2])
    pattern = Saed(0.0251, ["Al", "Ni"], 1.0, (0, 0, 0))(ordered)
    assert (pattern.lattice.kind, pattern.rings()[0].families) == ("sc", ((1, 0, 0),))


@pytest.mark.sweep
def test_a_polycrystal_has_rings_and_families_but_no_signed_indices():
    grain, places = gold(18), np.random.default_rng(0).uniform(0, 150, (32, 3))
    pattern = seen(
        np.vstack([turn.apply(grain) + at for turn, at in zip(Rotation.random(32, 1), places, strict=True)]), 0.01
    )
    rings = pattern.rings("fcc 4.08")
    assert [ring.families for ring in rings[:4]] == [((1, 1, 1),), ((2, 0, 0),), ((2, 2, 0),), ((3, 1, 1),)]
    peaks = pattern.peaks(lattice="fcc 4.08")
    assert all(peak.families and not peak.hkl for peak in peaks[:10])
    assert max(peak.d for peak in peaks) < 2.5


def test_speckle_is_no_peak_and_a_halo_is_a_ring():
    random = np.random.default_rng(0)

    gas = Saed(0.0251, ["Ni"], 1.0, (0, 0, 0))(Snapshot(Box([0] * 3, [25] * 3), random.uniform(0, 25, (1000, 3))))
    assert (gas.peaks(), gas.lattice) == ([], None)
    halo = 1 + 5 * np.exp(-(((np.linalg.norm(gas.k, axis=1) - 0.5) / 0.06) ** 2))
    intensity = np.where(gas.indices.any(axis=1), halo * random.exponential(size=len(gas)), 1e4)
    glass = Pattern(gas.indices, gas.basis, intensity, 1.0)
    assert (glass.peaks(), [ring.d for ring in glass.rings()]) == ([], [pytest.approx(2, abs=0.03)])
    assert plot.pattern(glass, labels=False).axes[0].images[0].norm.vmax < 100


def test_the_program_writes_indices_after_the_released_columns(tmp_path):
    io.write_data(crystals.fcc(3.52).build(3), data := tmp_path / "nickel.data")
    arguments = [str(data), "--kev", "200", "--elements", "Ni", "--zone", "0", "0", "1", "-o", str(tmp_path / "p.npz")]
    arguments += ["--peaks", str(peaks := tmp_path / "peaks.csv")]
    done = CliRunner().invoke(command, [*arguments, "--lattice", "fcc", "3.52"])
    assert "d = 1.7600 Angstrom: 4 peak(s) {200}" in done.output
    assert peaks.read_text().startswith("d,intensity,kx,ky,kz,h,k,l\n")
    rows = np.loadtxt(peaks, delimiter=",", skiprows=1)
    np.testing.assert_allclose(rows[:, 2:5] * 3.52, rows[:, 5:], atol=1e-9)
    write_peaks(particle(0.02), peaks)
    assert peaks.read_text().startswith("d,intensity,kx,ky,kz\n")
