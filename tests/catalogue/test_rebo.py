"""rebo and airebo on molecules and dense mixtures, their file, and what they leave unchecked."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import assert_all_agree, differing, scattered, write

from lammps_ext import Box, InputError, Snapshot, pair
from lammps_ext.errors import FileFormatError, NotModelledError
from lammps_ext.io.locations import find_potential
from lammps_ext.io.rebo import read_rebo
from lammps_ext.reference.rebo_functions import hermite
from lammps_ext.reference.rebo_knots import published_knots

pytestmark = pytest.mark.filterwarnings("ignore::lammps_ext.LammpsWarning")
ELEMENTS = ["C", "H", "C"]
REBO = pair.Rebo(find_potential("CH.rebo"), ELEMENTS)
AIREBO = pair.Airebo(find_potential("CH.airebo"), ELEMENTS, 2.0)
MORSE = pair.AireboMorse(find_potential("CH.airebo-m"), ELEMENTS, 2.5, cutoff_min=1.2)
KNOTS = published_knots(read_rebo("CH.airebo"), brenner=False)


def molecule(positions, types):
    return Snapshot(Box([-15] * 3, [15] * 3), positions, types, masses=[12, 1, 12], units="metal")


def mixture(spacing, seed=0, width=7.0):
    return scattered(Box([0] * 3, [width] * 3), spacing, seed=seed, units="metal")


def checked(sim, atoms, style):
    sim.load(atoms)
    sim.command("neigh_modify one 10000")
    sim.add(style)
    return sim.check()


def ethene(carbon_carbon=1.33, stretched=1.09):
    """Twisted, and with one hydrogen at a distance of choice."""
    ends = [[-0.5 * stretched, 0.75**0.5 * stretched, 0], [-0.55, -0.93, 0.1]]
    ends += [[carbon_carbon + 0.55, 0.8, 0.5], [carbon_carbon + 0.55, -0.85, -0.4]]
    return molecule([[0, 0, 0], [carbon_carbon, 0, 0], *ends], [1, 1, 2, 2, 2, 2])


@pytest.mark.parametrize("style", [REBO, AIREBO], ids=["rebo", "airebo"])
def test_a_dense_mixture_agrees(sim1, style):
    assert_all_agree(checked(sim1, mixture(1.75), style), 4)


def test_a_cell_so_small_that_atoms_are_bonded_to_their_own_images_agrees(sim1):
    cell = Snapshot(
        Box([0] * 3, [1.5, 1.8, 3.4]), [[0, 0, 0], [0.4, 0.3, 1.2]], [1, 2], masses=[12, 1, 12], units="metal"
    )
    assert_all_agree(checked(sim1, cell, AIREBO), 4)


def test_methane_has_the_energy_in_brenners_paper():
    corners = 1.0895 / 3**0.5 * np.array([[0, 0, 0], [1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
    assert REBO.reference(molecule(corners, [1, 2, 2, 2, 2])).energy == pytest.approx(-18.185, abs=1e-3)


def test_a_term_switched_off_behind_the_scenes_is_caught(sim1):
    sim1.load(ethene())
    sim1.add(AIREBO)
    sim1.session.unrecorded(*replace(AIREBO, torsion=False).commands())
    assert differing(sim1.check()) == {("airebo", "energy")}


def test_exclusions_leave_the_long_ranged_term_unchecked(sim1):
    sim1.load(ethene())
    sim1.command("neigh_modify exclude type 2 2")
    sim1.add(AIREBO)
    report = sim1.check()
    assert not report.having("differs")
    assert any("left out" in check.reason for check in report.having("unchecked")), str(report)


@given(st.integers(0, 4), st.integers(0, 4), st.integers(0, 9), st.integers(0, 2))
def test_a_spline_has_the_value_and_slopes_of_its_knots(i, j, k, axis):
    points = np.array([[i, j, k]] * 2, float)
    points[1, axis] += 1e-8
    at, beside = hermite(KNOTS["piCC"], *points.T)
    assert at == pytest.approx(KNOTS["piCC"][0, i, j, k], abs=1e-15)
    assert (beside - at) / 1e-8 == pytest.approx(KNOTS["piCC"][1 + axis, i, j, k], abs=1e-7)


@given(st.integers(6, 70), st.sampled_from(["nan", "one", "1,5"]))
def test_a_bad_number_is_reported_with_its_line(line, word):
    lines = find_potential("CH.airebo").read_text().split("\n", 80)[:80]
    lines[line] = word
    write("bad.airebo", "\n".join(lines))
    with pytest.raises(FileFormatError, match=rf"\b{line + 1}\b.*{word}"):
        read_rebo("bad.airebo")


def test_files_that_do_not_fit_are_refused():
    text = find_potential("CH.airebo").read_text()
    write("short.airebo", text[:5000])
    write("refitted.airebo", text.replace("-0.0986400000", "-0.0990000000"))
    with pytest.raises(FileFormatError, match="end of the file"):
        read_rebo("short.airebo")
    with pytest.raises(FileFormatError, match="Morse"):
        read_rebo("CH.airebo-m")
    with pytest.raises(NotModelledError, match="pCC"):
        pair.Airebo("refitted.airebo", ELEMENTS).reference(ethene())
    with pytest.raises(InputError, match="metal units"):
        REBO.reference(ethene().replace(units="real"))


def test_bad_arguments_are_refused():
    with pytest.raises(InputError, match="C and H only"):
        pair.Rebo("CH.rebo", ["Si"])
    with pytest.raises(InputError, match="cutoff_min"):
        replace(AIREBO, cutoff_min=2.5)


@pytest.mark.sweep
@pytest.mark.parametrize("gap", [1e-3, 3e-5, 3e-6, 1e-8])
@pytest.mark.parametrize("style", [REBO, AIREBO], ids=["rebo", "airebo"])
def test_bonds_about_to_break_raise_no_false_alarm(sim1, style, gap):
    for atoms in (ethene(2 - gap), ethene(stretched=1.8 - gap), ethene(stretched=1.8 - 10 * gap**0.5)):
        sim1.reset()
        assert_all_agree(checked(sim1, atoms, style), 4)


@pytest.mark.sweep
@pytest.mark.parametrize("spacing", [1.7, 2.0])
@pytest.mark.parametrize("style", [REBO, replace(AIREBO, lj=False), replace(AIREBO, torsion=False), MORSE])
def test_a_hot_mixture_agrees_as_it_reacts(sim2, style, spacing):
    assert_all_agree(checked(sim2, mixture(spacing, 3, 10.0), style), 4)
    sim2.command("neigh_modify delay 0\ntimestep 0.0002\nfix move all nve\nfix bath all temp/rescale 5 5000 5000 1 1")
    for _ in range(2):
        sim2.run(60)
        rows = [check for check in sim2.check().checks if check.kind == "pair"]
        assert [check.status for check in rows] == ["agrees"] * 4, rows
