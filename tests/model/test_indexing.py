import itertools

import numpy as np
import pytest
from matplotlib.text import Text
from scipy.spatial.transform import Rotation

from lammps_ext import crystals
from lammps_ext.errors import InputError
from lammps_ext.model.indexing import UnitCell, recognise, unit_cell
from lammps_ext.plot.figures import new_figure
from lammps_ext.plot.labels import place_labels


def test_spacings_get_their_families():
    nickel, magnesium = unit_cell(crystals.fcc(3.52)), unit_cell("hcp 3.209 5.211")
    assert nickel.index_spacings([1.76, 2.489, 0.6774]) == [((2, 0, 0),), (), ((5, 1, 1), (3, 3, 3))]
    assert magnesium.index_spacings([5.211, 2.779, 2.605, 2.452]) == [(), ((1, 0, 0),), ((0, 0, 2),), ((1, 0, 1),)]


def test_the_vectors_of_a_turned_crystal_get_indices_with_the_same_angles():
    hkl = np.array([[1, 1, 1], [2, 0, 0], [-1, 1, 1], [0, 2, 2], [3, 1, -1], [1, 0, 0]])
    *found, absent = UnitCell("fcc", 4).index_vectors(Rotation.from_rotvec([0.3, 0.5, 0.1]).apply(hkl / 4))
    assert absent is None
    np.testing.assert_array_equal(np.array(found) @ np.array(found).T, hkl[:5] @ hkl[:5].T)


@pytest.mark.parametrize(
    ("squares", "kind"),
    [
        ([3, 4, 8, 11, 12], "fcc"),
        ([3, 8, 11, 16, 19], "diamond"),
        ([2, 4, 6, 8, 10, 12, 14], "bcc"),
        ([1, 2, 3, 4, 5, 6, 8], "sc"),
        ([2, 4, 6, 8, 10, 12], None),
        ([3, 4, 8], None),
        ([3, 4, 6.5, 8, 11], None),
    ],
)
def test_only_an_unambiguous_lattice_is_recognised(squares, kind):
    cell = recognise(4 / np.sqrt(squares))
    assert (cell and (cell.kind, round(cell.a, 6))) == (kind and (kind, 4))


def test_magnesium_is_recognised():
    assert str(recognise([2.779, 2.605, 2.452, 1.901, 1.605, 1.473])) == "hcp, a = 3.21 Å, c = 5.21 Å"


@pytest.mark.parametrize("lattice", ["", "fcc", "fcc x", "fcc -1", "fcc nan", "fcc 3 4", "cubic 3", "hexagonal 3", 3.5])
def test_a_bad_lattice_is_refused(lattice):
    with pytest.raises(InputError, match="lattice"):
        unit_cell(lattice)


def test_crowded_labels_move_apart_or_are_hidden():
    figure = new_figure(3, 2)
    labels = place_labels(figure.subplots(), [(0.5 + (n - 10) / 100, 0.3) for n in range(20)], ["2.03 Å"] * 20)
    figure.draw_without_rendering()
    boxes = [Text.get_window_extent(label) for label in labels if label.get_visible()]
    assert 3 <= len(boxes) < 20
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
