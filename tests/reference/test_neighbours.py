import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import BOXES, scattered

from lammps_ext import InputError
from lammps_ext.reference.neighbours import neighbour_blocks


@given(st.sampled_from(sorted(BOXES)), st.floats(0.5, 5.5), st.integers(0, 99), st.booleans())
def test_against_all_pairs_and_images(name, cutoff, seed, half):
    box = BOXES[name]
    positions = scattered(box, 3.0, seed=seed).positions
    shifts = np.array(list(itertools.product(*[range(-3, 4) if p else [0] for p in box.periodic]))) @ box.vectors
    r = np.linalg.norm(positions[:, None, None] - positions[None, :, None] + shifts, axis=3)
    outside = positions + (np.random.default_rng(seed).integers(-3, 4, positions.shape) * box.periodic) @ box.vectors
    found = np.concatenate([pairs.r for pairs in neighbour_blocks(box, outside, cutoff, half)])
    np.testing.assert_allclose(np.sort(np.repeat(found, 1 + half)), np.sort(r[(r > 0) & (r <= cutoff)]), atol=1e-12)


def test_an_absurd_cutoff_is_refused():
    with pytest.raises(InputError, match="too many images"):
        next(neighbour_blocks(BOXES["cubic"], np.ones((1, 3)), 1e6))
