import itertools

import numpy as np
import pytest
from support import BOXES, scattered

from lammps_ext import Box, InputError, Snapshot

BOX = BOXES["cubic"]


def test_arrays_are_sorted_copies():
    positions = np.array([[1.0, 0, 0], [2, 0, 0]])
    atoms = Snapshot(BOX, positions, [1, 2], [9, 4], charges=[0.5, -0.5], columns={"c": [10, 20]})
    positions[:] = 0
    assert (atoms.positions[:, 0].tolist(), atoms.types.tolist()) == ([2, 1], [2, 1])
    assert (atoms.charges.tolist(), atoms.columns["c"].tolist()) == ([-0.5, 0.5], [20, 10])


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"ids": [3, 3]}, "more than once"),
        ({"ids": [0, 1]}, "start at 1"),
        ({"types": [1.5, 1]}, "whole numbers"),
        ({"charges": [1]}, r"shape \(2\)"),
        ({"types": [1, 3], "masses": [1, 1]}, "each of the 3"),
    ],
)
def test_bad_snapshots(fields, message):
    with pytest.raises(InputError, match=message):
        Snapshot(BOX, np.zeros((2, 3)), **fields)


def test_select_keeps_whole_terms():
    atoms = Snapshot(BOX, np.eye(3), bonds=[[1, 1, 2], [1, 2, 3]])
    assert atoms.select([False, True, True]).bonds.tolist() == [[1, 2, 3]]


@pytest.mark.parametrize("name", BOXES)
def test_minimum_image_is_the_shortest(name):
    box = BOXES[name]
    vectors = np.random.default_rng(1).uniform(-2, 2, (200, 3)) @ box.vectors
    shifts = np.array(list(itertools.product(*[range(-5, 6) if p else [0] for p in box.periodic]))) @ box.vectors
    shortest = np.linalg.norm(vectors[:, None] + shifts, axis=2).min(axis=1)
    np.testing.assert_allclose(np.linalg.norm(box.minimum_image(vectors), axis=1), shortest)


def test_any_cell_turns_into_the_lammps_frame():
    edges = np.array([[0, 2, 2], [2, 0, 2], [2, 2, 0.0]])
    box, rotation = Box.from_vectors(edges)
    np.testing.assert_allclose(edges @ rotation, box.vectors, atol=1e-14)
    assert box.volume == pytest.approx(16)


def test_an_open_box_grows_around_its_atoms():
    positions = 3 * scattered(BOXES["open"]).positions - 9
    fractions = BOXES["open"].enclosing(positions).fractional(positions)
    assert 0 < fractions.min() < fractions.max() < 1
