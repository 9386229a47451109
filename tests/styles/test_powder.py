from pathlib import Path

import numpy as np
import pytest
from support import cli, write

from lammps_ext import Box, InputError, Snapshot, compute, crystals, plot
from lammps_ext.export.xrd import write_xy
from lammps_ext.io.dump import format_frame
from lammps_ext.model import xray

STYLE = compute.Xrd(1.5418, ["Ni"], two_theta=(10, 100))
PLANES = [(1, 1, 1), (2, 0, 0), (2, 2, 0), (3, 1, 1), (2, 2, 2)]


@pytest.fixture(scope="module")
def nickel():
    return STYLE(crystals.fcc(3.52).build(3))


@pytest.mark.parametrize("fwhm", [0, None])
def test_the_peaks_of_nickel_obey_braggs_law(nickel, fwhm):
    peaks = nickel.powder(fwhm).peaks()
    assert [peak.hkl for peak in peaks] == [(hkl,) for hkl in PLANES]
    d = 3.52 / np.linalg.norm(PLANES, axis=1)
    theta = np.radians([peak.two_theta / 2 for peak in peaks])
    np.testing.assert_allclose(2 * d * np.sin(theta), 1.5418, rtol=1e-12)
    lp = (1 + np.cos(2 * theta) ** 2) / (np.cos(theta) * np.sin(theta) ** 2)
    areas = np.array([8, 6, 12, 24, 8]) * lp * 108 * xray.scattering_factor("Ni", 1 / (2 * d) ** 2) ** 2
    np.testing.assert_allclose([peak.area for peak in peaks], areas, rtol=1e-6)
    assert peaks[0].fwhm == pytest.approx(0.02 if fwhm == 0 else 0.3, rel=0.01)


def test_radians_give_the_same_powder(nickel):
    pattern = compute.Xrd(1.5418, ["Ni"], np.radians([10, 100]))(crystals.fcc(3.52).build(3))
    np.testing.assert_allclose(pattern.two_theta, np.radians(nickel.two_theta))
    np.testing.assert_allclose(pattern.powder().intensity, nickel.powder().intensity, atol=1e-3)


def test_spreading_loses_nothing_at_the_ends(nickel):
    powder = nickel.powder(fwhm=5)
    assert powder.intensity.sum() * powder.step == pytest.approx(nickel.intensity.sum(), rel=1e-12)


def test_a_particle_has_broad_peaks_and_no_ripples_of_the_mesh():
    positions = crystals.fcc(3.52).build(10).positions - 17.6
    ball = Snapshot(Box([-25] * 3, [25] * 3), positions[np.linalg.norm(positions, axis=1) < 16])
    peaks = compute.Xrd(1.5418, ["Ni"], (35, 85))(ball).powder().peaks(lattice="fcc 3.52")
    assert [peak.hkl for peak in peaks] == [(hkl,) for hkl in PLANES[:3]]
    assert peaks[0].fwhm > 3


def test_rounding_errors_are_no_peaks():
    assert compute.Xrd(1.5418, ["Ni"], (10, 40))(crystals.fcc(3.52).build(3)).powder().peaks() == []


@pytest.mark.parametrize("settings", [{"step": 0}, {"step": 1e-9}, {"fwhm": -1}, {"fwhm": np.nan}])
def test_bad_widths(nickel, settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        nickel.powder(**settings)


def test_the_picture_and_the_two_columns(nickel):
    labels = [text.get_text() for text in plot.powder(nickel).axes[0].texts]
    assert sorted(labels) == ["$111$", "$200$", "$220$", "$222$", "$311$"]
    write_xy(powder := nickel.powder(), "p.xy")
    np.testing.assert_allclose(np.loadtxt("p.xy").T, [powder.two_theta, powder.intensity], rtol=1e-12)


@pytest.mark.sweep
def test_the_program_and_its_formats():
    frames = [crystals.fcc(a).build(3) for a in (3.5, 3.54)]
    write("d", "".join(format_frame(atoms) for atoms in frames))
    expected = STYLE.average(frames)
    for words in ["-o p.npz", "-o p.xy --peaks peaks.csv --fwhm 1", "-o p.png --lattice fcc 3.52"]:
        done = cli("xrd", "d", "--wavelength", 1.5418, "--elements", "Ni", "--two-theta", 10, 100, *words.split())
        assert (done.returncode, done.stderr) == (0, "")
        assert "100.0   111" in done.stdout
    with np.load("p.npz") as saved:
        np.testing.assert_allclose(saved["two_theta"], expected.two_theta)
        np.testing.assert_allclose(saved["intensity"], expected.intensity, atol=1e-6)
    np.testing.assert_allclose(np.loadtxt("p.xy")[:, 1], expected.powder(1).intensity, atol=1e-4)
    assert Path("peaks.csv").read_text().splitlines()[1].endswith(",111")
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")
