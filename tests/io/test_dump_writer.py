"""What `write_dump` writes comes back through three readers."""

import os
from pathlib import Path

import ase.io
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lammps_ext import Box, Snapshot, io
from lammps_ext.errors import InputError

FIELDS = ("ids", "types", "positions", "images", "velocities", "forces", "charges", "molecules")


def frame(step, tilt=(1.25, -0.5, 0.75)):
    random = np.random.default_rng(step)
    box = Box([-1, 0.5, 2], [7, 9 + step, 12], tilt)
    return Snapshot(
        box,
        box.lo + random.random((6, 3)) @ box.vectors,
        [1, 2] * 3,
        [2, 3, 5, 8, 13, 21],
        images=random.integers(-3, 4, (6, 3)),
        velocities=random.normal(size=(6, 3)),
        forces=random.normal(size=(6, 3)),
        charges=random.normal(size=6),
        molecules=[1, 1, 2, 2, 3, 3],
        masses=[23, 35],
        labels={"atom": {1: "Na", 2: "Cl"}},
        columns={"c_s": random.normal(size=(6, 2)), "i_flag": np.arange(6.0)},
        step=step,
        units="metal",
    )


@pytest.mark.parametrize(("tilt", "path"), [(None, "d.gz"), ((1.25, -0.5, 0.75), "d")])
def test_our_reader(tilt, path):
    assert io.write_dump((frame(step, tilt) for step in range(3)), path) == 3
    for step, back in zip(range(3), io.read_frames(path), strict=True):
        atoms = frame(step, tilt)
        assert (back.box, back.step, back.units) == (atoms.box, step, "metal")
        assert all(np.array_equal(getattr(back, name), getattr(atoms, name)) for name in FIELDS)
        assert np.array_equal(back.columns["c_s[2]"], atoms.columns["c_s"][:, 1])
    io.write_dump(io.read_frames(path), "again.gz" if tilt is None else "again")
    assert Path("again.gz" if tilt is None else "again").read_bytes() == Path(path).read_bytes()


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=3, max_size=3))
def test_every_digit_is_kept(numbers):
    io.write_dump(Snapshot(Box([0, 0, 0], [1, 1, 1]), [numbers], velocities=[numbers]), "d")
    back = io.read_snapshot("d")
    assert back.positions.tolist() == back.velocities.tolist() == [numbers]


@pytest.mark.parametrize("tilt", [None, (1.25, -0.5, 0.75)])
def test_lammps(sim1, tilt):
    io.write_dump([frame(step, tilt) for step in range(3)], "d")
    sim1.load(frame(0, tilt))
    sim1.command("read_dump d 2 x y z ix iy iz vx vy vz q box yes")
    back, atoms = sim1.snapshot(), frame(2, tilt)
    assert back.box == atoms.box
    assert all(
        np.array_equal(getattr(back, name), getattr(atoms, name)) for name in ("images", "velocities", "charges")
    )
    # LAMMPS takes the atoms of a tilted box to scaled coordinates and back.
    np.testing.assert_allclose(back.positions, atoms.positions, rtol=0, atol=1e-14 if tilt else 0)


@pytest.mark.filterwarnings("ignore:MPI was initialized")
def test_ase():
    io.write_dump(map(frame, range(2)), "d")
    for step, back in zip(range(2), ase.io.read("d", ":", "lammps-dump-text", parallel=False), strict=True):
        assert back.get_chemical_symbols() == ["Na", "Cl"] * 3
        assert np.array_equal(back.positions, frame(step).positions)
        assert np.array_equal(back.cell, frame(step).box.vectors)
        assert np.array_equal(back.get_forces(), frame(step).forces)


def test_atoms_of_ase():
    atoms = ase.Atoms("NaCl", [[0, 0, 0], [1, 1, 1]], cell=[3, 3, 3], pbc=True)
    assert io.write_dump(atoms, "d") == 1
    io.write_dump([atoms, atoms], "d")
    assert [(back.step, *back.columns["element"]) for back in io.read_frames("d")] == [(0, "Na", "Cl"), (1, "Na", "Cl")]


def test_chosen_columns_and_an_empty_frame():
    io.write_dump([frame(0), frame(1).select(np.zeros(6, bool))], "d", columns=["q"])
    first, second = io.read_frames("d")
    assert first.velocities is None
    assert np.array_equal(first.charges, frame(0).charges)
    assert len(second) == 0


@pytest.mark.parametrize(
    ("frames", "columns", "cause"),
    [
        ([], None, "no frames"),
        ("d", None, "snapshots first"),
        ([frame(0), 3], None, "frame 1 must be a Snapshot"),
        ([frame(0), frame(1).replace(units="real")], None, "real units"),
        ([frame(0), frame(1).replace(positions=np.full((6, 3), np.nan))], None, "not finite"),
        ([frame(0), frame(1).replace(charges=None)], ["q"], "no column 'q'"),
        (frame(0).replace(columns={"a b": range(6)}), None, "one word"),
        (frame(0).replace(columns={"xu": range(6)}), None, "rename"),
        (frame(0).replace(columns={"psi": np.ones(6, complex)}), None, "real numbers"),
    ],
)
def test_a_failure_leaves_the_old_file(frames, columns, cause):
    Path("d").write_text("old")
    with pytest.raises(InputError, match=cause):
        io.write_dump(frames, "d", columns)
    assert (os.listdir(), Path("d").read_text()) == (["d"], "old")
